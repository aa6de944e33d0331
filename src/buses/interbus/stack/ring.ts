/** INTERBUS has no addresses: it is one shift register, which runs through all devices. */
import { crcOf } from "./crc.js";

/** What a device puts into its stretch of the register. */
export interface Latch {
  readonly value: number;
  /** One of its bits is inverted on the way. */
  readonly isGarbled?: boolean;
}

export interface Participant {
  /** Its code in bits 0 to 7, and its number of words in 8 to 12. */
  readonly idWord: number;
  /** Whether it passes anything on. */
  readonly isAlive: boolean;
  /** `undefined` from one that keeps its words to itself. */
  latch(): Latch | undefined;
  take(outputs: number): void;
}

export interface Stream {
  readonly words: Uint16Array;
  crc: number;
}

export const lengthOf = (idWord: number): number => (idWord >> 8) & 0x1f;

export class Ring {
  private readonly sizes: readonly number[];
  /** In the order in which it reaches the master: the last device's high word is first. */
  private readonly register: Uint16Array;
  /** Whether the outputs in the register came with a sound CRC. */
  private isSound = false;

  /** The first is next to the master. */
  constructor(readonly devices: readonly Participant[]) {
    this.sizes = devices.map(({ idWord }) => lengthOf(idWord));
    this.register = new Uint16Array(this.sizes.reduce((sum, size) => sum + size, 0));
  }

  /** The ID cycle: the devices' ID words, or the place of the first that is dead, from 1. */
  identify(): number[] | number {
    return this.devices.findIndex(({ isAlive }) => !isAlive) + 1 || this.devices.map(({ idWord }) => idWord);
  }

  /** Latches the inputs, and shifts `out` in and them into `back`. Returns the place of a break, or 0. */
  shift(out: Stream, back: Stream): number {
    const { devices, register, sizes } = this;
    let [end, garbledAt] = [register.length, -1];
    for (let i = 0; i < devices.length; i++) {
      const latch = devices[i]?.latch();
      if (!latch) return i + 1;
      if (latch.isGarbled) garbledAt = end - 1;
      register[--end] = latch.value;
      if (sizes[i] === 2) register[--end] = latch.value >>> 16;
    }
    // One word more goes in than the ring holds, so the first comes back behind the inputs.
    back.words.set(register);
    back.words[register.length] = out.words[0] ?? 0;
    register.set(out.words.subarray(1));
    back.crc = crcOf(back.words);
    if (garbledAt >= 0) back.words[garbledAt] = (back.words[garbledAt] ?? 0) ^ 1;
    this.isSound = crcOf(out.words) === out.crc;
    return 0;
  }

  /** The master has found the cycle good, so the devices take their outputs, if they have too. */
  confirm(): boolean {
    const { devices, register, sizes, isSound } = this;
    for (let i = 0, end = register.length; isSound && i < devices.length; end -= sizes[i++] ?? 0) {
      const high = sizes[i] === 2 ? (register[end - 2] ?? 0) : 0;
      devices[i]?.take(high * 0x10000 + (register[end - 1] ?? 0));
    }
    return isSound;
  }

  /** A break puts the outputs of every device to 0. */
  reset(): void {
    for (const device of this.devices) device.take(0);
  }
}
