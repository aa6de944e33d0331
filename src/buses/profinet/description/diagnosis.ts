import { hex } from "../../../base/hex.js";
import { isOfChannel, type Finding } from "../stack/diagnosis.js";
import type { Description } from "./description.js";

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
  return `${[known?.name ?? "diagnosis", detail ?? []].flat().join(": ").toLowerCase()} (${hex(code, 4)}h)`;
}
