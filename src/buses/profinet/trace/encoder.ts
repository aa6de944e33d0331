import { hex } from "../../../base/hex.js";
import type { Observation } from "../../../fieldbus/trace.js";
import { SENSOR_ERRORS } from "../description/encoder-profile.js";
import { G1Control, G1Status, LoneControl, LoneStatus, Status2 } from "../description/telegrams.js";
import { Control, ERROR_BITS, PresetControl, PresetStatus } from "../description/tr-profile.js";
import type { Station } from "./station.js";
import type { Word } from "./telegram.js";

type WithoutNode<T> = T extends unknown ? Omit<T, "node"> : never;
type Seen = WithoutNode<Observation>;

type Words = ReadonlyMap<string, Word>;
const NO_WORDS: Words = new Map();

/** A preset whose trigger is its value's top bit, which no bit confirms. */
interface Unconfirmed {
  readonly value: number;
  /** How far the shaft moved in the cycle before the trigger. */
  readonly step: number;
  cycles: number;
}

const has = (words: Words, name: string, bit: number): boolean => ((words.get(name)?.value ?? 0) & bit) !== 0;
const rises = (before: Words, after: Words, name: string, bit: number): boolean =>
  has(after, name, bit) && !has(before, name, bit);
const presetWordIn = (words: Words): Word | undefined =>
  [...words.values()].find(({ signal }) => signal.name.startsWith("G1_XIST_PRESET"));

/** Follows the words of one connection, in the encoder profile or in TR's, and says what they do. */
export class EncoderWatch {
  private inputs = NO_WORDS;
  private outputs = NO_WORDS;
  /** The value at the latest request for a preset. */
  private requested: number | undefined;
  private unconfirmed: Unconfirmed | undefined;
  private position: number | undefined;
  private step = 0;
  /** The errors that the inputs show, with their texts. */
  private errors = new Map<number, string>();

  constructor(
    private readonly device: Station,
    private readonly observe: (seen: Seen) => void,
  ) {}

  /** A device ignores outputs that are marked bad, and those of a controller in STOP. */
  takeOutputs(all: Words, isRunning: boolean): void {
    const before = this.outputs;
    const words = (this.outputs = isRunning
      ? new Map([...all].filter(([, { isGood }]) => isGood))
      : NO_WORDS);
    const rose = (name: string, bit: number): boolean => rises(before, words, name, bit);
    if (rose("G1_STW", G1Control.acknowledge) || rose("Control", Control.acknowledge))
      this.observe({ kind: "acknowledge" });
    const inOutputs = presetWordIn(words);
    if (rose("G1_STW", G1Control.preset)) {
      const { presetValue } = this.device;
      // A relative preset shifts the position, and an absolute one takes its 32 bits as unsigned.
      if (presetValue === undefined || has(words, "G1_STW", G1Control.relative)) this.requested = undefined;
      else this.requested = presetValue < 0 ? presetValue >>> 0 : presetValue;
    } else if (rose("Preset control", PresetControl.preset))
      this.requested = words.get("Preset value")?.value;
    else if (inOutputs && rose("STW2_ENC", LoneControl.preset)) this.requested = inOutputs.value;
    else if (inOutputs && !words.has("STW2_ENC")) this.watchTopBit(presetWordIn(before), inOutputs);
  }

  takeInputs(words: Words): void {
    const before = this.inputs;
    this.inputs = words;
    const rose = (name: string, bit: number): boolean => before.size > 0 && rises(before, words, name, bit);
    const isConfirmed = words.has("G1_ZSW")
      ? rose("G1_ZSW", G1Status.preset)
      : rose("ZSW2_ENC", LoneStatus.preset) || rose("Preset status", PresetStatus.done);
    if (isConfirmed)
      this.observe({ kind: "preset", ...(this.requested !== undefined && { value: this.requested }) });
    if (words !== before) this.watchErrors(words);
    const position = this.positionIn(words);
    if (position === undefined) return;
    const step = position - (this.position ?? position);
    if (this.unconfirmed) this.awaitPreset(this.unconfirmed, position);
    [this.position, this.step] = [position, step];
    this.observe({ kind: "position", position });
  }

  /** XIST1 may lack the offset of the presets, so it counts only for a controller that does not ask for XIST2. */
  private positionIn(words: Words): number | undefined {
    if (has(words, "G1_ZSW", G1Status.error | G1Status.parked) || has(words, "Status", ERROR_BITS.position))
      return undefined;
    if (words.has("ZSW2_ENC") && !words.has("G1_ZSW") && !has(words, "ZSW2_ENC", LoneStatus.positionValid))
      return undefined;
    const isAbsolute = has(words, "G1_ZSW", G1Status.absolute);
    const isAwaited = !isAbsolute && has(this.outputs, "G1_STW", G1Control.absolute);
    const word =
      words.get("G1_XIST3") ??
      words.get("Position") ??
      (isAwaited ? undefined : words.get(isAbsolute ? "G1_XIST2" : "G1_XIST1"));
    return word?.isGood ? word.value : undefined;
  }

  private watchErrors(words: Words): void {
    const errors = new Map<number, string>();
    const code = words.get("G1_XIST2")?.value ?? 0;
    if (has(words, "G1_ZSW", G1Status.error))
      errors.set(code, `${SENSOR_ERRORS[code] ?? "sensor error"} (${hex(code, 4)}h)`);
    else if (!words.has("G1_ZSW") && has(words, "ZSW2_ENC", Status2.fault))
      errors.set(Status2.fault, "ZSW2 shows a fault");
    for (const [name, bit] of Object.entries(ERROR_BITS))
      if (has(words, "Status", bit)) errors.set(bit, `${name} error`);
    for (const [code, text] of this.errors)
      if (!errors.has(code)) this.observe({ kind: "alarm", appears: false, code, text });
    for (const [code, text] of errors)
      if (!this.errors.has(code)) this.observe({ kind: "alarm", appears: true, code, text });
    this.errors = errors;
  }

  private watchTopBit(before: Word | undefined, { bits, signal }: Word): void {
    const width = 8 * signal.size - 1;
    const isRaised = (word = 0n): boolean => word >> BigInt(width) > 0n;
    if (!isRaised(bits)) this.unconfirmed = undefined;
    else if (!isRaised(before?.bits))
      this.unconfirmed = { value: Number(BigInt.asUintN(width, bits)), step: Math.abs(this.step), cycles: 0 };
  }

  /** It counts as done when the position is no further from the value than the shaft has moved. */
  private awaitPreset(preset: Unconfirmed, position: number): void {
    if (Math.abs(position - preset.value) > 2 * preset.step * (++preset.cycles + 1) + 2) return;
    this.unconfirmed = undefined;
    this.observe({ kind: "preset", value: preset.value });
  }
}
