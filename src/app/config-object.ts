/** A configuration that a program gives as an object. */
import { at, UsageError } from "../base/errors.js";
import { checkNesting } from "../base/nesting.js";
import { expected } from "../base/parse.js";
import { alternatives, quote } from "../base/text.js";
import { path, pick, type Setting, type Table } from "../base/setting.js";
import { MOST_NODES } from "../simulation/simulation.js";
import { NODE_OPTIONS, PROCESS_OPTIONS, WIRE_OPTIONS } from "./options.js";
import { planFrom, type Plan } from "./plan.js";

const TOP_LEVEL = { ...PROCESS_OPTIONS, ...NODE_OPTIONS, config: path("file", "") };

export function planOf({ nodes, ...top }: { readonly nodes?: unknown }): Promise<Plan> {
  const values = checked(top, TOP_LEVEL, ["nodes", "log"]);
  if (nodes === undefined) return planFrom(values);
  if (values.config !== undefined)
    throw new UsageError("config and nodes both describe the nodes; give only one of them");
  if (!Array.isArray(nodes) || nodes.length === 0 || nodes.length > MOST_NODES)
    throw new UsageError(`nodes: expected a list with 1 to ${MOST_NODES} nodes`);
  const entries = nodes.map((node: unknown, index) => {
    const place = `nodes[${index}]`;
    return { place, options: at(place, () => checked(node, { ...NODE_OPTIONS, ...WIRE_OPTIONS })) };
  });
  return planFrom(
    {},
    { process: pick(values, PROCESS_OPTIONS), common: pick(values, NODE_OPTIONS), nodes: entries },
  );
}

function checked(settings: unknown, table: Table, others: readonly string[] = []): Record<string, unknown> {
  if (typeof settings !== "object" || settings === null || Array.isArray(settings))
    throw expected("settings such as { nodeId: 1 }", settings);
  const entries = Object.entries(settings).flatMap(([key, value]: [string, unknown]) => {
    const setting = Object.hasOwn(table, key) ? table[key] : undefined;
    if (!setting)
      throw new UsageError(
        `unknown setting ${quote(key)}; expected ${alternatives([...Object.keys(table), ...others])}`,
      );
    return value === undefined ? [] : [[key, at(key, () => parsed(value, setting))] as const];
  });
  return Object.fromEntries(entries);
}

/** Where the command takes a word, a program may give a number, and for pairs a map. */
function parsed(value: unknown, { parse, argument, addsUp }: Setting): unknown {
  checkNesting(value);
  if (addsUp && typeof value === "object" && value !== null && !Array.isArray(value))
    return parse(Object.entries(value).map(([name, each]) => `${name}=${String(each)}`));
  return parse(typeof value === "number" && argument !== "time" ? `${value}` : value);
}
