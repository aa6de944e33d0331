/** Profile K3 of ENCOM, with TR's reading back. The manual, 2.4.3 and 3. */
import type { Row } from "../../../device/table.js";
import { rotaryScaling } from "../../../encoder/scaling.js";
import type { Stored } from "../../../storage/stored.js";
import { fromGray, fromSignedWord, gray, has, signedWord } from "../description/codes.js";
import {
  Control,
  isGray,
  isReversed,
  isSigned,
  K3_KEYS,
  K3_PARAMETERS,
  keyOfNumber,
  Malfunction,
  NUMBER_SHIFT,
  numberIn,
  rangeOf,
  Status,
  VALUE_BITS,
  type K3Set,
} from "../description/k3.js";
import { ID_WORDS } from "../description/profiles.js";
import { mistakeIn } from "./k3-control.js";
import {
  deliveredSet,
  fitsSignedWord,
  fittingShift,
  flawOfOffset,
  flawOfScaling,
  flawOfSet,
  withWord,
  wordOf,
} from "./k3-parameters.js";
import type { Profile, ProfileKind, ProfileParts } from "./profile.js";
import { Records, setIn } from "./records.js";

export const K3_RECORD = "k3";
const BUSY = Status.invalid + Status.parameters;

class K3Profile implements Profile {
  private readonly stored: Stored<K3Set | undefined>;
  private readonly delivered: K3Set;
  /** What has been written since the last enable, and an unknown number among it. */
  private pending: { readonly set: K3Set; readonly unknown?: number } | undefined;
  private malfunction: number;
  /** While it is set, the IN word carries this in place of the position. */
  private answer: number | undefined;
  private isShifting = false;

  constructor(private readonly parts: ProfileParts) {
    const { channel, eeprom, log } = parts;
    const records = new Records(parts);
    this.delivered = deliveredSet(channel.resolution);
    this.stored = records.open(K3_RECORD, (record) => {
      const set = setIn(record, K3_KEYS);
      return set && !flawOfScaling(set, channel.resolution) ? set : undefined;
    });
    const isDefective = records.areDefective || (eeprom.damaged && !records.exist);
    this.malfunction = isDefective ? Malfunction.memory : Malfunction.none;
    // Earlier releases took such an offset, and the positions that it gives must not change.
    const cause = flawOfOffset(this.active);
    if (cause) log.warn("the stored parameters stay in effect, but would now be refused", { cause });
    this.activate();
  }

  private get active(): K3Set {
    return this.stored.value ?? this.delivered;
  }

  get state(): Profile["state"] {
    return this.pending || this.isShifting ? "parameters" : this.malfunction ? "malfunction" : "operation";
  }

  get position(): number {
    const { active, code, measured } = this;
    const sent = this.parts.channel.asSent(code) & VALUE_BITS;
    if (sent === code) return measured;
    const binary = isGray(active) ? fromGray(sent) : sent;
    return isSigned(active) ? fromSignedWord(binary) : binary;
  }

  private get code(): number {
    const { active, measured } = this;
    const binary = isSigned(active) ? signedWord(measured) : measured & VALUE_BITS;
    return isGray(active) ? gray(binary) : binary;
  }

  private get measured(): number {
    return this.active.offset + this.parts.channel.steps;
  }

  get range(): number {
    return rangeOf(this.active);
  }

  get inputs(): number {
    const { answer, malfunction } = this;
    if (this.isShifting) return BUSY;
    if (answer !== undefined) return answer;
    const invalid = malfunction || this.parts.isUnsure() ? Status.invalid : 0;
    const code = this.parts.channel.asSent(this.code) & VALUE_BITS;
    return invalid + (malfunction << NUMBER_SHIFT) + code;
  }

  obey(outputs: number, before: number, done: () => void): void {
    const [number, enabled, wasEnabled] = [
      numberIn(outputs),
      has(outputs, Control.enable),
      has(before, Control.enable),
    ];
    const mistake = mistakeIn(outputs, before, {
      acknowledged: this.pending && this.answer,
      hasMalfunction: this.malfunction !== Malfunction.none,
    });
    if (mistake) this.parts.log.warn("a part of the OUT word was ignored", { cause: mistake });
    this.isShifting &&= number === 0 && !enabled && has(outputs, Control.zeroShift);
    if (number > 0) {
      if (enabled) this.read(number);
      // The footnote to example 1: a value that changes under the same number is not taken.
      else if (wasEnabled || number !== numberIn(before)) this.write(number, outputs & VALUE_BITS);
    } else if (enabled) {
      if (!wasEnabled) return this.enable(done);
      if (!this.pending) this.answer = undefined;
    } else {
      const mayShift = !this.pending && !this.malfunction;
      if (this.pending && !mistake)
        this.parts.log.info("the parameters were dropped, as no enable came", {
          cause: "write 80000000h straight after the last of them",
        });
      this.pending = this.answer = undefined;
      if (mayShift && has(outputs & ~before, Control.zeroShift)) return this.shiftZero(done);
    }
    done();
  }

  rows(): Row[] {
    const set = this.pending?.set ?? this.active;
    return K3_KEYS.map((key) => ({
      object: key,
      name: K3_PARAMETERS[key].name,
      type: "integer",
      access: `number ${K3_PARAMETERS[key].number}`,
      value: set[key],
      default: this.delivered[key],
      unsaved: set[key] !== this.active[key],
    }));
  }

  private read(number: number): void {
    const key = keyOfNumber(number);
    const value = key ? wordOf(this.pending?.set ?? this.active, key) : 0;
    this.answer = (this.pending ? BUSY : Status.invalid) + (number << NUMBER_SHIFT) + value;
  }

  private write(number: number, word: number): void {
    const { set, unknown } = this.pending ?? { set: this.active };
    const key = keyOfNumber(number);
    this.pending = key ? { set: withWord(set, key, word), unknown } : { set, unknown: number };
    this.malfunction = Malfunction.none;
    this.answer = BUSY + (number << NUMBER_SHIFT) + word;
  }

  private enable(done: () => void): void {
    const { channel, log } = this.parts;
    const finish = (malfunction: number): void => {
      this.malfunction = malfunction;
      this.pending = this.answer = undefined;
      done();
    };
    if (!this.pending) return finish(Malfunction.none);
    const { set, unknown } = this.pending;
    const cause = unknown
      ? `number ${unknown} was written, expected 1 to 6 or 8`
      : flawOfSet(set, channel.resolution);
    if (!cause) return this.store(set, finish);
    const code = unknown ? Malfunction.number : Malfunction.value;
    log.warn("the parameters were refused", { code, cause });
    finish(code);
  }

  private shiftZero(done: () => void): void {
    const { preset, offset } = this.active;
    const shift = fittingShift(Number(this.parts.channel.offsetFor(BigInt(preset - offset))), this.range);
    if (!fitsSignedWord(shift))
      this.parts.log.warn("the zero shift holds, but reads back cut to 24 bits", {
        shift,
        cause: `a range of ${this.range} steps has no smaller one; do not write it back with number 5`,
      });
    this.store({ ...this.active, shift }, (malfunction) => {
      [this.malfunction, this.isShifting] = [malfunction, true];
      done();
    });
  }

  private store(set: K3Set, done: (malfunction: number) => void): void {
    this.stored.write(set, (error) => {
      this.activate();
      done(error ? Malfunction.memory : Malfunction.none);
    });
  }

  private activate(): void {
    const [{ channel }, set] = [this.parts, this.active];
    const gear = {
      range: BigInt(rangeOf(set)),
      numerator: BigInt(set.revolutions),
      denominator: BigInt(set.divisor),
    };
    channel.setScaling(rotaryScaling(gear, channel.resolution.stepsPerUnit, isReversed(set)));
    channel.setOffset(BigInt(set.shift));
  }
}

export const K3: ProfileKind = {
  idWord: ID_WORDS.k3,
  safeRevolutions: 23_000,
  records: [K3_RECORD],
  create: (parts) => new K3Profile(parts),
};
