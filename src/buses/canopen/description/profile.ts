/** The numbers of CiA 406 that a model, a master and a decoder share. */
import type { Address } from "../stack/dictionary/address.js";

export const PROFILE = 406;
/** The high word of 1000h. */
export const EncoderType = { singleTurn: 1, multiTurn: 2, linear: [7, 8, 9], multiSensor: 10 } as const;
/** The bits of 6000h and 6500h. */
export const Operating = { reversed: 0x1, diagnostics: 0x2, scaling: 0x4, measuresBackward: 0x8 } as const;
/** Where an encoder has its position: the usual entry, that of its first sensor, and that of 64 bits. */
export const POSITIONS: readonly Address[] = [0x6004_00, 0x6020_01, 0x6008_00];

/** The low word of 1000h. It is 0 for a device that names no profile. */
export function profileOf(deviceType: number): number {
  return deviceType & 0xffff;
}

export function isLinear(deviceType: number): boolean {
  return [...EncoderType.linear, EncoderType.multiSensor].some((type) => type === deviceType >>> 16);
}

/** A vendor's own scaling: `range` steps in `numerator / denominator` revolutions, while `mode` is 1. */
export type VendorGear = Readonly<
  Record<"mode" | "operating" | "range" | "numerator" | "denominator", Address>
>;

/** The C__582's manual, 9.1 to 9.2.2. */
export const TR_GEAR: VendorGear = {
  mode: 0x2000_00,
  operating: 0x2001_00,
  range: 0x2002_00,
  numerator: 0x2003_00,
  denominator: 0x2004_00,
};
