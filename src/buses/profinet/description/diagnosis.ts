import { hex } from "../../../base/hex.js";
import { isOfChannel, type Finding } from "../stack/diagnosis.js";
import type { Description } from "./description.js";

/** The channel error types that mean the same on every device. */
const STANDARD_ERRORS: Readonly<Record<number, string>> = {
  0x01: "short circuit",
  0x02: "undervoltage",
  0x03: "overvoltage",
  0x04: "overload",
  0x05: "overtemperature",
  0x06: "wire break",
  0x07: "upper limit exceeded",
  0x08: "lower limit exceeded",
  0x10: "parameter fault",
  0x11: "power supply fault",
};

export function diagnosisInWords(
  { usi, code, extendedType }: Pick<Finding, "usi" | "code" | "extendedType">,
  description: Description | undefined,
): string {
  if (!isOfChannel({ usi })) {
    const text = description?.unitDiagnoses.find((each) => each.usi === usi)?.codes[code];
    return `${text?.toLowerCase() ?? "vendor's diagnosis"} (${hex(usi, 4)}h: ${hex(code, 2)}h)`;
  }
  const known = description?.channelDiagnoses.find(({ errorType }) => errorType === code);
  const detail = known?.extended.find(({ errorType }) => errorType === extendedType)?.name;
  return `${[known?.name ?? STANDARD_ERRORS[code] ?? "diagnosis", detail ?? []].flat().join(": ").toLowerCase()} (${hex(code, 4)}h)`;
}
