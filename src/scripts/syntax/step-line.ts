/** Which step a line is, and for which node. */
import { UsageError } from "../../base/errors.js";
import { parseInteger } from "../../base/parse.js";
import { alternatives, quote } from "../../base/text.js";
import { Words } from "../../base/words.js";
import type { Variables } from "../../fieldbus/script/variables.js";
import { readCommand } from "../steps/commands.js";
import { CONTROLLER_STEPS } from "../steps/controller.js";
import { FRAME_STEPS } from "../steps/frames.js";
import { MASTER_STEPS } from "../steps/master.js";
import { OBSERVING_STEPS, readCyclicValue } from "../steps/observing.js";
import { PLAIN_STEPS } from "../steps/plain.js";
import type { ScriptAction, StepTable } from "../steps/step.js";
import { bindNodeId, type Subject, type Subjects } from "../subject.js";

const COMMON: StepTable = {
  ...FRAME_STEPS,
  ...PLAIN_STEPS,
  ...MASTER_STEPS,
  ...OBSERVING_STEPS,
  ...CONTROLLER_STEPS,
};
const tables = new WeakMap<Subject, StepTable>();

/** `others` are the keywords that the caller has dealt with, for the message. */
export function readStep(
  words: Words,
  known: Variables,
  present: Subject,
  subjects: Subjects,
  others: readonly string[],
): { action: ScriptAction; subject: Subject } {
  const isNamed = words.skip("node");
  const subject = isNamed
    ? subjects.node(words.take("node", (word) => parseInteger(word, 1, 0xffff)))
    : present;
  bindNodeId(known, subject);
  const [first = "", ...rest] = words.rest();
  const [keyword, table] = [first.toLowerCase(), stepsFor(subject)];
  // `node 2 read 6004` and `node 2 write 6200 100` are commands of the simulator, and were so before they could be steps.
  const isCommand = isNamed && ((keyword === "read" && rest.length === 1) || isPlainWrite(keyword, rest));
  const read = Object.hasOwn(table, keyword) && !isCommand ? table[keyword] : undefined;
  if (read) {
    const own = new Words(rest);
    const action = read(own, known, subject);
    own.end();
    return { action, subject };
  }
  const { language, tested } = subjects;
  if (keyword === "pdo" || keyword === "word")
    throw new UsageError(
      `on ${subject.bus.kind.title} cyclic data is checked with "${subject.dialect.cyclicStep}"`,
    );
  if (!language.knows(keyword)) {
    const all = new Set([...Object.keys(table), ...others, ...Object.keys(language.commands)]);
    throw new UsageError(`unknown step ${quote(keyword)}; expected ${alternatives(all)}`);
  }
  const prefix = isNamed || subject !== tested ? ["node", subject.id] : [];
  return { action: readCommand([...prefix, keyword, ...rest].join(" "), known, language), subject };
}

function isPlainWrite(keyword: string, rest: readonly string[]): boolean {
  return keyword === "write" && !rest.some((word) => /^(aborts|within|[ui]\d+|bytes)$|\$/i.test(word));
}

function stepsFor(subject: Subject): StepTable {
  const { cyclicStep, steps } = subject.dialect;
  const table = tables.get(subject) ?? { ...COMMON, [cyclicStep]: readCyclicValue, ...steps };
  tables.set(subject, table);
  return table;
}
