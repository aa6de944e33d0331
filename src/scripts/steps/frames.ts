/** The steps that send frames, and that look at frames as they are. */
import { UsageError } from "../../base/errors.js";
import { bytesToHex } from "../../base/hex.js";
import { expected, parseInteger, parseNumber } from "../../base/parse.js";
import { plural } from "../../base/text.js";
import { parseExpectation, parseRange, settle } from "../../fieldbus/script/expectation.js";
import { evaluate, type Quantity } from "../../fieldbus/script/expression.js";
import { parsePattern } from "../../fieldbus/script/pattern.js";
import { parseTime } from "../../fieldbus/script/step.js";
import { nodeIdIn, type Variables } from "../../fieldbus/script/variables.js";
import type { Micros } from "../../time/clock.js";
import { formatTime, STALLED, StepFailure } from "../runner/failure.js";
import { framesLike, isOn, observed, seenIn, type Sought } from "../runner/search.js";
import type { Placed } from "../runner/session.js";
import type { Subject } from "../subject.js";
import type { RunContext, ScriptAction, StepTable } from "./step.js";
import { checkNotEarly, windowIn } from "./window.js";

const MOST_PERIODS = 100_000;
const WIDEST_NUMBER = 8;

export const FRAME_STEPS: StepTable = {
  ">"(words, known, subject) {
    const { notation, frames } = subject.dialect;
    const within = words.named("within", (word) => parseTime(word, known));
    const source = words.next();
    const { exact, text } = parsePattern(source, known, notation);
    if (!exact || source === undefined) throw expected("a whole frame to send, without ? or *", source);
    return {
      checks: "only in a recording",
      measuresTime: within !== undefined,
      changesDevice: frames?.mayLast(source, known) ?? true,
      pattern: { source, text, use: "send" },
      rowStep: (variables) => ({ frame: spelt(parsePattern(source, variables, notation).example, subject) }),
      run: ({ conversation, variables }) =>
        conversation.send(framesLike(parsePattern(source, variables, notation), subject), subject, within),
    };
  },
  "<"(words, known, subject) {
    const { notation } = subject.dialect;
    const window = windowIn(words, known);
    const source = words.next();
    const { text, fieldOf } = parsePattern(source, known, notation);
    if (!fieldOf && /^(!?=|in|as|mask)$/i.test(words.peek() ?? ""))
      throw new UsageError("put the bytes of the value in brackets, as in: < 181#[????????]* in 0..100");
    const expectation = fieldOf && parseExpectation(words, known);
    return {
      measuresTime: window !== undefined,
      pattern: { source: source ?? "", text, use: "find" },
      keepsFrames: true,
      sought: (variables) => framesLike(parsePattern(source, variables, notation), subject),
      async run({ conversation, variables, timeout }) {
        const [pattern, since] = [parsePattern(source, variables, notation), conversation.now];
        const found = await conversation.expect(framesLike(pattern, subject), window?.latest ?? timeout);
        checkNotEarly(window, found.time - since, found);
        const bytes = pattern.fieldOf?.(found.text);
        if (!expectation || !bytes) return;
        const value = bytes.length > WIDEST_NUMBER ? bytes : numberIn(bytes, notation.isLittleEndian);
        settle(expectation, { value, size: bytes.length, isOfAnySign: true }, variables);
        if (expectation.keepAs) variables.set(expectation.keepAs, { value, bytes });
      },
    };
  },
  silence(words, known, subject) {
    const time = parseTime(words.next(), known);
    const watched = words.done ? anyOfNode(subject) : watchedIn(words.next(), known, subject, "count");
    return {
      ...watched.traits,
      run: (context) =>
        watch(watched, time, context, (heard) => {
          const message = heard.maybeEarlier
            ? `a frame may have broken the silence: ${STALLED}`
            : `a frame broke the silence of ${formatTime(time)}`;
          throw new StepFailure(message, { offendingFrame: heard, differs: !heard.maybeEarlier });
        }),
    };
  },
  count(words, known, subject) {
    const watched = watchedIn(words.next(), known, subject, "count");
    const range = parseRange(words.next(), known);
    if ((range[1](known) ?? 0) < 0) throw expected("a count of 0 or more", range[1](known));
    if (!words.skip("in")) throw expected('"in" and a time, as in: count 181 9..11 in 1s', words.peek());
    const time = parseTime(words.next(), known);
    return {
      ...watched.traits,
      run: (context) =>
        checkCount(
          watched,
          range.map((bound) => evaluate(bound, context.variables)),
          time,
          context,
        ),
    };
  },
  period(words, known, subject) {
    const within = words.named("within", (word) => parseTime(word, known));
    const { traits, sought } = watchedIn(words.next(), known, subject, "find");
    const time = parseTime(words.next(), known);
    const tolerance = words.named("tolerance", (word) => toleranceIn(word, time, known)) ?? time / 10;
    const periods = words.named("over", (word) => parseInteger(word, 1, MOST_PERIODS)) ?? 5;
    return {
      ...traits,
      run: (context) => checkPeriod(sought(context.variables), { time, tolerance, periods, within }, context),
    };
  },
};

/** The frames that a step watches for a time. */
interface Watched {
  readonly traits: Omit<ScriptAction, "run">;
  readonly sought: (variables: Variables) => Sought;
  /** The device sends them only to a master that exchanges data with it. */
  readonly needsMaster?: boolean;
}

/** In place of a pattern, `alarm` is any frame that raises one, and `position` any that carries one. */
function watchedIn(
  source: string | undefined,
  known: Variables,
  subject: Subject,
  use: "count" | "find",
): Watched {
  const word = source?.toLowerCase();
  if (word === "alarm" || word === "position")
    return {
      traits: { measuresTime: true, observes: "always" },
      needsMaster: word === "alarm" && subject.dialect.cyclicStep === "word",
      sought: () =>
        observed(word, subject, (seen) => seen.kind === word && !("appears" in seen && !seen.appears)),
    };
  const { notation } = subject.dialect;
  const { text } = parsePattern(source, known, notation);
  return {
    traits: { measuresTime: true, pattern: { source: source ?? "", text, use } },
    sought: (variables) => framesLike(parsePattern(source, variables, notation), subject),
  };
}

function anyOfNode(subject: Subject): Watched {
  const { frames } = subject.dialect;
  if (!frames)
    throw expected(
      `on ${subject.bus.kind.title} a pattern, "alarm" or "position" behind the time`,
      undefined,
    );
  return {
    traits: { measuresTime: true, lacks: "pattern" },
    sought: (variables) => ({
      text: "a frame of the node",
      matches: (heard) => isOn(heard, subject) && frames.mayBeFrom(nodeIdIn(variables), heard.text),
    }),
  };
}

/** As it will be heard. */
function spelt(frame: string, { bus }: Subject): string {
  return bus.tracing.format(bus.parseFrame(frame));
}

function numberIn(bytes: Uint8Array, isLittleEndian: boolean): bigint {
  return BigInt(`0x${bytesToHex(isLittleEndian ? bytes.toReversed() : bytes)}`);
}

function toleranceIn(word: string | undefined, period: Micros, known: Variables): Micros {
  return word?.endsWith("%")
    ? (period * parseNumber(word.slice(0, -1), 0, 100)) / 100
    : parseTime(word, known);
}

/** Shows `see` those of the frames that come in that time. */
async function watch(
  { sought, needsMaster }: Watched,
  time: Micros,
  { conversation, connections, variables, subject }: RunContext,
  see: (heard: Placed) => void,
): Promise<void> {
  const wanted = sought(variables);
  let couldCome = !needsMaster || connections.has(subject);
  await conversation.observe(time, (heard, place) => {
    const latest = needsMaster ? seenIn(heard, subject).at(-1) : undefined;
    if (latest) couldCome = latest.kind !== "disconnected";
    if (wanted.matches(heard)) see({ ...heard, place });
  });
  if (!couldCome)
    throw new StepFailure("no master was connected until the end of that time, so an alarm could not come");
}

async function checkCount(
  watched: Watched,
  [least = 0, most = 0]: readonly Quantity[],
  time: Micros,
  context: RunContext,
): Promise<void> {
  let [count, doubtful] = [0, 0];
  let last: Placed | undefined;
  await watch(watched, time, context, (heard) => {
    if (heard.maybeEarlier) doubtful++;
    else count++;
    last = heard;
  });
  if (count >= least && count + doubtful <= most) return;
  const doubt = doubtful > 0 ? ` and perhaps ${doubtful} more: ${STALLED}` : "";
  throw new StepFailure(
    `expected ${least === most ? least : `${least} to ${most}`}, counted ${plural(count, "frame")}${doubt}`,
    { offendingFrame: last, differs: count > 0 && doubtful === 0 },
  );
}

/** The mean must hold the tolerance. A single frame may be late, as on any busy host, but not be lost. */
async function checkPeriod(
  sought: Sought,
  { time, tolerance, periods, within }: { time: Micros; tolerance: Micros; periods: number; within?: Micros },
  { conversation, timeout }: RunContext,
): Promise<void> {
  conversation.catchUp();
  const first = await conversation.expect(sought, time + (within ?? timeout));
  let last = first;
  for (let i = 0; i < periods; i++)
    last = await conversation.expect(sought, time + Math.max(0.75 * time, tolerance));
  conversation.requireNoGap(first.time, last.time);
  const mean = (last.time - first.time) / periods;
  if (Math.abs(mean - time) <= tolerance) return;
  throw new StepFailure(
    `expected a period of ${formatTime(time)} ± ${formatTime(tolerance)}, measured ${formatTime(mean)}`,
    { offendingFrame: last, differs: true },
  );
}
