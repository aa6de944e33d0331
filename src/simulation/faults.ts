import { at } from "../base/errors.js";
import { parseChoice, parseDuration, parseInteger } from "../base/parse.js";
import type { FaultLimits } from "../device/api.js";
import type { Bus } from "../fieldbus/bus.js";
import type { Device } from "../device/device.js";
import { optional, type FaultKind } from "../device/faults/effect.js";

export type FaultTable = Readonly<Record<string, FaultKind<Device>>>;

export interface CheckedFault extends FaultLimits {
  readonly name: string;
  readonly args: Readonly<Record<string, unknown>>;
}

export function parseFaultName(table: FaultTable, value: unknown): string {
  return parseChoice(value, Object.keys(table));
}

/** The values may be a command's words or a caller's numbers. */
export function checkFault(table: FaultTable, fault: Readonly<Record<string, unknown>>): CheckedFault {
  const name = parseFaultName(table, fault.name);
  const args = Object.entries(table[name]?.parameters ?? {}).map(
    ([key, parse]) => [key, at(key.replace(/Ms$/, ""), () => parse(fault[key]))] as const,
  );
  return {
    name,
    args: Object.fromEntries(args),
    forMs: at("for", () => optional(parseDuration)(fault.forMs)),
    count: at("count", () => optional((value) => parseInteger(value, 1, 1e9))(fault.count)),
  };
}

/** Of the faults that several buses have, the first bus's words count. */
export function faultsOf(buses: readonly Bus[]): FaultTable {
  return buses.reduce<FaultTable>((earlier, { faults }) => ({ ...earlier, ...faults, ...earlier }), {});
}
