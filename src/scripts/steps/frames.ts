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
import type { Conversation } from "../runner/conversation.js";
import { formatTime, STALLED, StepFailure } from "../runner/failure.js";
import { framesLike, isOn, observed, type Sought } from "../runner/search.js";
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
    const { traits, sought } = words.done
      ? anyOfNode(subject)
      : watchedIn(words.next(), known, subject, "count");
    return {
      ...traits,
      run({ conversation, variables }) {
        const breaking = sought(variables);
        return conversation.observe(time, (heard, place) => {
          if (!breaking.matches(heard)) return;
          const message = heard.maybeEarlier
            ? `a frame may have broken the silence: ${STALLED}`
            : `a frame broke the silence of ${formatTime(time)}`;
          throw new StepFailure(message, { offendingFrame: { ...heard, place } });
        });
      },
    };
  },
  count(words, known, subject) {
    const { traits, sought } = watchedIn(words.next(), known, subject, "count");
    const range = parseRange(words.next(), known);
    if ((range[1](known) ?? 0) < 0) throw expected("a count of 0 or more", range[1](known));
    if (!words.skip("in")) throw expected('"in" and a time, as in: count 181 9..11 in 1s', words.peek());
    const time = parseTime(words.next(), known);
    return {
      ...traits,
      run: ({ conversation, variables }) =>
        checkCount(
          sought(variables),
          range.map((bound) => evaluate(bound, variables)),
          time,
          conversation,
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

async function checkCount(
  sought: Sought,
  [least = 0, most = 0]: readonly Quantity[],
  time: Micros,
  conversation: Conversation,
): Promise<void> {
  let [count, doubtful] = [0, 0];
  let last: Placed | undefined;
  await conversation.observe(time, (heard, place) => {
    if (!sought.matches(heard)) return;
    if (heard.maybeEarlier) doubtful++;
    else count++;
    last = { ...heard, place };
  });
  if (count >= least && count + doubtful <= most) return;
  const doubt = doubtful > 0 ? ` and perhaps ${doubtful} more: ${STALLED}` : "";
  throw new StepFailure(
    `expected ${least === most ? least : `${least} to ${most}`}, counted ${plural(count, "frame")}${doubt}`,
    { offendingFrame: last },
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
    { offendingFrame: last },
  );
}
