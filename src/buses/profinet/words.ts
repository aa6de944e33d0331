/** The cyclic data of a device, word by word, for people to look at. */
import { ByteReader } from "../../base/byte-reader.js";
import { kebabCase } from "../../base/text.js";
import type { Fact } from "../../device/view.js";
import type { Signal } from "./description/description.js";
import type { Rack } from "./models/rack.js";

export interface Word {
  readonly signal: Signal;
  /** Its bits, as they go over the wire. */
  readonly value: bigint;
}

export function wordsOf({ submodules }: Rack): Word[] {
  const paired = (signals: readonly Signal[] = [], values: readonly (number | bigint)[] = []): Word[] =>
    signals
      .slice(0, values.length)
      .map((signal, i) => ({ signal, value: BigInt.asUintN(8 * signal.size, BigInt(values[i] ?? 0)) }));
  return submodules.flatMap(({ kind, behaviour, outputs }) => [
    ...paired(kind.inputs, behaviour.inputs?.()),
    ...paired(kind.outputs, outputs && valuesIn(outputs, kind.outputs)),
  ]);
}

function valuesIn(bytes: Uint8Array, signals: readonly Signal[] = []): bigint[] {
  const reader = new ByteReader(bytes);
  return signals.map(({ size }) => reader.bigint(size));
}

/** A word with named bits is a row of lamps, highest bit first. */
export function factOf({ signal: { name, size, signed, bits }, value }: Word): Fact {
  if (!bits) return { name, text: `${signed ? BigInt.asIntN(8 * size, value) : value}`, tone: "bits" };
  const named = Object.entries(bits).sort(([, a], [, b]) => b - a);
  return {
    name,
    lamps: named.map(([label, bit]) => [
      `${Math.log2(bit)} ${kebabCase(label).replaceAll("-", " ")}`,
      (Number(value) & bit) !== 0,
    ]),
  };
}
