/** The settings of a master and of its connections that hold on every bus. */
import { expected, parseDuration } from "../../base/parse.js";
import { setting, toggle, type TableOf } from "../../base/setting.js";
import type { ConnectOptions, MasterOptions } from "./api.js";

const LONGEST_MS = 60_000;

function parseTime(value: unknown, shortestMs: number): number {
  const milliseconds = parseDuration(value === "0" ? 0 : value);
  if (milliseconds >= shortestMs && milliseconds <= LONGEST_MS) return milliseconds;
  throw expected(`a time from ${shortestMs}ms to ${LONGEST_MS / 1000}s`, value);
}

/** Takes an object, a text such as "scaling=1,range=4000", or the list that a repeated flag makes of those. */
export function parseParameters(value: unknown): Readonly<Record<string, number | string>> {
  const entriesOf = (item: unknown): [string, unknown][] => {
    if (typeof item === "object" && item !== null && !Array.isArray(item)) return Object.entries(item);
    if (typeof item !== "string") throw expected("names with their values", item);
    return item.split(",").map((pair) => {
      const [, name, text] = /^([^=]+)=([^=]+)$/.exec(pair) ?? [];
      if (name === undefined) throw expected("NAME=VALUE, such as scaling=1,range=4000", pair);
      return [name.trim(), text];
    });
  };
  // Names and values are checked when the device's module is known.
  return Object.fromEntries([value].flat().flatMap(entriesOf)) as Record<string, number | string>;
}

export const MASTER_SETTINGS: TableOf<MasterOptions> = {
  force: toggle("do not listen first, and so start even where another master is at work"),
  answerTime: setting("time", "allow each answer so much longer, such as 50ms", (value) =>
    parseTime(value, 0),
  ),
};

export const CONNECT_SETTINGS: TableOf<ConnectOptions> = {
  cycle: setting("time", "between two positions, such as 4ms (default: see the bus's page)", (value) =>
    parseTime(value, 1),
  ),
};
