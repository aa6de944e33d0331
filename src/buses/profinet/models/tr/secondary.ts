import type { Outputs } from "../../../../device/outputs.js";
import { saturated, type Channel } from "../../../../encoder/channel.js";
import { IncrementalOutput } from "../../../../encoder/incremental.js";
import { ssiWord } from "../../../../encoder/ssi.js";
import { numberIn, type NonVolatile, type Stored } from "../../../../storage/stored.js";
import type { Adaptation } from "../declaration.js";
import { WrittenRecord } from "../written-record.js";
import { END_SWITCHES, INCREMENTAL, PRESET_SWITCHES, SSI } from "./records.js";

const SSI_CODES = ["gray", "binary", "cut-gray"] as const;
const SSI_CONTENTS = ["position", "speed", "position+speed"] as const;
const MONO_TIMES_US = [20, 15, 50, 500];
/** The lengths are in quarters of a period. */
const K0_LENGTHS = [1, 2, 3, 4, 8, 16];

/** The SSI and incremental outputs, and the values of the preset inputs (TR 8.4.5). */
export class SecondaryInterface {
  readonly ssi: WrittenRecord<keyof typeof SSI.fields>;
  readonly switches: WrittenRecord<keyof typeof PRESET_SWITCHES.fields>;
  readonly incremental: WrittenRecord<keyof typeof INCREMENTAL.fields>;
  readonly records: readonly WrittenRecord<string>[];
  private readonly tracks = new IncrementalOutput();
  private readonly zeroPulse: Stored<number>;

  constructor(
    private readonly channel: Channel,
    eeprom: NonVolatile,
    adapt: Adaptation,
  ) {
    this.ssi = new WrittenRecord(adapt(SSI));
    this.switches = new WrittenRecord(adapt(PRESET_SWITCHES));
    this.incremental = new WrittenRecord(adapt(INCREMENTAL));
    this.records = [this.ssi, new WrittenRecord(END_SWITCHES), this.switches, this.incremental];
    this.zeroPulse = eeprom.stored("zeroPulse", (record) => numberIn(record) ?? 0);
  }

  activate(): void {
    const { phase, pulses, k0Condition, k0Length } = this.incremental.values;
    const zeroAt = { k1: !(k0Condition & 1), k2: !(k0Condition & 2) };
    Object.assign(this.tracks, { pulses, k1Leads: phase === 0, zeroAt, zeroLength: K0_LENGTHS[k0Length] });
  }

  presetOf(input: number): number {
    return this.switches.values[input === 1 ? "presetSwitch1" : "presetSwitch2"];
  }

  /** Puts K0 that many pulses on from where the shaft is. Returns false for more than a revolution has. */
  setZeroPulse(pulses: number): boolean {
    if (pulses > this.tracks.pulses) return false;
    // The status byte does not acknowledge this (TR 8.4.5.4.6).
    const { axis, element } = this.channel;
    this.zeroPulse.write(this.tracks.originFor(element.positionAt(axis.position), pulses), () => {});
    return true;
  }

  outputs(speed: number): Outputs {
    const { position, range = 1n, axis, element } = this.channel;
    this.tracks.origin = this.zeroPulse.value;
    const { ssiCode, ssiBits: bits, ssiMonoTime, ssiOutput } = this.ssi.values;
    const [code = "gray", content = "position"] = [SSI_CODES[ssiCode], SSI_CONTENTS[ssiOutput - 1]];
    const word = ssiWord({ content, code, bits }, { position, range, speed: saturated(speed, 16) });
    return {
      ssi: {
        word: word.toString(2).padStart(bits, "0"),
        code,
        content,
        monoTimeUs: MONO_TIMES_US[ssiMonoTime] ?? 0,
      },
      incremental: {
        ...this.tracks.tracksAt(element.positionAt(axis.position)),
        pulses: this.tracks.pulses,
        level: this.incremental.values.level ? "HTL" : "TTL",
      },
    };
  }
}
