/** The steps about the user's controller, which is judged by what can be seen of it. */
import { expected, parseChoice } from "../../base/parse.js";
import { quote } from "../../base/text.js";
import { parseExpectation, settle } from "../../fieldbus/script/expectation.js";
import { parseOperand } from "../../fieldbus/script/expression.js";
import { Mismatch } from "../../fieldbus/script/step.js";
import { MILLISECOND, SECOND, type Micros } from "../../time/clock.js";
import { stoodAnyway } from "../controller/baseline.js";
import { SAMPLE_TIME, type Bench, type Means } from "../controller/bench.js";
import { formatTime, NoEvidence, StepFailure } from "../runner/failure.js";
import type { RunContext, ScriptAction, StepTable } from "./step.js";
import { checkNotEarly, timingIn, type Timing } from "./window.js";

/** What a step without `within` allows a controller that has yet to run. */
const START_UP_TIME = 10 * SECOND;
/** An axis that turns round passes through rest. */
const LEAST_REST = 200 * MILLISECOND;
/** Without `--alarm`, a controller that has stood for so long has taken offence. */
const LONGEST_PAUSE = 1500 * MILLISECOND;

const NO_AXIS = "an axis that the controller moves: give the node an actuator, or let it follow a drive";
const NO_OUTPUT = "the controller's output, which only --controller shows";

interface Claim {
  /** Names the evidence that it needs, if the run lacks that. */
  readonly lacks?: (means: Means) => string | false;
  leastDuration?(bench: Bench): Micros;
  /** Says why it does not hold at this moment. It throws where it never can. */
  obstacle(bench: Bench, since: Micros): string | undefined;
  /** Is called when it has held from that time on. */
  confirm?(bench: Bench, from: Micros): void;
}

const needsAxis: Claim["lacks"] = ({ hasAxis }) => !hasAxis && NO_AXIS;
const needsEither: Claim["lacks"] = ({ hasAxis, hasOutput, alarm }) =>
  !hasAxis && alarm === undefined && (hasOutput ? `--alarm TEXT, or ${NO_AXIS}` : NO_AXIS);

const CLAIMS = {
  running: {
    obstacle: (bench, since) => bench.whyNotRunning(since),
    confirm: (bench) => (bench.hasRun = true),
  },
  moving: { lacks: needsAxis, obstacle: (bench) => bench.whyNotMoving() },
  stopped: { lacks: needsAxis, leastDuration: () => LEAST_REST, obstacle: whyNotStopped },
  restored: {
    obstacle(bench, since) {
      const missing = bench.bus.missing(bench.parameters ?? bench.baseline?.parameters ?? new Map());
      return (
        bench.whyNotRunning(since) ??
        (missing.length > 0 ? `it runs, but ${missing.slice(0, 4).join("; ")}` : undefined)
      );
    },
    confirm(bench) {
      bench.parameters = undefined;
      bench.hasRun = true;
    },
  },
  working: {
    obstacle(bench, since) {
      refuseAlarm(bench, undefined);
      return bench.whyNotRunning(since) ?? (bench.hasAxis ? bench.whyNotMoving() : undefined);
    },
    confirm: (bench) => (bench.hasRun = true),
  },
  reaction: {
    lacks: needsEither,
    // An axis that has yet to move must stand for longer than the controller takes to start.
    leastDuration: ({ axis, baseline }) =>
      axis.firstMoved === undefined && baseline ? baseline.startUpTime + SECOND : LEAST_REST,
    obstacle(bench) {
      const { alarm, lastCommand } = bench;
      const reasons = [
        bench.hasAxis && whyNotStopped(bench),
        alarm !== undefined && whyNotSaid(bench, alarm, lastCommand),
      ];
      return reasons.filter(Boolean).join(", and ") || undefined;
    },
    confirm({ alarm, baseline, axis: { firstMoved }, clock }, from) {
      if (alarm !== undefined || !baseline || firstMoved === undefined) return;
      if (stoodAnyway(baseline, from - firstMoved + LEAST_REST, clock.now() - firstMoved))
        throw new NoEvidence(
          "the axis stands at that time without any fault; give --alarm, or a longer first ride",
        );
    },
  },
  calm: {
    lacks: needsEither,
    obstacle(bench, since) {
      refuseAlarm(bench, bench.lastCommand);
      refuseCrash(bench);
      const { axis, baseline, clock } = bench;
      const { changes, firstMoved = 0 } = axis;
      const [now, stopped = since] = [clock.now(), changes.at(-1)];
      const hasGivenUp = bench.alarm === undefined && axis.isAtRest && now - stopped > LONGEST_PAUSE;
      if (hasGivenUp && !(baseline && stoodAnyway(baseline, now - firstMoved - LEAST_REST, now - firstMoved)))
        throw new Mismatch("the controller has stopped the axis without cause");
      return bench.whyNotRunning(since);
    },
  },
  struck: { obstacle: (bench) => (bench.wasStruck ? undefined : "the fault has struck nothing") },
  wrapped: {
    lacks: ({ canWrap }) => !canWrap && "a count that wraps, and this device's does not",
    obstacle: ({ bus, lastCommand }) =>
      bus.lastWrap >= lastCommand ? undefined : "the count has not wrapped",
  },
} satisfies Record<string, Claim>;

export const CONTROLLER_STEPS: StepTable = {
  expect(words, known) {
    const timing = timingIn(words, known);
    const name = words.take("expect", (word) => parseChoice(word, [...Object.keys(CLAIMS), "says"]));
    if (name !== "says") return judging(name, CLAIMS[name as keyof typeof CLAIMS], timing);
    const word = words.next() ?? "";
    const phrase = /^["$]/.test(word) ? parseOperand(word, known)(known) : undefined;
    if (typeof phrase !== "string" || phrase === "")
      throw expected('a text in quotes, as in: expect says "ENCODER"', word);
    const claim: Claim = {
      lacks: ({ hasOutput }) => !hasOutput && NO_OUTPUT,
      obstacle: (bench) => whyNotSaid(bench, phrase, bench.lastCommand),
    };
    return { ...judging(`says ${quote(phrase)}`, claim, timing), phrase };
  },
  baseline: () => ({
    needsOfBench: () => false,
    needsBaseline: true,
    checks: "nothing",
    isOffWire: true,
    keepsFrames: true,
    run(context) {
      const bench = benchOf(context);
      const complaint = (bench.baseline = bench.undisturbed)?.complaint;
      if (complaint !== undefined)
        throw new StepFailure(`the controller does not work even without a fault: ${complaint}`);
    },
  }),
  shaft(words, known) {
    const timing = timingIn(words, known);
    const expectation = parseExpectation(words, known, false);
    const isTimed = (timing.window ?? timing.duration) !== undefined;
    return {
      needsOfBench: () => false,
      checks: expectation.condition ? undefined : "nothing",
      isOffWire: !isTimed,
      keepsFrames: true,
      async run(context) {
        const { axis } = benchOf(context);
        const check = (): void =>
          settle(expectation, { value: Number(axis.position.toFixed(9)) }, context.variables);
        if (isTimed) await hold({ obstacle: () => Mismatch.of(check)?.message }, timing, context);
        else check();
      },
    };
  },
};

/**
 * The commands at the head of a case come first, so that the controller meets their faults from its first frame on. What
 * follows them must not be over before it is up.
 */
export async function startController(context: RunContext): Promise<void> {
  const { bench, conversation, expectedNext } = context;
  if (!bench || bench.started !== undefined) return;
  bench.startController();
  if (!bench.baseline || !bench.wasCommanded) return;
  const giveUp = conversation.now + 2 * bench.baseline.startUpTime + SECOND;
  while (bench.bus.lastSign === undefined && conversation.now < giveUp)
    await conversation.wait(SAMPLE_TIME, expectedNext);
}

export function checkAlive(bench: Bench | undefined): void {
  if (bench?.ending !== undefined) throw new StepFailure(`the controller ${bench.ending}`);
}

function judging(what: string, claim: Claim, timing: Timing): ScriptAction {
  return {
    needsOfBench: claim.lacks ?? (() => false),
    keepsFrames: true,
    async run(context) {
      const { since, from } = await hold(claim, timing, context);
      if (!context.isCondition) benchOf(context).held(what, from, from - since);
    },
  };
}

/** Waits until the claim has held for its duration. It must begin to within the window. */
async function hold(
  claim: Claim,
  { window, duration: asked = 0 }: Timing,
  context: RunContext,
): Promise<{ since: Micros; from: Micros }> {
  const [bench, { conversation, expectedNext, timeout }] = [benchOf(context), context];
  const { clock } = bench;
  const since = clock.now();
  const limit = window?.latest ?? Math.max(timeout, bench.hasRun ? 0 : START_UP_TIME);
  const duration = Math.max(asked, claim.leastDuration?.(bench) ?? 0);
  let [from, relapse]: [Micros | undefined, string] = [undefined, ""];
  for (;;) {
    checkAlive(bench);
    const [now, obstacle] = [clock.now(), claim.obstacle(bench, since)];
    if (obstacle === undefined) from ??= now;
    else if (from !== undefined)
      [from, relapse] = [
        undefined,
        `; it had held for ${formatTime(Math.round((now - from) / MILLISECOND) * MILLISECOND)}`,
      ];
    if (from !== undefined && now - from >= duration) break;
    if (obstacle !== undefined && now - since >= limit)
      throw new Mismatch(
        `after ${formatTime(Math.round((now - since) / MILLISECOND) * MILLISECOND)} ${obstacle}${relapse}${silenceOf(bench)}`,
      );
    await conversation.wait(Math.max(0, now - conversation.now) + SAMPLE_TIME, expectedNext);
  }
  checkNotEarly(window, from - since);
  claim.confirm?.(bench, from);
  return { since, from };
}

function benchOf({ bench }: RunContext): Bench {
  if (!bench) throw new Error("there is no controller");
  return bench;
}

function whyNotStopped(bench: Bench): string | undefined {
  const { axis } = bench;
  refuseCrash(bench);
  if (!axis.isAtRest || axis.isCreeping) return `the axis moves at ${axis.speedInWords}`;
  return axis.hasTimedOut ? "only the actuator's timeout has stopped the axis" : undefined;
}

function whyNotSaid(bench: Bench, phrase: string, since: Micros): string | undefined {
  return bench.hasSaid(phrase, since) ? undefined : `the controller has not said ${quote(phrase)}`;
}

function refuseCrash({ axis: { crash }, lastCommand }: Bench): void {
  if (crash && crash.time >= lastCommand) throw new StepFailure(`the axis ran into its ${crash.limit} limit`);
}

function refuseAlarm(bench: Bench, since: Micros | undefined): void {
  if (bench.alarm !== undefined && bench.hasSaid(bench.alarm, since))
    throw new Mismatch(`the controller has said ${quote(bench.alarm)} without cause`);
}

/** A controller that talked and has ceased to may hang. */
function silenceOf({ bus: { lastSign }, clock }: Bench): string {
  const silence = clock.now() - (lastSign ?? Infinity);
  return silence > SECOND
    ? `; the bus shows nothing of it for ${Number((silence / SECOND).toFixed(1))} s, so it may hang`
    : "";
}
