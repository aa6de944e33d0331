/** The inputs and outputs of an encoder: the manual, 7.2 to 7.9. */
import { byteAt, pieces, readBigEndian } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import type { Signals } from "../../../fieldbus/trace.js";
import { inputsOf, isMain, modulesAtStart, widthOf, type Module } from "../description/declaration.js";
import { PROFILE_MODULES } from "../description/profile.js";

const WIDTHS = [2, 4];
const PRESET_BIT = 0x80;

/** The bytes of one position, if the modules are those of an encoder. */
export function widthIn(identifiers: Uint8Array, modules: readonly Module[] = []): number | undefined {
  const [module] = modulesAtStart(identifiers, [...modules.filter(isMain), ...PROFILE_MODULES]);
  return module && widthOf(module);
}

/** The bytes at the start of the inputs that are positions, where the modules have other words too. */
export function positionBytesIn(
  identifiers: Uint8Array,
  modules: readonly Module[] = [],
): number | undefined {
  const [main] = modulesAtStart(identifiers, modules.filter(isMain));
  const width = widthIn(identifiers, modules);
  const rest = identifiers.subarray(1);
  const hasOthers = main
    ? inputsOf(main).length > 1 || (rest.length > 0 && !modulesAtStart(rest, modules.filter(isMagnet))[0])
    : rest.some((identifier) => widthOf({ identifier }) !== width);
  return hasOthers ? width : undefined;
}

const isMagnet = (module: Module): boolean =>
  !isMain(module) && inputsOf(module).every(({ signal }) => signal === "position");

export const asWidth = (bytes: number): number | undefined => (WIDTHS.includes(bytes) ? bytes : undefined);

export const fits = (data: Uint8Array, width: number | undefined): width is number =>
  width !== undefined && data.length > 0 && data.length % width === 0;

export const wordsIn = (data: Uint8Array, width: number): number[] =>
  pieces(data, width).map((word) => readBigEndian(word));

/** The first has the name, and the others a number behind it, from 2. */
export const signalsOf = (name: string, words: readonly number[]): Signals =>
  Object.fromEntries(words.map((word, i) => [i === 0 ? name : `${name}${i + 1}`, word]));

export function presetIn(outputs: Uint8Array, width: number): number | undefined {
  return byteAt(outputs, 0) & PRESET_BIT
    ? readBigEndian(outputs, 0, width) % 2 ** (8 * width - 1)
    : undefined;
}

export function tellOutputs(outputs: Uint8Array, width: number | undefined): string {
  const preset = fits(outputs, width) ? presetIn(outputs, width) : undefined;
  if (outputs.length === 0) return "";
  return `outputs ${bytesToHex(outputs)}${preset === undefined ? "" : `, preset to ${preset}`}`;
}
