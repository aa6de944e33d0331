/** The three places where a case can run. */
import { UsageError } from "../../base/errors.js";
import { bus as canopenBus } from "../../buses/canopen/bus.js";
import type { Vocabulary } from "../../buses/canopen/trace/vocabulary.js";
import type { Simulation } from "../../simulation/simulation.js";
import type { Case, Step } from "../syntax/script.js";
import type { VirtualClock } from "../../time/virtual-clock.js";
import { Conversation, StepFailure, type Start } from "./conversation.js";
import { explain } from "./evidence.js";
import {
  changesDevice,
  kindsCounted,
  kindsSent,
  measuresTime,
  steers,
  stepsOf,
  type RareKind,
} from "./needs.js";
import type { RecordedChannel } from "./recording.js";
import { hasOverlongRow, rowAt, undoing } from "./rows.js";
import type { OutsideSession, Session } from "./session.js";
import { joinSimulation } from "./simulated-session.js";
import { rowStepOf, runStep } from "./steps.js";

export type Outcome =
  | { readonly status: "passed"; readonly checks: number }
  | { readonly status: "not-run"; readonly reason: string }
  | {
      readonly status: "failed";
      readonly step: Step;
      readonly message: string;
      readonly details: readonly string[];
    };

/** A live case ends early at an `interruption`, and its outcome then means nothing. */
export type TestTarget = (testCase: Case, interruption?: AbortSignal) => Promise<Outcome>;

export interface Subject {
  readonly nodeId: number;
  readonly vocabulary: Vocabulary;
}

interface Attempt {
  readonly conversation: Conversation;
  readonly failed?: { readonly step: Step; readonly failure: StepFailure };
  /** The steps that may have acted. */
  readonly reached: readonly Step[];
  outcome(): Outcome;
}

/** How many places in a recording are tried as the start of one case. */
const MOST_STARTS = 1000;

export interface FreshRig {
  readonly simulation: Simulation;
  /** The node that commands go to, by the ID that it was started with. Without it they go to all. */
  readonly steered?: number;
  readonly switchOn: () => void;
}

/** Each case gets fresh nodes, on virtual time. They come switched off, so that their boot-up can be heard. */
export function simulated(subject: Subject, fresh: () => FreshRig): TestTarget {
  return async (testCase) => {
    const { simulation, steered, switchOn } = fresh();
    const session = joinSimulation(
      simulation.wirings.embeddedWire(canopenBus).bus,
      simulation.clock as VirtualClock,
      (command) => simulation.command(command, steered),
    );
    switchOn();
    return (await attempt(testCase, session, subject, { place: 0, time: session.live.now() })).outcome();
  };
}

export interface LiveBus {
  openSession(interruption?: AbortSignal): OutsideSession;
  readonly canSteer: boolean;
  readonly allowChanges: boolean;
  /** The bus carries these kinds in addition to classic data frames. */
  readonly sends: readonly RareKind[];
  readonly hears: readonly RareKind[];
  /** The simulator is on virtual time, so its clock does not advance while a script waits. */
  readonly standsStill: boolean;
}

export function live(subject: Subject, outside: LiveBus): TestTarget {
  const { allowChanges, sends, hears, standsStill, canSteer } = outside;
  /** These commands undo what a case has left. They wait here if the bus was lost. */
  let leftOver: string[] = [];
  const clearUp = async (session: OutsideSession): Promise<Start> => {
    const { begin } = await session.play({
      steps: leftOver.map((command) => ({ command })),
      skipsWaiting: true,
    });
    if (leftOver.splice(0).length === 0) return begin;
    return clearUp(session); // Its own frames, such as the end of an EMCY, are from before the next case too.
  };
  /** It has a session of its own, which no interruption ends. */
  const undo = async (): Promise<void> => {
    const session = outside.openSession();
    await clearUp(session).catch(() => {}); // The next case tries again, and says why.
    session.close();
  };
  return async (testCase, interruption) => {
    if (steers(testCase) && !canSteer)
      return notRun("it steers the simulation; give the simulator's --http-port");
    if (standsStill && measuresTime(testCase))
      return notRun("it measures time, and the simulator's stands still; use advance, or real time");
    if (!standsStill && hasOverlongRow(stepsOf(testCase)))
      return notRun(
        "it has more frames and commands in a row than can act at one moment; part them with a wait",
      );
    if (changesDevice(testCase, subject.nodeId) && !allowChanges)
      return notRun("it changes the device for good; allow that with --allow-changes");
    const unsent = kindsSent(testCase).find((kind) => !sends.includes(kind));
    if (unsent === "remote") return notRun("it sends remote frames, which socketcand cannot; use SLCAN");
    if (unsent) return notRun(`it sends ${unsent} frames, which only a simulated node can be sent`);
    const unheard = kindsCounted(testCase).find((kind) => !hears.includes(kind));
    if (unheard)
      return notRun(`it watches for ${unheard} frames, which this connection does not carry; use SocketCAN`);
    const [first] = stepsOf(testCase);
    if (!first) return notRun("it checks nothing");
    const session = outside.openSession(interruption);
    let isUndoDue = false;
    try {
      // Frames of the case before may still be on their way.
      const start = canSteer ? await clearUp(session) : await session.present();
      const result = await attempt(testCase, session, subject, start);
      leftOver = undoing(result.reached);
      isUndoDue = true;
      return result.outcome();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return {
        status: "failed",
        step: first,
        message: `the case cannot begin: ${error.message}`,
        details: [],
      };
    } finally {
      session.close();
      if (leftOver.length > 0 && (isUndoDue || interruption?.aborted)) await undo();
    }
  };
}

/** The cases follow each other through the recording. */
export function recorded(subject: Subject, recording: RecordedChannel): TestTarget {
  const { frames, hasTimes, hasChanges } = recording;
  const atFrame = (place: number): Start => ({ place, time: frames.at(place)?.time ?? recording.end });
  let start: Start = { place: 0, time: recording.start };
  /** After a case that was left out or failed, it is unknown how many frames were its own. */
  let lost = false;
  const run: TestTarget = async (testCase) => {
    if (steers(testCase)) return notRun("it steers the simulation, which a recording does not show");
    if (!hasTimes && measuresTime(testCase))
      return notRun("it measures time, and the recording has no time stamps; record with candump -L");
    if (testCase.declaresChanges && !hasChanges)
      return notRun("it changes the device for good, and the recording shows no such change");
    // Any time may lie between two cases, so one begins with its first frame, unless that leaves it too little.
    const late = start.place === 0 ? start : atFrame(start.place);
    let first = await attempt(testCase, recording, subject, late);
    if (first.failed?.failure.evidence.cutShort && start.time < late.time)
      first = await attempt(testCase, recording, subject, start);
    let latest = first;
    for (
      let tries = 0;
      lost && latest.failed && !latest.failed.failure.evidence.final && tries < MOST_STARTS;
      tries++
    ) {
      const retryFrom = latest.conversation.afterFirstFound;
      if (retryFrom === undefined) break;
      latest = await attempt(testCase, recording, subject, atFrame(retryFrom));
    }
    if (latest.failed) return first.outcome();
    start = latest.conversation.end;
    return latest.outcome();
  };
  return async (testCase) => {
    const outcome = await run(testCase);
    lost ||= outcome.status !== "passed";
    return outcome;
  };
}

async function attempt(
  testCase: Case,
  session: Session,
  { nodeId, vocabulary }: Subject,
  start: Start,
): Promise<Attempt> {
  const conversation = new Conversation(session, start);
  const scope = { vocabulary, variables: new Map([["$NODEID", Uint8Array.of(nodeId)]]) };
  const steps = stepsOf(testCase);
  for (let index = 0; index < steps.length;) {
    const row = rowAt(steps, index);
    let step = steps[index] as Step;
    try {
      if (row.length === 0) await runStep(step, conversation, scope, { steps, index });
      else {
        const refusal = await conversation.play(row.flatMap((each) => rowStepOf(each, scope)));
        if (refusal) {
          step = row[refusal.step] ?? step;
          row.length = refusal.step;
          throw new StepFailure(refusal.message);
        }
      }
      index += row.length || 1;
    } catch (error) {
      if (!(error instanceof StepFailure || error instanceof UsageError)) throw error;
      const failure = error instanceof StepFailure ? error : new StepFailure(error.message);
      const outcome = (): Outcome => ({
        status: "failed",
        step,
        message: failure.message,
        details: explain(failure, conversation, vocabulary),
      });
      return {
        conversation,
        failed: { step, failure },
        reached: steps.slice(0, index + row.length),
        outcome,
      };
    }
  }
  const checksNothing = session.live ? ["send", "wait", "steer"] : ["wait"];
  const checks = steps.filter(({ action }) => !checksNothing.includes(action.kind)).length;
  return {
    conversation,
    reached: steps,
    outcome: () => (checks > 0 ? { status: "passed", checks } : notRun("it checks nothing")),
  };
}

function notRun(reason: string): Outcome {
  return { status: "not-run", reason };
}
