import { at, UsageError } from "../base/errors.js";
import { parseChoice, parseDuration, parseInteger } from "../base/parse.js";
import type { FaultDetail, FaultLimits } from "../device/api.js";
import type { Bus } from "../fieldbus/bus.js";
import type { Device } from "../device/device.js";
import { parseChance } from "../device/faults/chance.js";
import { optional, type FaultKind } from "../device/faults/effect.js";

export type FaultTable = Readonly<Record<string, FaultKind<Device>>>;

export interface CheckedFault extends FaultLimits, Omit<FaultDetail, "strikes"> {
  readonly chance?: number;
  readonly args: Readonly<Record<string, unknown>>;
}

export function parseFaultName(table: FaultTable, value: unknown): string {
  return parseChoice(value, Object.keys(table));
}

/** The values may be a command's words or a caller's numbers. */
export function checkFault(table: FaultTable, fault: Readonly<Record<string, unknown>>): CheckedFault {
  const name = parseFaultName(table, fault.name);
  const { parameters = {}, strikesFrames = false } = table[name] ?? {};
  const args = Object.entries(parameters).map(
    ([key, parse]) => [key, at(key.replace(/(Ms|PerSecond)$/, ""), () => parse(fault[key]))] as const,
  );
  if (fault.chance !== undefined && !strikesFrames)
    throw new UsageError(
      `${name} is a state of the device, so it takes no chance; only a fault that strikes frames does, such as mute`,
    );
  return {
    name,
    args: Object.fromEntries(args),
    forMs: at("for", () => optional(parseDuration)(fault.forMs)),
    count: at("count", () => optional((value) => parseInteger(value, 1, 1e9))(fault.count)),
    chance: at("chance", () => optional(parseChance)(fault.chance)),
    words: wordsOf(name, parameters, fault),
  };
}

/** The values have been checked. Texts stay as they were given. */
function wordsOf(
  name: string,
  parameters: FaultKind<Device>["parameters"],
  fault: Readonly<Record<string, unknown>>,
): string {
  const said = (
    key: string,
    inWords = (value: number) => `${value}${key.endsWith("Ms") ? "ms" : ""}`,
  ): string[] => {
    const value = fault[key];
    return typeof value === "number" ? [inWords(value)] : typeof value === "string" ? [value.trim()] : [];
  };
  return [
    name,
    ...Object.entries(parameters).flatMap(([key, { inWords }]) => said(key, inWords)),
    ...said("forMs").map((time) => `for ${time}`),
    ...said("count").map((count) => `count ${count}`),
    ...said("chance", (share) => `${Number((100 * share).toPrecision(12))}%`).map((p) => `chance ${p}`),
  ].join(" ");
}

/** Of the faults that several buses have, the first bus's words count. */
export function faultsOf(buses: readonly Bus[]): FaultTable {
  return buses.reduce<FaultTable>((earlier, { faults }) => ({ ...earlier, ...faults, ...earlier }), {});
}
