/** Which steps act at one moment. */
import { UsageError } from "../../base/errors.js";
import { isAdvance, type Perform, type Refusal, type Row } from "../../fieldbus/script/row.js";
import type { Step } from "../steps/step.js";
import { MAIN_WIRE, type Subject } from "../subject.js";
import type { Frames, Live, Played } from "./session.js";

/** A row of this many characters fits into one request. */
const LARGEST_ROW = 50_000;
/** The frames of a row come in one burst, which a socket must hold. */
const SENDS_THAT_FILL_A_ROW = 50;
/** What JSON puts around a command. */
const WRAPPING = '{"command":""},'.length;

/**
 * The `>` steps and commands from `index` on, up to the last command among them. It is empty if there is none.
 * An `advance` ends a row, as time passes in it.
 */
export function rowAt(steps: readonly Step[], index: number): Step[] {
  let end = index;
  for (let [i, size] = [index, 0]; ; i++) {
    const step = steps[i];
    if (!step || !fitsRow(step) || (size += sizeOf(step)) > LARGEST_ROW) break;
    const { command } = step.action;
    if (command === undefined) continue;
    end = i + 1;
    if (isAdvance(command)) break;
  }
  return steps.slice(index, end);
}

/** An overlong row is played in parts. Where time runs on between them, its frames would count after a later command. */
export function hasOverlongRow(steps: readonly Step[]): boolean {
  let size = 0;
  return steps.some((step) => {
    size = fitsRow(step) ? size + sizeOf(step) : 0;
    return step.action.command !== undefined && size > LARGEST_ROW;
  });
}

function fitsRow({ action, subject }: Step): boolean {
  return action.command !== undefined || (action.rowStep !== undefined && subject.wire === MAIN_WIRE);
}

function sizeOf({ action: { command } }: Step): number {
  return command === undefined ? LARGEST_ROW / SENDS_THAT_FILL_A_ROW : command.length + WRAPPING;
}

/**
 * Plays a row on a bus without a barrier. A simulator has written its earlier frames before it answers a command, so
 * those have come once all that waits is read.
 */
export async function playInTurn(
  { steps }: Row,
  { live, frames }: { readonly live: Live; readonly frames: Frames },
  tested: Subject,
  perform: Perform,
): Promise<Played> {
  await live.readWaiting?.();
  const begin = { place: frames.length, time: live.now() };
  let refusal: Refusal | undefined;
  for (const [index, step] of steps.entries()) {
    try {
      await ("frame" in step ? live.send(tested, step.frame) : perform(step.command));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      refusal = { step: index, message: error.message };
      break;
    }
  }
  const end = { time: live.now(), refused: refusal !== undefined };
  await live.readWaiting?.();
  return { begin, end, refusal, settled: frames.length };
}

/** The words that may stand before a command, to say for which node it is and when. */
const LEAD = /^(?:node (\S+) |(?:after|every) \S+ (?:as (\S+) )?)/i;
const UNNAMED_JOB = /^(?:node \S+ )?(?:after|every) \S+ (?!as )/i;

/** Names what the row schedules, so that `undoing` can tell that from what others have scheduled. */
export function namingJobs(row: Row, name: string): Row {
  const steps = row.steps.map((step) =>
    "command" in step ? { command: step.command.replace(UNNAMED_JOB, `$&as ${name} `) } : step,
  );
  return { ...row, steps };
}

/**
 * The commands that take back what these steps may have left: scheduled commands, faults and the loss of power.
 * @param jobName What `namingJobs` was given.
 */
export function undoing(steps: readonly Step[], jobName: string): string[] {
  const [cancels, repairs] = [new Set<string>(), new Set<string>()];
  for (const { action } of steps) {
    let [command, node] = [action.command ?? "", ""];
    if (UNNAMED_JOB.test(command)) cancels.add(`cancel ${jobName}`);
    for (let lead = LEAD.exec(command); lead; lead = LEAD.exec(command)) {
      const [words, id, name] = lead;
      if (id) node = words;
      if (name) cancels.add(`cancel ${name}`);
      command = command.slice(words.length);
    }
    const [, fault, off] = /^(?:fault (\S+)|(power off))/i.exec(command) ?? [];
    if (fault ?? off) repairs.add(node + (fault ? `clear ${fault}` : "power on"));
  }
  return [...cancels, ...repairs];
}
