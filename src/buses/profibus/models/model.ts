import type { DescriptionFile } from "../../../device/device.js";
import type { EncoderModel } from "../../../device/model.js";
import type { Module } from "../description/declaration.js";

/** An encoder of the PNO's profile, classes 1 and 2. */
export interface DpModel extends EncoderModel {
  readonly vendorName: string;
  readonly deviceName: string;
  readonly ident: number;
  /** Its length or all its revolutions, in physical steps. */
  readonly steps: number;
  readonly modules: readonly Module[];
  readonly mostModules: number;
  /** In bytes, with the six standard ones. */
  readonly longestDiagnosis: number;
  /** The bits of `Alarm` that it can set. */
  readonly alarms: number;
  /** The upper bits of Set_Prm's byte 8 that it takes, such as those of DP-V1 and fail-safe. */
  readonly statusBits?: number;
  /** A master in the state Clear may send it no outputs. */
  readonly isFailSafe?: boolean;
  /** The vendor's GSD that it was made from. */
  readonly file?: DescriptionFile;
}

/** The profile's warnings are not simulated, and the LA/LP has none (its manual, 8.2.2.18). */
export const NO_RATINGS: EncoderModel["ratings"] = {
  topSpeed: Infinity,
  temperatures: [-Infinity, Infinity],
};
