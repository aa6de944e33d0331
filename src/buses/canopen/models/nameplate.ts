import type { SharedIdentity } from "../stack/identity.js";

export const MODEL_NAMES = ["tr-c582", "cia406", "linear"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** The length is in millimetres. */
export const LARGEST = { resolution: 2 ** 24, revolutions: 2 ** 24, length: 20_000 };

export const OPTIONS = ["ssi", "preset-inputs", "incremental", "display"] as const;
export type Option = (typeof OPTIONS)[number];

/** What is fixed when an encoder is built. Whatever is left out is the model's own. */
export interface Nameplate {
  /** 1018h:1 */
  readonly vendorId?: number;
  /** 1018h:2 */
  readonly productCode?: number;
  /** 1018h:3 */
  readonly revision?: number;
  /** 1018h:4 */
  readonly serial?: number;
  /** 1008h */
  readonly deviceName?: string;
  /** 1009h */
  readonly hardwareVersion?: string;
  /** 100Ah */
  readonly softwareVersion?: string;
  /** Physical steps in a revolution. */
  readonly resolution?: number;
  readonly singleTurn?: boolean;
  /** Physical revolutions of a multi-turn `cia406`. */
  readonly revolutions?: number;
  /** Of a rod, in millimetres. */
  readonly length?: number;
  readonly magnets?: number;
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
