/** A configuration that a program gives as an object. */
import { at, UsageError } from "../base/errors.js";
import { checkNesting } from "../base/nesting.js";
import { parseSettings, path, pick, type Setting } from "../base/setting.js";
import { MOST_NODES } from "../simulation/simulation.js";
import { NODE_OPTIONS, PROCESS_OPTIONS, WIRE_OPTIONS } from "./options.js";
import { planFrom, type Plan } from "./plan.js";

const TOP_LEVEL = { ...PROCESS_OPTIONS, ...NODE_OPTIONS, config: path("file", "") };

export function planOf({ nodes, ...top }: { readonly nodes?: unknown }): Promise<Plan> {
  const values = parseSettings(top, TOP_LEVEL, ["nodes", "log"], parsed);
  if (nodes === undefined) return planFrom(values);
  if (values.config !== undefined)
    throw new UsageError("config and nodes both describe the nodes; give only one of them");
  if (!Array.isArray(nodes) || nodes.length > MOST_NODES)
    throw new UsageError(`nodes: expected a list of up to ${MOST_NODES} nodes`);
  const entries = nodes.map((node: unknown, index) => {
    const place = `nodes[${index}]`;
    return {
      place,
      options: at(place, () => parseSettings(node, { ...NODE_OPTIONS, ...WIRE_OPTIONS }, [], parsed)),
    };
  });
  return planFrom(
    {},
    { process: pick(values, PROCESS_OPTIONS), common: pick(values, NODE_OPTIONS), nodes: entries },
  );
}

/** Where the command takes a word, a program may give a number, and for pairs a map. */
function parsed(value: unknown, { parse, argument, addsUp }: Setting): unknown {
  checkNesting(value);
  if (addsUp && typeof value === "object" && value !== null && !Array.isArray(value))
    return parse(Object.entries(value).map(([name, each]) => `${name}=${String(each)}`));
  return parse(typeof value === "number" && argument !== "time" ? `${value}` : value);
}
