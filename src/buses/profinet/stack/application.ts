/** What the stack needs of the device behind it. */
import { hex } from "../../../base/hex.js";
import type { Written } from "../../../storage/store.js";

export interface Place {
  readonly api: number;
  readonly slot: number;
  readonly subslot: number;
}

/** A submodule at its place, as a controller expects it or as the device has it. */
export interface Fitting extends Place {
  readonly moduleIdent: number;
  readonly ident: number;
  readonly inputSize: number;
  readonly outputSize: number;
}

export interface Submodule extends Fitting {
  readonly name: string;
  /** Writes its inputs into a frame, and returns whether they are good. */
  provide?(frame: Uint8Array, offset: number): boolean;
  /** `undefined` while the outputs are not valid. */
  consume?(outputs: Uint8Array | undefined): void;
  /** Both give `undefined` for an index that is not theirs, and throw a `Refusal`. */
  readRecord?(index: number): Uint8Array | undefined;
  /** One that has to wait for the memory returns "later", and then calls `done`. */
  writeRecord?(
    index: number,
    data: Uint8Array,
    isStartUp: boolean,
    done: Written,
  ): true | "later" | undefined;
}

export interface Identity {
  readonly vendorId: number;
  readonly deviceId: number;
  readonly stationType: string;
  readonly orderId: string;
  readonly hardwareRevision: number;
  readonly softwareVersion: readonly [number, number, number];
  readonly profileId: number;
  readonly profileType: number;
}

export interface Application {
  readonly identity: Identity;
  readonly serial: number;
  readonly submodules: readonly Submodule[];
  /** A connection begins. The device takes on what is expected of it, as far as it can. */
  plug(expected: readonly Fitting[]): void;
  /** What it could have been instead of a fitting that it is not, for the log. */
  adviceOn(expected: Fitting): string;
  /** Returns why the device cannot start, if it cannot. */
  parameterEnd(): string | undefined;
  /** Its stored data have been reset to the factory's. */
  reset(): void;
}

export const samePlace = (a: Place, b: Place): boolean =>
  a.api === b.api && a.slot === b.slot && a.subslot === b.subslot;
export const formatPlace = ({ slot, subslot }: Place): string =>
  `${slot}/${subslot < 0x8000 ? subslot : `${hex(subslot, 4)}h`}`;

export function fits(expected: Fitting, real: Fitting): boolean {
  const keys = ["moduleIdent", "ident", "inputSize", "outputSize"] as const;
  return samePlace(expected, real) && keys.every((key) => expected[key] === real[key]);
}

export const ACCESS_POINT: Place = { api: 0, slot: 0, subslot: 1 };
export const INTERFACE_SUBSLOT = 0x8000;
/** The device instance, in DCP and in the object's UUID. */
export const INSTANCE = 1;
