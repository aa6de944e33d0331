/** How modules and their parameters are declared. The slave, the GSD, the reference and the panel read these. */
import { byteAt, readBigEndian, writeBigEndian } from "../../../base/bytes.js";

interface Described {
  readonly name: string;
  /** In Set_Prm, counted from 1 as manuals do. */
  readonly byte: number;
  readonly default: number;
  readonly about: string;
}

export type UserParameter =
  | (Described & { readonly bit: number; readonly choices: readonly [string, string] })
  | (Described & { readonly bit?: undefined; readonly limits: readonly [number, number] });

export interface Module {
  readonly name: string;
  readonly identifier: number;
  /** Of the whole of Set_Prm. A module that only follows another has none. */
  readonly parameterBytes?: number;
  readonly parameters: readonly UserParameter[];
}

/** Where a module's own bytes begin in Set_Prm. */
export const FIRST_MODULE_BYTE = 9;

export function valueOf({ byte, bit }: UserParameter, setPrm: Uint8Array): number {
  return bit === undefined ? readBigEndian(setPrm, byte - 1, 4) : (byteAt(setPrm, byte - 1) >> bit) & 1;
}

/** A module's own bytes of Set_Prm, as delivered. */
export function defaultsOf({ parameterBytes = FIRST_MODULE_BYTE - 1, parameters }: Module): Uint8Array {
  const bytes = new Uint8Array(parameterBytes - FIRST_MODULE_BYTE + 1);
  for (const { byte, bit, default: value } of parameters) {
    const offset = byte - FIRST_MODULE_BYTE;
    if (bit === undefined) writeBigEndian(bytes, offset, 4, value);
    else bytes[offset] = byteAt(bytes, offset) | (value << bit);
  }
  return bytes;
}
