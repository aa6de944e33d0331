import { at } from "../../../base/errors.js";
import { floorTolerant } from "../../../base/math.js";
import { parseInteger } from "../../../base/parse.js";
import { rodOf } from "../../../device/nameplate.js";
import { MOST_MAGNETS } from "../../../sensor/sensor.js";
import type { ProfibusSettings } from "../api.js";
import { Alarm, DiagnosisLength } from "../description/profile.js";
import { NO_RATINGS, type DpModel } from "./model.js";
import { MODULES } from "./modules.js";

const IDENT = 0xaaac;
export const DEFAULT_STEP = 0.01;

/** TR-Electronic's LA/LP with up to twelve magnets. */
export function trLa(nameplate: Omit<ProfibusSettings, "model">): DpModel {
  const { step = DEFAULT_STEP, productCode = IDENT } = nameplate;
  const geometry = rodOf(nameplate);
  const stepsPerUnit = Math.round(1 / step);
  return {
    name: "tr-la-profibus",
    vendorName: "TR-Electronic",
    deviceName: "TR LA/LP X12 Multisensor",
    ident: at("product-code", () => parseInteger(productCode, 0, 0xffff)),
    geometry,
    resolution: { stepsPerUnit },
    rodScale: `${geometry.length} mm in steps of ${step} mm`,
    steps: floorTolerant(geometry.length * stepsPerUnit),
    ratings: NO_RATINGS,
    modules: MODULES,
    mostModules: MOST_MAGNETS,
    // The manual, 8.2.2.18: bytes 58 to 63 are optional, and left out.
    longestDiagnosis: DiagnosisLength.class2,
    alarms: Alarm["position error"],
    variants: ["length", "magnets", "step"],
  };
}
