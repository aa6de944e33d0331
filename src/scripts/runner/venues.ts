/** The three places where a case can run. */
import { UsageError } from "../../base/errors.js";
import { bus as canopenBus } from "../../buses/canopen/bus.js";
import type { Vocabulary } from "../../buses/canopen/trace/vocabulary.js";
import type { CanBus } from "../../buses/canopen/wire/bus.js";
import type { Simulation } from "../../simulation/simulation.js";
import type { Clock } from "../../time/clock.js";
import type { Case, Step } from "../syntax/script.js";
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
import { joinBus, type Gap, type Session } from "./session.js";
import { runStep } from "./steps.js";

export type Outcome =
  | { readonly status: "passed"; readonly checks: number }
  | { readonly status: "not-run"; readonly reason: string }
  | {
      readonly status: "failed";
      readonly step: Step;
      readonly message: string;
      readonly details: readonly string[];
    };

export type Venue = (testCase: Case) => Promise<Outcome>;

export interface Subject {
  readonly nodeId: number;
  readonly vocabulary: Vocabulary;
}

interface Attempt {
  readonly conversation: Conversation;
  readonly failed?: { readonly step: Step; readonly failure: StepFailure };
  outcome(): Outcome;
}

/** How many places in a recording are tried as the start of one case. */
const MOST_STARTS = 1000;

/** Each case gets a fresh node, on virtual time. It comes switched off, so that its boot-up can be heard. */
export function simulated(
  subject: Subject,
  fresh: () => { simulation: Simulation; switchOn: () => void },
): Venue {
  return async (testCase) => {
    const { simulation, switchOn } = fresh();
    const session = joinBus(simulation.wiring(canopenBus).network.bus, simulation.clock, (command) =>
      simulation.command(command),
    );
    switchOn();
    return (await attempt(testCase, session, subject, { place: 0, time: session.live.now() })).outcome();
  };
}

export interface LiveBus {
  readonly bus: CanBus;
  readonly clock: Clock;
  readonly allowChanges: boolean;
  /** Beside classic data frames. */
  readonly sends: readonly RareKind[];
  readonly hears: readonly RareKind[];
  /** The times without a connection. The list grows as they happen. */
  readonly outages: readonly Gap[];
  /** The simulator is on virtual time, so the time that a script waits is none of its own. */
  readonly standsStill: boolean;
  readonly steer: ((command: string) => Promise<string>) | undefined;
}

export function live(
  subject: Subject,
  { bus, clock, allowChanges, sends, hears, outages, standsStill, steer }: LiveBus,
): Venue {
  return async (testCase) => {
    if (steers(testCase) && !steer)
      return notRun("it steers the simulation; give the simulator's --http-port");
    if (standsStill && measuresTime(testCase))
      return notRun("it measures time, and the simulator's stands still; use advance, or real time");
    if (changesDevice(testCase, subject.nodeId) && !allowChanges)
      return notRun("it changes the device for good; allow that with --allow-changes");
    const unsent = kindsSent(testCase).find((kind) => !sends.includes(kind));
    if (unsent === "remote") return notRun("it sends remote frames, which socketcand cannot; use SLCAN");
    if (unsent) return notRun(`it sends ${unsent} frames, which only a simulated node can be sent`);
    const unheard = kindsCounted(testCase).find((kind) => !hears.includes(kind));
    if (unheard)
      return notRun(`it watches for ${unheard} frames, which this connection does not carry; use SocketCAN`);
    const session = joinBus(bus, clock, steer ?? (() => ""), outages);
    try {
      const result = await attempt(testCase, session, subject, { place: 0, time: clock.now() });
      // A case that broke off must not leave its faults to the next.
      if (result.failed)
        for (const name of faultsOf(testCase)) await steer?.(`clear ${name}`).catch(() => "");
      return result.outcome();
    } finally {
      session.live.close();
    }
  };
}

/** The cases follow each other through the recording. */
export function recorded(subject: Subject, recording: RecordedChannel): Venue {
  const { frames, hasTimes, hasChanges } = recording;
  const atFrame = (place: number): Start => ({ place, time: frames.at(place)?.time ?? recording.end });
  let start: Start = { place: 0, time: recording.start };
  /** After a case that was left out or failed, nobody knows how many frames were its own. */
  let lost = false;
  const run: Venue = async (testCase) => {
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
  for (const [index, step] of steps.entries()) {
    try {
      await runStep(step, conversation, scope, { steps, index });
    } catch (error) {
      if (!(error instanceof StepFailure || error instanceof UsageError)) throw error;
      const failure = error instanceof StepFailure ? error : new StepFailure(error.message);
      const outcome = (): Outcome => ({
        status: "failed",
        step,
        message: failure.message,
        details: explain(failure, conversation, vocabulary),
      });
      return { conversation, failed: { step, failure }, outcome };
    }
  }
  const checksNothing = session.live ? ["send", "wait", "steer"] : ["wait"];
  const checks = steps.filter(({ action }) => !checksNothing.includes(action.kind)).length;
  return {
    conversation,
    outcome: () => (checks > 0 ? { status: "passed", checks } : notRun("it checks nothing")),
  };
}

function faultsOf(testCase: Case): string[] {
  return stepsOf(testCase).flatMap(({ action }) =>
    action.kind === "steer" ? (/^fault (\S+)/i.exec(action.command)?.[1] ?? []) : [],
  );
}

function notRun(reason: string): Outcome {
  return { status: "not-run", reason };
}
