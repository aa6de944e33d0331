/** The steps that act through the bus's master. In a recording, each is sought in what another master did. */
import { at, UsageError } from "../../base/errors.js";
import { hex } from "../../base/hex.js";
import { expected, parseText, toDecimal, toInteger } from "../../base/parse.js";
import { parseSettings, type Table } from "../../base/setting.js";
import { alternatives } from "../../base/text.js";
import { formatValue, type Value } from "../../base/value.js";
import type { Words } from "../../base/words.js";
import { BusError, isRefusal } from "../../fieldbus/master/error.js";
import type { ConnectedEncoder } from "../../fieldbus/master/master.js";
import { CONNECT_SETTINGS } from "../../fieldbus/master/settings.js";
import { parseExpectation, settle } from "../../fieldbus/script/expectation.js";
import { evaluate, isQuantity, parseOperand, parseSum, unquoted } from "../../fieldbus/script/expression.js";
import { isAmong, Mismatch, parseTime, refusalsIn } from "../../fieldbus/script/step.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import type { Micros } from "../../time/clock.js";
import type { Task } from "../../time/task.js";
import type { Seen } from "../runner/decoding.js";
import { formatTime } from "../runner/failure.js";
import { observed, seenIn, type Sought } from "../runner/search.js";
import type { Subject } from "../subject.js";
import { withValues } from "./commands.js";
import { signalIn } from "./observing.js";
import type { RunContext, ScriptAction, StepTable } from "./step.js";

/** What a step asks of the device, and how that shows in a recording. */
interface Request {
  readonly what: string;
  readonly live: (encoder: ConnectedEncoder) => Task<Value | void>;
  readonly shows: (seen: Seen) => boolean;
  /** Its frame may also have a position from before it, so the script does not stay at that frame. */
  readonly endsFrame?: boolean;
}

export const MASTER_STEPS: StepTable = {
  connect(words, known, subject) {
    const within = words.named("within", (word) => parseTime(word, known));
    const refusals = refusalsIn(words);
    const pairs = pairsIn(words);
    const { parameters = {} } = optionsOf(pairs, known, subject);
    const { bus, description } = subject;
    return {
      observes: "in a recording",
      measuresTime: within !== undefined,
      changesDevice: Object.keys(parameters).some((name) => bus.writeLasts(name, description)),
      async run({ conversation, connections, variables, timeout, expectedNext, isLive }) {
        if (!isLive && refusals)
          throw new UsageError("a recording is not searched for a start-up that was refused");
        const options = optionsOf(pairs, variables, subject);
        if (!isLive) return void (await conversation.find(startUp(options, subject), within, "stay"));
        const [task, since] = [connections.connect(subject, options, within ?? timeout), conversation.now];
        await expecting(refusals, "start-up", conversation.act(task, expectedNext));
        checkInTime(conversation.now - since, within);
      },
    };
  },
  disconnect: (_words, _known, subject) => ({
    checks: subject.dialect.hasConnections ? "only in a recording" : "nothing",
    observes: "in a recording",
    async run({ conversation, connections, expectedNext, isLive }) {
      const end = observed("the end of the connection", subject, ({ kind }) => kind === "disconnected");
      if (isLive) await conversation.act(connections.disconnect(subject), expectedNext);
      else if (subject.dialect.hasConnections) await conversation.find(end, undefined, "pass");
    },
  }),
  preset(words, known) {
    const refusals = refusalsIn(words);
    words.skip("=");
    const sum = parseSum(words.rest().join(" "), known);
    return requesting("preset", { changesDevice: true }, refusals, (variables) => {
      const value = Number(evaluate(sum, variables));
      return {
        what: `a preset to ${value}`,
        live: (encoder) => encoder.preset(value),
        shows: (seen) => seen.kind === "preset" && seen.value === value,
        endsFrame: true,
      };
    });
  },
  acknowledge: (words) =>
    requesting("acknowledgement", {}, refusalsIn(words), () => ({
      what: "an acknowledgement",
      live: (encoder) => encoder.acknowledge(),
      shows: ({ kind }) => kind === "acknowledge",
      endsFrame: true,
    })),
  read(words, known, subject) {
    const { name, key } = parameterIn(words, subject);
    const [within, refusals] = [words.named("within", (word) => parseTime(word, known)), refusalsIn(words)];
    const expectation = refusals ? {} : parseExpectation(words, known);
    const request: Request = {
      what: `a read of ${name}`,
      live: (encoder) => encoder.read(name),
      shows: (seen) => seen.kind === "read" && seen.name === key,
    };
    return {
      observes: "in a recording",
      measuresTime: within !== undefined,
      lacks: expectation.condition || refusals ? undefined : "value",
      async run(context) {
        const value = await expecting(refusals, "read", carryOut(request, context, within));
        if (value !== undefined) settle(expectation, { value }, context.variables);
      },
    };
  },
  write(words, known, subject) {
    const { name, key } = parameterIn(words, subject);
    const refusals = refusalsIn(words);
    words.skip("=");
    const text = [words.take("value", parseText), ...words.rest()].join(" ");
    const operand = parseOperand(text, known);
    const changesDevice = subject.bus.writeLasts(name, subject.description);
    return requesting("write", { changesDevice, setsParameter: true }, refusals, (variables) => {
      const value = plain(evaluate(operand, variables));
      return {
        what: `a write of ${formatValue(value)} to ${name}`,
        live: (encoder) => encoder.write(name, value),
        shows: (seen) =>
          seen.kind === "write" &&
          seen.name === key &&
          seen.value !== undefined &&
          formatValue(seen.value) === formatValue(value),
      };
    });
  },
  output(words, known, { dialect, bus }) {
    if (dialect.cyclicStep !== "word")
      throw new UsageError(`${bus.kind.title} has no output words; write an object, or send a frame`);
    const name = unquoted(words.take("name", parseText));
    words.skip("=");
    const sum = parseSum(words.rest().join(" "), known);
    // Any output word may be a preset.
    return requesting(
      "output",
      { changesDevice: true, checks: "only in a recording" },
      undefined,
      (variables) => {
        const value = evaluate(sum, variables);
        return {
          what: `the output ${name} = ${value}`,
          live: (encoder) => encoder.setOutput(name, value),
          shows: (seen) => seen.kind === "outputs" && signalIn(seen.signals, name) === Number(value),
        };
      },
    );
  },
};

function requesting(
  noun: string,
  traits: Omit<ScriptAction, "run">,
  refusals: readonly number[] | undefined,
  requestOf: (variables: Variables) => Request,
): ScriptAction {
  return {
    ...traits,
    observes: "in a recording",
    async run(context) {
      await expecting(refusals, noun, carryOut(requestOf(context.variables), context, undefined));
    },
  };
}

/** One frame may answer several steps, as a diagnosis confirms each parameter and shows it too. */
async function carryOut(
  { what, live, shows, endsFrame }: Request,
  { conversation, connections, subject, expectedNext, isLive }: RunContext,
  within: Micros | undefined,
): Promise<Value | undefined> {
  if (isLive) {
    const since = conversation.now;
    const value = await conversation.act(connections.use(subject, live), expectedNext);
    checkInTime(conversation.now - since, within);
    return value ?? undefined;
  }
  const found = await conversation.find(observed(what, subject, shows), within, endsFrame ? "pass" : "stay");
  const seen = seenIn(found, subject).find(shows);
  if (seen?.kind !== "read" && seen?.kind !== "write") return undefined;
  if (seen.refusal !== undefined) throw new BusError("refused", `the device refused ${what}`, seen.refusal);
  if (seen.kind === "read" && seen.value === undefined)
    throw new BusError("nonsense", "the recording does not show the value");
  return seen.value;
}

function checkInTime(took: Micros, within = Infinity): void {
  if (took > within) throw new BusError("silent", `it took ${formatTime(took)}, which is too long`);
}

/** A decoder also takes up a connection that began before the capture. On some buses a master just begins to ask. */
function startUp({ parameters = {} }: { readonly parameters?: object }, subject: Subject): Sought {
  const { bus, description, dialect } = subject;
  const wanted = Object.entries(parameters) as [string, string][];
  const written = new Map<string, Value | undefined>();
  const checks = wanted.map(([name, text]) => {
    const [key, number] = [bus.tracing.parameterName(name, description), toInteger(text) ?? toDecimal(text)];
    if (number === undefined) throw expected(`in a recording the number that ${name} has on the bus`, text);
    return () => [Number(number), Math.fround(Number(number))].includes(Number(written.get(key)));
  });
  const what = wanted.length > 0 ? ` with ${wanted.map((pair) => pair.join("=")).join(" ")}` : "";
  return observed(`a connection${what}`, subject, (seen) => {
    if (seen.kind === "disconnected") written.clear();
    if (seen.kind === "write" && seen.refusal === undefined) written.set(seen.name, seen.value);
    return (seen.kind === "connected" || !dialect.hasConnections) && checks.every((holds) => holds());
  });
}

/** Gives `undefined` for a refusal that was expected. */
async function expecting<T>(
  refusals: readonly number[] | undefined,
  noun: string,
  work: Promise<T>,
): Promise<T | undefined> {
  const wanted =
    refusals && `a refusal${refusals.length > 0 ? ` with ${alternatives(refusals.map(codeOf))}` : ""}`;
  let result: T;
  try {
    result = await work;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (refusals && isAmong(error.code, refusals)) return undefined;
    const code = error.code === undefined ? "" : ` (code ${codeOf(error.code)})`;
    throw new Mismatch(`expected ${wanted ?? "success"}, but ${error.message}${code}`);
  }
  if (wanted) throw new Mismatch(`expected ${wanted}, but the ${noun} succeeded`);
  return result;
}

const codeOf = (code: number): string => `${hex(code, 2)}h`;

/** A master takes a number, unless that would lose bits. */
function plain(value: Value): Value {
  return isQuantity(value) && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function parameterIn(words: Words, { bus, description }: Subject): { name: string; key: string } {
  const name = unquoted(words.take("name", parseText));
  return { name, key: bus.tracing.parameterName(name, description) };
}

/** As in `connect telegram=83 scaling=1`. Commas may part them, as in `--parameters`. */
function pairsIn(words: Words): [key: string, value: string][] {
  const text = words.rest().join(" ").replaceAll(" = ", "=");
  return text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((pair) => {
      const [, key, value] = /^([^=]+)=([^=]+)$/.exec(pair) ?? [];
      if (key === undefined || value === undefined) throw expected("NAME=VALUE, such as cycle=4ms", pair);
      return [key, unquoted(value)];
    });
}

/** A name that is no setting of the connection is a parameter of the start-up, on a bus that has those. */
function optionsOf(
  pairs: readonly [string, string][],
  variables: Variables,
  { bus, description }: Subject,
): { readonly cycle?: number; readonly parameters?: object } {
  const table: Table = { ...CONNECT_SETTINGS, ...bus.kind.connection };
  const [settings, parameters] = [new Map<string, unknown>(), new Map<string, string>()];
  for (const [key, value] of pairs) {
    const isParameter = "parameters" in table && !Object.hasOwn(table, key);
    if (isParameter) at(key, () => bus.tracing.parameterName(key, description));
    (isParameter ? parameters : settings).set(key, withValues(value, variables));
  }
  if (parameters.size > 0) settings.set("parameters", Object.fromEntries(parameters));
  return parseSettings(Object.fromEntries(settings), table);
}
