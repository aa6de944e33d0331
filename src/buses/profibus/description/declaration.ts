/** What a GSD says, as plain data. The slave, the master, the GSD writer, the reference and the panel read these. */
import { readBigEndian, writeBigEndian } from "../../../base/bytes.js";
import { remainder } from "../../../base/math.js";
import { sizesOf } from "../stack/protocol.js";
import { STANDARD_BYTES } from "../stack/set-prm.js";

const WIDEST_POSITION = 4;

/** Some bits of a number of `size` bytes in Set_Prm. */
export interface Place {
  readonly byte: number;
  readonly size: number;
  readonly shift: number;
  readonly bits: number;
}

interface Described {
  /** The name that `read` takes. It is unique within a module. */
  readonly key: string;
  readonly name: string;
  /** In Set_Prm, counted from 1 as manuals do. */
  readonly byte: number;
  readonly default: number;
  readonly about: string;
  /** Where not every value within the limits is. */
  readonly allowed?: readonly number[];
}

interface Switch extends Described {
  readonly bit: number;
  readonly choices: readonly [string, string];
  /** The bit is 0 for the value 1. */
  readonly inverted?: boolean;
}

interface Count extends Described {
  readonly bit?: undefined;
  readonly limits: readonly [number, number];
  /** The most significant comes first. By default it is the four bytes from `byte` on. */
  readonly places?: readonly Place[];
}

export type UserParameter = Switch | Count;

export interface InputWord {
  /** In bytes. */
  readonly size: number;
  readonly signal: "position" | "speed" | "zero";
}

export interface Module {
  readonly name: string;
  readonly identifier: number;
  /** The identifiers after the first, where it has several. */
  readonly further?: readonly number[];
  /** By default they are one position. */
  readonly inputs?: readonly InputWord[];
  /** Of the whole of Set_Prm. A module that only follows another has none. */
  readonly parameterBytes?: number;
  readonly parameters: readonly UserParameter[];
  /** The user data beneath the parameters. By default they are 0. */
  readonly constants?: Uint8Array;
  /** The switches of the profile that it has no bit for, and that are always on. */
  readonly alwaysOn?: readonly string[];
  /** What each value of its parameter `code` stands for. */
  readonly codes?: ReadonlyMap<number, "binary" | "gray" | "cut-gray">;
  /** TR's encoders show such a module in their operating status. */
  readonly isTrMode?: boolean;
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
  /** In bytes, with the six standard ones. */
  readonly longestDiagnosis: number;
  /** The texts of the first bits of the device's own diagnosis. */
  readonly diagnosisBits: readonly string[];
}

/** The bytes of one position. */
export const widthOf = ({ identifier }: Pick<Module, "identifier">): number =>
  Math.min(sizesOf([identifier]).inputs, WIDEST_POSITION);

export const identifiersOf = ({ identifier, further = [] }: Module): number[] => [identifier, ...further];

export const inputsOf = (module: Module): readonly InputWord[] =>
  module.inputs ?? [{ size: widthOf(module), signal: "position" }];

export const isMain = ({ parameterBytes }: Module): boolean => parameterBytes !== undefined;

export const parameterOf = ({ parameters }: Module, key: string): UserParameter | undefined =>
  parameters.find((parameter) => parameter.key === key);

/** One for each key, as the first module that has it declares it. */
export function parametersOf(modules: readonly Module[]): UserParameter[] {
  const byKey = new Map<string, UserParameter>();
  for (const parameter of modules.flatMap(({ parameters }) => parameters))
    if (!byKey.has(parameter.key)) byKey.set(parameter.key, parameter);
  return [...byKey.values()];
}

/** The main module that can do most: a preset, the profile's class 2, 32 bits, and then further parameters. */
export function fullestModule(modules: readonly Module[]): Module {
  const merits = [
    (module: Module) => Number(isMain(module)),
    (module: Module) => Number(sizesOf(identifiersOf(module)).outputs > 0),
    (module: Module) => Number(parameterOf(module, "class2") !== undefined),
    widthOf,
    (module: Module) => module.parameterBytes ?? 0,
  ];
  return modules.reduce((best, each) =>
    (merits.map((merit) => merit(each) - merit(best)).find((lead) => lead !== 0) ?? 0) > 0 ? each : best,
  );
}

/** The modules that a list of identifiers can begin with, the longest first. */
export function modulesAtStart(identifiers: ArrayLike<number>, modules: readonly Module[]): Module[] {
  return modules
    .filter((module) => identifiersOf(module).every((identifier, i) => identifier === identifiers[i]))
    .sort((a, b) => identifiersOf(b).length - identifiersOf(a).length);
}

export const limitsOf = (parameter: UserParameter): readonly [number, number] =>
  parameter.bit === undefined ? parameter.limits : [0, 1];

export function placesOf(parameter: UserParameter): readonly Place[] {
  const { byte, bit } = parameter;
  if (bit !== undefined) return [{ byte, size: 1, shift: bit, bits: 1 }];
  return parameter.places ?? [{ byte, size: 4, shift: 0, bits: 32 }];
}

const bitsAt = (setPrm: Uint8Array, { byte, size, shift, bits }: Place): number =>
  Math.floor(readBigEndian(setPrm, byte - 1, size) / 2 ** shift) % 2 ** bits;

export function valueOf(parameter: UserParameter, setPrm: Uint8Array): number {
  let [value, span] = [0, 1];
  for (const place of placesOf(parameter)) {
    value = value * 2 ** place.bits + bitsAt(setPrm, place);
    span *= 2 ** place.bits;
  }
  if (parameter.bit !== undefined) return parameter.inverted ? 1 - value : value;
  return parameter.limits[0] < 0 && value >= span / 2 ? value - span : value;
}

/** A Set_Prm with nothing but the module's constants. */
export function constantsOf({
  parameterBytes = STANDARD_BYTES,
  constants = new Uint8Array(),
}: Pick<Module, "parameterBytes" | "constants">): Uint8Array {
  const setPrm = new Uint8Array(parameterBytes);
  setPrm.set(constants, STANDARD_BYTES);
  return setPrm;
}

/**
 * What follows the seven standard bytes of Set_Prm. Byte 8 belongs to the slave's chip.
 * @param values By the parameters' keys. Those that it lacks keep their defaults.
 */
export function userDataOf(module: Module, values: ReadonlyMap<string, number> = new Map()): Uint8Array {
  const setPrm = constantsOf(module);
  for (const parameter of module.parameters) {
    const value = values.get(parameter.key) ?? parameter.default;
    let rest = parameter.bit !== undefined && parameter.inverted ? 1 - value : value;
    for (const place of [...placesOf(parameter)].reverse()) {
      const { byte, size, shift, bits } = place;
      const change = (remainder(rest, 2 ** bits) - bitsAt(setPrm, place)) * 2 ** shift;
      writeBigEndian(setPrm, byte - 1, size, readBigEndian(setPrm, byte - 1, size) + change);
      rest = Math.floor(rest / 2 ** bits);
    }
  }
  return setPrm.slice(STANDARD_BYTES);
}
