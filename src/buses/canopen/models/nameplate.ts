import type { CommonNameplate } from "../../../device/api.js";
import type { SharedIdentity } from "../stack/identity.js";

export const MODEL_NAMES = ["tr-c582", "cia406", "linear"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];
export const DRIVE_MODEL = "cia402-drive";

export const OPTIONS = ["ssi", "preset-inputs", "incremental", "display"] as const;
export type Option = (typeof OPTIONS)[number];

export interface Nameplate extends CommonNameplate {
  /** What a `tr-c582` is fitted with. */
  readonly options?: readonly Option[];
  /** Switches set node-ID and bit rate, and LSS is off. */
  readonly dipSwitches?: boolean;
}

/** @internal */
export function identityOf(nameplate: Nameplate, own: SharedIdentity): SharedIdentity {
  return {
    deviceType: own.deviceType,
    vendorId: nameplate.vendorId ?? own.vendorId,
    productCode: nameplate.productCode ?? own.productCode,
    revision: nameplate.revision ?? own.revision,
    serial: nameplate.serial,
    deviceName: nameplate.deviceName ?? own.deviceName,
    hardwareVersion: nameplate.hardwareVersion ?? own.hardwareVersion,
    softwareVersion: nameplate.softwareVersion ?? own.softwareVersion,
  };
}
