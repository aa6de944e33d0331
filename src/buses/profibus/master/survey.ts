import { unlessRefused } from "../../../fieldbus/master/error.js";
import { valuesOf, type Survey } from "../../../fieldbus/master/survey.js";
import type { Task } from "../../../time/task.js";
import {
  OperatingStatus,
  positionsIn,
  readEncoderDiagnosis,
  type EncoderDiagnosis,
} from "../description/profile.js";
import { sizesOf } from "../stack/protocol.js";
import type { Station } from "./station.js";

export interface DpSurvey extends Survey {
  readonly address: number;
  readonly ident: number;
  readonly modules: number;
  readonly shown: EncoderDiagnosis | undefined;
}

export function* surveySlave(station: Station, withPosition: boolean): Task<DpSurvey> {
  const { ident, data } = yield* station.slaveDiag();
  const [shown, identifiers] = [readEncoderDiagnosis(data), yield* station.getCfg()];
  const inputs = withPosition ? yield* unlessRefused(station.rdInp()) : undefined;
  const width = sizesOf(identifiers.subarray(0, 1)).inputs;
  return {
    address: station.address,
    ident,
    modules: identifiers.length,
    shown,
    values: valuesOf({
      address: station.address,
      "product-code": ident,
      modules: identifiers.length,
      kind: shown?.kind,
      resolution: shown?.resolution,
      revolutions: shown?.revolutions,
      units: shown?.unitsPerRevolution,
      range: shown?.range,
      offset: shown?.offset,
    }),
    position: inputs && width > 0 ? positionsIn(inputs, width)[0] : undefined,
    startedWith: shown && parametersIn(shown),
    gaps:
      shown?.range === undefined
        ? [
            "its size, offset and serial number, which it shows only when started in class 2; give its master's --parameters",
          ]
        : [],
  };
}

function parametersIn({
  operatingStatus,
  kind,
  range,
  unitsPerRevolution = 0,
}: EncoderDiagnosis): Record<string, number> {
  const isOn = (bit: number): boolean => (operatingStatus & bit) !== 0;
  return {
    "code-sequence": Number(isOn(OperatingStatus.decreasing)),
    ...(!isOn(OperatingStatus.class2) && { class2: 0 }),
    ...(isOn(OperatingStatus.scaling) &&
      range && { scaling: 1, range, ...(kind !== "linear" && { units: unitsPerRevolution }) }),
  };
}
