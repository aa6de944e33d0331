/** What a GSD says, as plain data. The slave, the master, the GSD writer, the reference and the panel read these. */
import { byteAt, readBigEndian, writeBigEndian } from "../../../base/bytes.js";
import { sizesOf } from "../stack/protocol.js";
import { STANDARD_BYTES } from "../stack/set-prm.js";

interface Described {
  /** It is unique within a slave. */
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

export interface SlaveDescription {
  readonly fileName: string;
  readonly vendorName: string;
  readonly modelName: string;
  /** The folder of a configuration tool's catalogue, below the encoders. */
  readonly family: string;
  readonly ident: number;
  /** In kbit/s. */
  readonly bitRates: readonly number[];
  /** A main module, which has parameters, fills the first slot. The others follow it, one for each further position. */
  readonly modules: readonly Module[];
  readonly mostModules: number;
  /** The number of modules that this device needs, where that is known. A GSD does not say it. */
  readonly slots?: number;
  /** By the names that `read` takes. */
  readonly parameters: Readonly<Record<string, UserParameter>>;
  /** In bytes, with the six standard ones. */
  readonly longestDiagnosis: number;
  /** The texts of the first bits of the device's own diagnosis. */
  readonly diagnosisBits: readonly string[];
}

/** The bytes of one position. */
export const widthOf = ({ identifier }: Module): number => sizesOf([identifier]).inputs;

export const hasParameter = ({ parameters }: Module, { name }: UserParameter): boolean =>
  parameters.some((own) => own.name === name);

/** The main module with the most parameters. */
export function fullestModule(modules: readonly Module[]): Module {
  return modules.reduce((best, each) =>
    (each.parameterBytes ?? 0) > (best.parameterBytes ?? 0) ? each : best,
  );
}

export function valueOf({ byte, bit }: UserParameter, setPrm: Uint8Array): number {
  return bit === undefined ? readBigEndian(setPrm, byte - 1, 4) : (byteAt(setPrm, byte - 1) >> bit) & 1;
}

/**
 * What follows the seven standard bytes of Set_Prm. Byte 8 belongs to the slave's chip, and is 0.
 * @param values By the parameters' names. Those that it lacks keep their defaults.
 */
export function userDataOf(
  { parameterBytes = STANDARD_BYTES, parameters }: Module,
  values: ReadonlyMap<string, number> = new Map(),
): Uint8Array {
  const setPrm = new Uint8Array(parameterBytes);
  for (const { name, byte, bit, default: initial } of parameters) {
    const value = values.get(name) ?? initial;
    if (bit === undefined) writeBigEndian(setPrm, byte - 1, 4, value);
    else setPrm[byte - 1] = byteAt(setPrm, byte - 1) | (value << bit);
  }
  return setPrm.slice(STANDARD_BYTES);
}
