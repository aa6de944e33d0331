/** The steps that watch what an encoder sends: its position, its cyclic words and its errors. */
import { expected, parseHex, parseText } from "../../base/parse.js";
import { alternatives, isSameName, printable, quote } from "../../base/text.js";
import { hex } from "../../base/hex.js";
import type { Words } from "../../base/words.js";
import { parseExpectation, settle } from "../../fieldbus/script/expectation.js";
import { unquoted } from "../../fieldbus/script/expression.js";
import { Mismatch } from "../../fieldbus/script/step.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import type { Signals } from "../../fieldbus/trace.js";
import type { Micros } from "../../time/clock.js";
import type { Seen } from "../runner/decoding.js";
import { formatTime, StepFailure } from "../runner/failure.js";
import { observed, seenIn } from "../runner/search.js";
import type { Subject } from "../subject.js";
import type { RunContext, ScriptAction, StepTable } from "./step.js";
import { checkNotEarly, timingIn, windowIn, type Timing } from "./window.js";

interface Reading {
  /** There is none in a cycle whose position is marked as invalid. */
  readonly position: number | undefined;
  readonly errors: readonly string[];
}

export const OBSERVING_STEPS: StepTable = {
  position(words, known) {
    const timing = timingIn(words, known);
    const expectation = parseExpectation(words, known);
    return {
      ...traitsOf(timing, "in a recording"),
      lacks: expectation.condition ? undefined : "value",
      run: (context) =>
        follow(timing, context, nextReading, ({ position, errors }) => {
          if (errors.length > 0 || position === undefined)
            throw new Mismatch(`the position cannot be trusted: the device reports ${listOf(errors)}`);
          settle(expectation, { value: position }, context.variables);
        }),
    };
  },
  diagnosis(words, known) {
    const timing = timingIn(words, known);
    const word = words.next() ?? "";
    const wanted = word.startsWith('"') ? word : word.toLowerCase();
    if (!/^(none|any|".+")$/s.test(wanted))
      throw expected("none, any, or a part of its text in quotes", word);
    const holds = (errors: readonly string[]): boolean =>
      wanted === "none"
        ? errors.length === 0
        : errors.some((error) => wanted === "any" || mentions(error, wanted));
    return {
      ...traitsOf(timing, "in a recording"),
      run: (context) =>
        follow(timing, context, nextReading, ({ errors }) => {
          if (!holds(errors))
            throw new Mismatch(`expected ${wanted}, and the device reports ${listOf(errors)}`);
        }),
    };
  },
  alarm(words, known) {
    const window = windowIn(words, known);
    const appears = !words.skip("gone");
    const word = words.next();
    if (word === '""') throw expected("a code, or a part of the alarm's text in quotes", word);
    const codes =
      word === undefined || word.startsWith('"') ? [] : word.split("|").map((each) => parseHex(each, 8));
    const isMeant = (seen: Seen): boolean =>
      seen.kind === "alarm" &&
      seen.appears === appears &&
      (word === undefined || (codes.length > 0 ? codes.includes(seen.code) : mentions(seen.text, word)));
    const what = [appears ? "an alarm" : "the end of an alarm", word ?? []].flat().join(" ");
    const sought: ScriptAction["sought"] = (_variables, subject) => observed(what, subject, isMeant);
    return {
      measuresTime: window !== undefined,
      observes: "always",
      keepsFrames: true,
      lacks: word === undefined ? "value" : undefined,
      sought,
      async run({ conversation, variables, subject, timeout }) {
        const since = conversation.now;
        const found = await conversation.expect(sought(variables, subject), window?.latest ?? timeout);
        checkNotEarly(window, found.time - since, found);
      },
    };
  },
};

/** `pdo` or `word`, as the bus calls it. */
export function readCyclicValue(words: Words, known: Variables, subject: Subject): ScriptAction {
  const given = unquoted(words.take("name", parseText));
  const isPdo = subject.dialect.cyclicStep === "pdo";
  const name = isPdo ? subject.bus.tracing.parameterName(given, subject.description) : given;
  const timing = timingIn(words, known);
  const expectation = parseExpectation(words, known);
  const next = async (context: RunContext, limit: Micros): Promise<number> => {
    const names = new Set<string>();
    const valueIn = (seen: Seen): number | undefined => {
      if (seen.kind !== "inputs") return undefined;
      Object.keys(seen.signals).forEach((each) => names.add(each));
      return signalIn(seen.signals, name);
    };
    const sought = observed(name, subject, (seen) => valueIn(seen) !== undefined);
    const found = await context.conversation.watch(sought, limit, context.expectedNext);
    const value =
      found &&
      seenIn(found, subject)
        .map(valueIn)
        .find((each) => each !== undefined);
    if (value !== undefined) return value;
    const others =
      names.size > 0
        ? `; there is ${printable(alternatives(names))}`
        : isPdo || !context.isLive
          ? ""
          : "; is the device connected?";
    throw new StepFailure(`no cyclic data with ${quote(name)} came${inTime(limit)}${others}`);
  };
  return {
    ...traitsOf(timing, "always"),
    lacks: expectation.condition ? undefined : "value",
    run: (context) =>
      follow(timing, context, next, (value) => {
        const shown = value > 9 && Number.isInteger(value) ? `${value} (${hex(value, 4)}h)` : undefined;
        settle(expectation, { value, shown }, context.variables);
      }),
  };
}

export function signalIn(signals: Signals, name: string): number | undefined {
  return signals[name] ?? Object.entries(signals).find(([key]) => isSameName(key, name))?.[1];
}

function traitsOf(
  { window, duration }: Timing,
  observes: ScriptAction["observes"],
): Omit<ScriptAction, "run"> {
  return { measuresTime: (window ?? duration) !== undefined, observes, keepsFrames: true };
}

/** Takes one cycle after another, for as long as the timing asks. `judge` throws a `Mismatch`. */
async function follow<T>(
  { window, duration }: Timing,
  context: RunContext,
  next: (context: RunContext, limit: Micros) => Promise<T>,
  judge: (cycle: T) => void,
): Promise<void> {
  const { conversation, timeout, isLive } = context;
  const since = conversation.now;
  const deadline = since + (window?.latest ?? Infinity);
  let mismatch: Mismatch | undefined;
  do {
    const limit = window ? Math.max(deadline - conversation.now, timeout) : isLive ? timeout : Infinity;
    const cycle = await next(context, limit).catch((error: unknown) => {
      // Data that is sent only when it changes has said its last.
      throw mismatch && error instanceof StepFailure ? mismatch : error;
    });
    if (conversation.now > deadline)
      throw mismatch
        ? new Mismatch(`${mismatch.message}, still after ${formatTime(deadline - since)}`)
        : new StepFailure(`no cycle came within ${formatTime(deadline - since)}`);
    mismatch = Mismatch.of(() => judge(cycle));
    if (mismatch && !window) throw mismatch;
  } while (mismatch);
  const held = conversation.now;
  checkNotEarly(window, held - since);
  if (duration === undefined) return;
  while (conversation.now < held + duration) {
    const cycle = await next(context, timeout);
    mismatch = conversation.now > held + duration ? undefined : Mismatch.of(() => judge(cycle));
    if (mismatch) throw new Mismatch(`after ${formatTime(conversation.now - held)}: ${mismatch.message}`);
  }
  conversation.requireNoGap(held, held + duration);
}

/** From our master. In a recording or beside a controller, from the next frame that has a position or should have one. */
async function nextReading(context: RunContext, limit: Micros): Promise<Reading> {
  const { conversation, connections, subject, expectedNext } = context;
  if (context.isLive && !context.bench)
    return conversation.during(
      connections.use(subject, (encoder) => encoder.reading()),
      expectedNext,
    );
  const sought = observed("a position", subject, ({ kind }) => kind === "position" || kind === "errors");
  const found = await conversation.watch(sought, limit, expectedNext);
  if (!found)
    throw new StepFailure(
      `${context.isLive ? "there was" : "the recording has"} no position${inTime(limit) || " from here on"}`,
      {
        final: limit === Infinity,
      },
    );
  const seen = seenIn(found, subject);
  return {
    position: seen.find((each) => each.kind === "position")?.position,
    errors: seen.find((each) => each.kind === "errors")?.errors ?? [],
  };
}

const inTime = (limit: Micros): string => (limit < Infinity ? ` within ${formatTime(limit)}` : "");

const listOf = (errors: readonly string[]): string => errors.map(printable).join(", ") || "nothing";

const mentions = (text: string, quoted: string): boolean =>
  text.toLowerCase().includes(unquoted(quoted).toLowerCase());
