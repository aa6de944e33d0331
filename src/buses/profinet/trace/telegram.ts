/** Takes the data of one cyclic frame apart, and puts them in words. */
import { ByteReader } from "../../../base/byte-reader.js";
import { byteAt, namesOf } from "../../../base/bytes.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { sequence } from "../../../base/math.js";
import type { Signals } from "../../../fieldbus/trace.js";
import type { Signal } from "../description/description.js";
import { SIGN_OF_LIFE_SHIFT } from "../description/telegrams.js";
import { formatPlace, samePlace } from "../stack/application.js";
import { Direction, sizeIn, type Iocr } from "../stack/connect-request.js";
import { DataStatus, GOOD } from "../stack/provider.js";
import type { Submodule } from "./station.js";
import { shown, spaced } from "./words.js";

const WITH_SIGN_OF_LIFE = ["STW2_ENC", "ZSW2_ENC"];

export interface Word {
  readonly signal: Signal;
  /** Its bits, as they go over the wire. */
  readonly bits: bigint;
  readonly value: number;
  /** The frame is valid, and the submodule's IOPS is good. */
  readonly isGood: boolean;
}

export interface Telegram {
  /** By name. Where a name comes twice, the later one has its place after it, as in `G1_XIST1@2/2`. */
  readonly words: ReadonlyMap<string, Word>;
  readonly signals: Signals;
  readonly text: string;
  /** It differs between two frames exactly if they say something different. */
  readonly digest: string;
  /** The data status, and which submodules are marked bad. */
  readonly state: string;
}

export function tellDataStatus(status: number): string {
  return [
    status & DataStatus.run ? "RUN" : "STOP",
    status & DataStatus.valid ? [] : "invalid",
    status & DataStatus.primary ? [] : "backup",
    status & DataStatus.noProblem ? [] : "station problem",
  ]
    .flat()
    .join(", ");
}

/** Without the Connect, nothing is known of the data. */
export function rawTelegram(data: Uint8Array, status: number): Telegram {
  const state = tellDataStatus(status);
  return {
    words: new Map(),
    signals: {},
    text: `${state} ${shown(data)}`,
    digest: state + bytesToHex(data),
    state,
  };
}

export function readTelegram(
  data: Uint8Array,
  status: number,
  iocr: Iocr,
  submodules: readonly Submodule[],
): Telegram {
  const words = new Map<string, Word>();
  const [parts, digest, bad]: [string[], string[], string[]] = [[], [], []];
  for (const { expected, offset } of iocr.data) {
    const [size, place] = [sizeIn(iocr.direction, expected), formatPlace(expected)];
    const bytes = data.subarray(offset, offset + size);
    const hasGoodIops = !expected.hasStatus || (byteAt(data, offset + size) & GOOD) !== 0;
    if (!hasGoodIops) bad.push(place);
    const item =
      bytes.length === size ? submodules.find((each) => samePlace(each, expected))?.item : undefined;
    if (!item && size > 0) {
      parts.push(`${place} ${shown(bytes)}`);
      digest.push(bytesToHex(bytes));
    }
    const reader = new ByteReader(bytes);
    for (const signal of (iocr.direction === Direction.input ? item?.inputs : item?.outputs) ?? []) {
      const bits = reader.bigint(signal.size);
      const value = Number(signal.signed ? BigInt.asIntN(8 * signal.size, bits) : bits);
      const word = { signal, bits, value, isGood: hasGoodIops && (status & DataStatus.valid) !== 0 };
      const name = words.has(signal.name) ? `${signal.name}@${place}` : signal.name;
      words.set(name, word);
      parts.push(`${name} ${tellWord(word)}`);
      digest.push(`${steadyBits(word)}`);
    }
  }
  const unconsumed = iocr.statuses
    .filter(({ expected, offset }) => expected.hasStatus && !(byteAt(data, offset) & GOOD))
    .map(({ expected }) => formatPlace(expected));
  const flaws = [
    tellBad("IOPS", bad, iocr.data.length),
    tellBad("IOCS", unconsumed, iocr.statuses.length),
  ].join("");
  const state = tellDataStatus(status) + flaws;
  return {
    words,
    signals: Object.fromEntries([...words].map(([name, { value }]) => [name, value])),
    text: parts.length > 0 ? `${state}: ${parts.join(", ")}` : state,
    digest: `${state} ${digest.join()}`,
    state,
  };
}

/** Names each bit of a control or status word that has changed. */
export function changedBits(before: Telegram, after: Telegram): string[] {
  return [...after.words].flatMap(([name, word]) => {
    const [earlier, { bits: named, size }] = [before.words.get(name), word.signal];
    const changed = named && earlier ? Number(steadyBits(word) ^ steadyBits(earlier)) : 0;
    if (changed === 0) return [];
    return sequence(0, 8 * size - 1)
      .filter((bit) => changed & (1 << bit))
      .map((bit) => {
        const [label] = namesOf(named ?? {}, 1 << bit);
        return `${name} bit ${bit}${label ? ` (${spaced(label)})` : ""} ${word.value & (1 << bit) ? "rises" : "falls"}`;
      });
  });
}

function tellBad(name: string, places: readonly string[], count: number): string {
  if (places.length === 0) return "";
  return places.length === count ? `, every ${name} bad` : `, ${name} bad at ${places.join(" ")}`;
}

function tellWord({ signal, bits, value }: Word): string {
  const digits = `${hex(bits, 2 * signal.size)}h`;
  // A preset value's top bit may be its trigger, which a decimal number would hide.
  if (!signal.bits)
    return signal.name.startsWith("G1_XIST_PRESET") ? digits : `${signal.signed ? value : bits}`;
  const names = namesOf(signal.bits, value).map(spaced);
  return names.length > 0 ? `${digits} (${names.join(", ")})` : digits;
}

/** A sign of life counts on in each frame, and is no news. */
function steadyBits({ signal, bits }: Word): bigint {
  return WITH_SIGN_OF_LIFE.includes(signal.name) ? BigInt.asUintN(SIGN_OF_LIFE_SHIFT, bits) : bits;
}
