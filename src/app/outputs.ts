/** The files that a running simulator writes. */
import { readdirSync } from "node:fs";
import { basename, sep } from "node:path";
import { kebabCase } from "../base/text.js";
import type { Table } from "../base/setting.js";
import { checkOutputs, destinationOf, ifPossible, STDOUT, type FileUse } from "./files/overlap.js";
import { PROCESS_OPTIONS } from "./options.js";
import { inputsOf, type Plan } from "./plan.js";

/** A node's memory and its firmware, and the drafts that take their place. */
const STATE_FILE = /^node-\d+(-firmware)?\.json(\.new)?$/i;

/** Every path among the settings of the process is written to. `reads` and `writes` are what the caller adds. */
export function checkOutputsOf(
  { process: options, nodes }: Plan,
  reads: readonly FileUse[] = [],
  writes: readonly FileUse[] = [],
): void {
  const inputs = [...inputsOf(nodes), ...reads];
  const named = Object.entries(options).flatMap(([key, file]) =>
    (PROCESS_OPTIONS as Table)[key]?.isPath && typeof file === "string"
      ? { role: `--${kebabCase(key)}`, file }
      : [],
  );
  const stored = options.state === undefined ? [] : stateFilesIn(options.state, [...inputs, ...named]);
  checkOutputs(inputs, [...stored, ...named, ...writes, ...(options.trace ? [STDOUT] : [])]);
}

/** Those that are there, and those yet to come that have the name of one of the `others`. */
function stateFilesIn(folder: string, others: readonly FileUse[]): FileUse[] {
  const present = ifPossible(() => readdirSync(destinationOf(folder))) ?? [];
  const coming = others.flatMap(({ file }) =>
    typeof file === "string" ? basename(destinationOf(file)) : [],
  );
  return [...new Set([...present, ...coming])]
    .filter((name) => STATE_FILE.test(name))
    .map((name) => ({ role: "the state file", file: folder + sep + name }));
}
