/** What TR's profile keeps through the power. The manual, 4.2.4 and 4.2.5. */
import type { Resolution } from "../../../encoder/channel.js";
import { numberIn, type Json, type Stored, type Written } from "../../../storage/stored.js";
import { DATA_BITS, TR_KEYS, type TrSet } from "../description/tr.js";
import type { ProfileParts } from "./profile.js";
import { Records, setIn } from "./records.js";
import { checkTrSet, CORRECTIONS, deliveredTrSet } from "./tr-parameters.js";

export const TR_RECORDS = { written: "trWritten", lastActive: "trActive", shift: "trShift" };

export class TrMemory {
  /** The memory could not be read at power-on. */
  readonly isDefective: boolean;
  private readonly stored: {
    readonly written: Stored<TrSet | undefined>;
    readonly lastActive: Stored<TrSet | undefined>;
    readonly shift: Stored<number | undefined>;
  };
  /** The set in effect until a data check has stored another. */
  private readonly initial: TrSet;
  /**
   * Earlier releases delivered every element with this set, and stored a write or a preset without it.
   * So it is what such records mean, and any other set is stored ahead of them.
   */
  private readonly implied: TrSet;

  constructor(parts: ProfileParts) {
    const { resolution } = parts.channel;
    const records = new Records(parts);
    this.stored = {
      written: records.open(TR_RECORDS.written, (record) => writableSetIn(record, resolution)),
      lastActive: records.open(TR_RECORDS.lastActive, (record) => {
        const set = writableSetIn(record, resolution);
        return set && !checkTrSet(set, resolution) ? set : undefined;
      }),
      shift: records.open(TR_RECORDS.shift, numberIn),
    };
    this.isDefective = records.areDefective || (parts.eeprom.damaged && !this.stored.written.value);
    this.implied = deliveredTrSet({ ...resolution, revolutions: 4096 });
    this.initial = records.exist ? this.implied : deliveredTrSet(resolution);
  }

  get written(): TrSet {
    return this.stored.written.value ?? this.lastActive;
  }

  /** It holds after a power-on at which the written set is unsound. */
  get lastActive(): TrSet {
    return this.stored.lastActive.value ?? this.initial;
  }

  get shift(): number {
    return Math.trunc(this.stored.shift.value ?? 0);
  }

  storeWritten(set: TrSet, done: Written): void {
    this.storeAfterInitialSet(this.stored.written, set, done);
  }

  storeActive(set: TrSet, done: Written): void {
    this.stored.lastActive.write(set, done);
  }

  storeShift(shift: number, done: Written): void {
    this.storeAfterInitialSet(this.stored.shift, shift, done);
  }

  private storeAfterInitialSet<T extends Json>(stored: Stored<T | undefined>, value: T, done: Written): void {
    if (this.stored.lastActive.value || this.initial.numerator === this.implied.numerator)
      return stored.write(value, done);
    this.storeActive(this.initial, (error) => (error ? done(error) : stored.write(value, done)));
  }
}

/** A write corrects its value, so each is as delivered or needs no correction. */
function writableSetIn(record: Json, resolution: Resolution): TrSet | undefined {
  const [set, delivered] = [setIn(record, TR_KEYS), deliveredTrSet(resolution)];
  const isWritable =
    set &&
    TR_KEYS.every(
      (key) => set[key] === delivered[key] || set[key] === CORRECTIONS[key](set[key] & DATA_BITS),
    );
  return isWritable ? set : undefined;
}
