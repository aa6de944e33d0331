import { at } from "../../../base/errors.js";
import { parseChoice, parseDuration, parseInteger } from "../../../base/parse.js";
import { BUS_FAULTS } from "./bus-faults.js";
import { DEVICE_FAULTS } from "./device-faults.js";
import { optional, type FaultKind } from "./effect.js";
import type { FaultName } from "./fault.js";

export const FAULTS: Readonly<Record<FaultName, FaultKind>> = { ...DEVICE_FAULTS, ...BUS_FAULTS };

export interface CheckedFault {
  readonly name: FaultName;
  readonly args: Readonly<Record<string, unknown>>;
  readonly forMs: number | undefined;
  readonly count: number | undefined;
}

export function parseFaultName(value: unknown): FaultName {
  return parseChoice(value, Object.keys(FAULTS) as FaultName[]);
}

/** The values may be a command's words or a caller's numbers. */
export function checkFault(fault: Readonly<Record<string, unknown>>): CheckedFault {
  const name = parseFaultName(fault.name);
  const args = Object.entries(FAULTS[name].parameters).map(
    ([key, parse]) => [key, at(key.replace(/Ms$/, ""), () => parse(fault[key]))] as const,
  );
  return {
    name,
    args: Object.fromEntries(args),
    forMs: at("for", () => optional(parseDuration)(fault.forMs)),
    count: at("count", () => optional((value) => parseInteger(value, 1, 1e9))(fault.count)),
  };
}
