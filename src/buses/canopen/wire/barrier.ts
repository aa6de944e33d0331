/**
 * A script's commands come over HTTP and its frames over the bus, and neither way keeps order with the other.
 * So the commands are given a place among the frames, by marks that travel as frames do:
 *
 *     script                               simulator
 *       HTTP {token, row}          ──►     listens for the mark
 *       earlier frames, "ready"    ──►     has all that the script sent before
 *                                  ◄──     earlier frames, "begin"
 *                                  ◄──     the row's frames and what it causes at once, "end" or "refused"
 *       HTTP {token}               ◄─►     says which step was refused, and why
 */
import { at, UsageError } from "../../../base/errors.js";
import { bytesToHex, hexToBytes } from "../../../base/hex.js";
import { expected, parseBoolean, parseText } from "../../../base/parse.js";
import {
  isAdvance,
  MARK_PATIENCE_MS,
  PHASES,
  TOKEN_SIZE,
  type Perform,
  type Phase,
  type Refusal,
  type Row,
  type RowStep,
} from "../../../fieldbus/script/row.js";
import type { CanBus, MonitorPort } from "./bus.js";
import { isClassic, type Frame } from "./frame.js";
import { parseFrame } from "./notation.js";

/** CANopen nodes pass over 29 bits. It is the lowest priority whose first seven bits are not all recessive. */
const MARK_ID = 0x1fbfffff;
const MOST_OPEN_BARRIERS = 64;
export const MARK_LOST =
  "a mark did not pass between the test and the simulator; are --bus and --http-port the same simulator's, and do 29-bit frames pass?";

export function markOf(token: string, phase: Phase): Frame {
  return { id: MARK_ID, extended: true, data: Uint8Array.of(...hexToBytes(token), PHASES.indexOf(phase)) };
}

export function phaseOf({ id, data }: Frame, token: string): Phase | undefined {
  const isMark = id === MARK_ID && bytesToHex(data.subarray(0, TOKEN_SIZE)) === token;
  return isMark ? PHASES[data[TOKEN_SIZE] ?? -1] : undefined;
}

/** Plays a row for the script behind `port`, which is told the marks and the row's own frames in their places. */
export async function playRow(
  { steps, skipsWaiting }: Row,
  token: string,
  port: MonitorPort,
  perform: Perform,
): Promise<Refusal | undefined> {
  let [index, isWhole] = [0, false];
  // Real time would run on during a store, so the row waits for its stores only at its end.
  const storing: Promise<unknown>[] = [];
  if (skipsWaiting) {
    port.sendAtOnce();
    port.skipWaiting();
  }
  port.tell(markOf(token, "begin"));
  try {
    for (const step of steps) {
      if ("frame" in step) {
        const frame = parseFrame(step.frame);
        port.tell(frame);
        port.send(frame);
      } else if (isAdvance(step.command)) await perform(step.command);
      else {
        port.sendAtOnce();
        const stored = Promise.resolve(perform(step.command));
        stored.catch(() => {}); // A later step may be refused before this is awaited.
        storing.push(stored);
      }
      index++;
    }
    await Promise.all(storing);
    isWhole = true;
    return undefined;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { step: index, message: error.message };
  } finally {
    port.tell(markOf(token, isWhole ? "end" : "refused"));
  }
}

/** Gives a command up when `signal` is aborted. */
type PerformUntil = (command: string, signal: AbortSignal) => ReturnType<Perform>;

interface Barrier {
  readonly outcome: Promise<Refusal | undefined>;
  /** It runs until the script asks for the outcome, as one that has died before that leaves no other sign. */
  readonly unasked: NodeJS.Timeout;
  readonly giveUp: () => void;
}

/** The simulator's side. */
export class Barriers {
  private readonly barriers = new Map<string, Barrier>();

  constructor(private readonly bus: CanBus) {}

  /** A request with a row opens a barrier. One without waits for its outcome, and its `departure` ends an `advance`. */
  async serve(
    fields: Readonly<Record<string, unknown>>,
    perform: PerformUntil,
    departure: AbortSignal,
  ): Promise<{ refusal?: Refusal }> {
    const token = at("token", () => parseToken(fields.token));
    if (fields.steps !== undefined) {
      this.open(token, parseRow(fields), perform);
      return {};
    }
    const barrier = this.barriers.get(token);
    if (!barrier) throw new UsageError("no barrier with that token is open");
    clearTimeout(barrier.unasked);
    if (departure.aborted) barrier.giveUp();
    departure.addEventListener("abort", barrier.giveUp);
    try {
      return { refusal: await barrier.outcome };
    } finally {
      departure.removeEventListener("abort", barrier.giveUp);
      this.barriers.delete(token);
    }
  }

  private open(token: string, row: Row, perform: PerformUntil): void {
    // Nobody will ask for the outcome of a script that was interrupted.
    const [oldest = ""] = this.barriers.keys();
    if (this.barriers.size >= MOST_OPEN_BARRIERS) this.barriers.delete(oldest);
    const wanted = new AbortController();
    const giveUp = (): void => wanted.abort(new UsageError("the test has gone"));
    const outcome = this.portOf(token).then((port) =>
      playRow(row, token, port, (command) => perform(command, wanted.signal)),
    );
    outcome.catch(() => {}); // The request for the outcome gets the error.
    this.barriers.set(token, { outcome, giveUp, unasked: setTimeout(giveUp, MARK_PATIENCE_MS).unref() });
  }

  /** The one through which the script's mark comes in. */
  private portOf(token: string): Promise<MonitorPort> {
    return new Promise((resolve, reject) => {
      const stop = this.bus.intercept((frame, port) => {
        if (phaseOf(frame, token) !== "ready") return false;
        clearTimeout(timeout);
        stop();
        resolve(port);
        return true;
      });
      const timeout = setTimeout(() => {
        stop();
        reject(new UsageError(MARK_LOST));
      }, MARK_PATIENCE_MS).unref();
    });
  }
}

function parseToken(value: unknown): string {
  const token = parseText(value);
  if (token.length === 2 * TOKEN_SIZE && /^[\dA-F]+$/.test(token)) return token;
  throw expected(`${2 * TOKEN_SIZE} hex digits in capitals`, value);
}

function parseRow({ steps, skipsWaiting = true }: Readonly<Record<string, unknown>>): Row {
  if (!Array.isArray(steps)) throw expected("as steps a list", steps);
  return {
    steps: steps.map((step: unknown, i) => at(`step ${i + 1}`, () => parseStep(step))),
    skipsWaiting: at("skipsWaiting", () => parseBoolean(skipsWaiting)),
  };
}

function parseStep(step: unknown): RowStep {
  const { frame, command } = Object(step) as Readonly<Record<string, unknown>>;
  if (typeof command === "string") return { command };
  if (typeof frame === "string" && isClassic({ ...parseFrame(frame), extended: false })) return { frame };
  throw new UsageError('expected {"command"}, or {"frame"} with a classic frame');
}
