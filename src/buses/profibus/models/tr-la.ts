import { at } from "../../../base/errors.js";
import { floorTolerant } from "../../../base/math.js";
import { parseInteger } from "../../../base/parse.js";
import type { EncoderModel } from "../../../device/model.js";
import { rodOf } from "../../../device/nameplate.js";
import type { Geometry } from "../../../sensor/sensor.js";
import type { ProfibusSettings } from "../api.js";

const IDENT = 0xaaac;
const DEFAULT_STEP = 0.01;

export interface RodModel extends EncoderModel {
  readonly geometry: Geometry & { readonly kind: "linear" };
  readonly vendorName: string;
  readonly deviceName: string;
  readonly ident: number;
  /** Its length, in physical steps. */
  readonly steps: number;
}

/** TR-Electronic's LA/LP with up to twelve magnets. */
export function trLa(nameplate: Omit<ProfibusSettings, "model">): RodModel {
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
    // The manual, 8.2.2.18: it has no warnings.
    ratings: { topSpeed: Infinity, temperatures: [-Infinity, Infinity] },
    variants: ["length", "magnets", "step"],
  };
}
