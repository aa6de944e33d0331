/** What the stack needs of the device behind it. */
import { hex } from "../../../base/hex.js";
import type { Written } from "../../../storage/store.js";

export interface Place {
  readonly api: number;
  readonly slot: number;
  readonly subslot: number;
}

/** A submodule at its place, as a controller expects it or as the device has it. */
export interface PlacedSubmodule extends Place {
  readonly moduleIdent: number;
  readonly ident: number;
  readonly inputSize: number;
  readonly outputSize: number;
}

export interface Submodule extends PlacedSubmodule {
  readonly name: string;
  /** Writes its inputs into a frame, and returns whether they are good. */
  provide?(frame: Uint8Array, offset: number): boolean;
  /** The outputs are `undefined` while they are not valid. */
  consume?(outputs: Uint8Array | undefined): void;
  /** Reading and writing return `undefined` for an index that the submodule lacks, and may throw a `Refusal`. */
  readRecord?(index: number): Uint8Array | undefined;
  /** A write that has to wait for the memory returns "later", and then calls `done`. */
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
  /** Where it is not `INSTANCE`. */
  readonly instance?: number;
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
  /** Plugs the submodules that a new connection expects, as far as the device has them. */
  plug(expected: readonly PlacedSubmodule[]): void;
  /** Says, for the log, what the device offers in place of an expected submodule that it lacks. */
  adviceOn(expected: PlacedSubmodule): string;
  /** Returns why the device cannot start, if it cannot. */
  parameterEnd(): string | undefined;
  /** Is called after a factory reset has cleared the stored data. */
  reset(): void;
}

export const samePlace = (a: Place, b: Place): boolean =>
  a.api === b.api && a.slot === b.slot && a.subslot === b.subslot;
export const formatPlace = ({ slot, subslot }: Place): string =>
  `${slot}/${subslot < 0x8000 ? subslot : `${hex(subslot, 4)}h`}`;

export function fits(expected: PlacedSubmodule, real: PlacedSubmodule): boolean {
  const keys = ["moduleIdent", "ident", "inputSize", "outputSize"] as const;
  return samePlace(expected, real) && keys.every((key) => expected[key] === real[key]);
}

export const ACCESS_POINT: Place = { api: 0, slot: 0, subslot: 1 };
export const INTERFACE_SUBSLOT = 0x8000;
/** The device instance, in DCP and in the object's UUID. */
export const INSTANCE = 1;
