/** TR's own profile: services behind a handshake. The manual, 2.4.4 and 4. */
import { namesOf } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";
import type { Row } from "../../../device/table.js";
import { rotaryScaling } from "../../../encoder/scaling.js";
import { wholeOrZero, type Json, type Stored } from "../../../storage/stored.js";
import { gray, has, setIn, type Profile, type ProfileKind, type ProfileParts } from "./profile.js";
import {
  checkTrSet,
  deliveredTrSet,
  keyOfService,
  TR_KEYS,
  TR_PARAMETERS,
  TrFailure,
  type TrSet,
} from "./tr-parameters.js";

const Bit = { service: 0x8000_0000, write: 0x4000_0000, error: 0x2000_0000 };
const Service = { preset: 6, dataCheck: 8 };
const Code = { reversed: 0x0001, gray: 0x0100 };
const DATA_BITS = 0xff_ffff;

const serviceIn = (word: number): number => (word >>> 24) & 0x1f;
const labelsOf = (failures: number): string => namesOf(TrFailure, failures).map(kebabCase).join(", ");

function nameOf(service: number): string {
  if (service === Service.preset) return "preset";
  return service === Service.dataCheck
    ? "data check"
    : (keyOfService(service) ?? `unknown service ${hex(service, 2)}h`);
}

class TrProfile implements Profile {
  /** The set that was last in effect holds after a power-on at which the written one is unsound. */
  private readonly stored: {
    readonly written: Stored<TrSet>;
    readonly lastActive: Stored<TrSet>;
    readonly shift: Stored<number>;
  };
  private active: TrSet;
  /** Those since the last data check. */
  private failures: number;
  /** The written set has failed its check. */
  private isUnsound = false;
  /** It stands in place of the position until the service bit falls. */
  private answer: number | undefined;

  constructor(private readonly parts: ProfileParts) {
    const { channel, eeprom } = parts;
    const delivered = deliveredTrSet(channel.resolution);
    const decode = (record: Json | undefined): TrSet => correctedSetIn(record, delivered) ?? delivered;
    this.stored = {
      written: eeprom.stored("trWritten", decode),
      lastActive: eeprom.stored("trActive", decode),
      shift: eeprom.stored("trShift", wholeOrZero),
    };
    const lastActive = this.stored.lastActive.value;
    this.active = checkTrSet(lastActive, channel.resolution) ? delivered : lastActive;
    this.failures = eeprom.damaged && this.written === delivered ? TrFailure.reading : 0;
    this.apply();
    // 4.2.5: what was written takes effect at power-on too.
    this.check(() => {});
  }

  private get written(): TrSet {
    return this.stored.written.value;
  }

  get state(): Profile["state"] {
    return this.answer !== undefined
      ? "service"
      : this.failures || this.isUnsound
        ? "malfunction"
        : "operation";
  }

  get position(): number {
    return this.parts.channel.steps;
  }

  get range(): number {
    return this.active.steps + 1;
  }

  get inputs(): number {
    const error = this.failures || this.isUnsound || this.parts.isUnsure() ? Bit.error : 0;
    return error + (this.answer ?? (this.active.code & Code.gray ? gray(this.position) : this.position));
  }

  obey(outputs: number, before: number, done: () => void): void {
    if (!has(outputs, Bit.service)) this.answer = undefined;
    if (!has(outputs & ~before, Bit.service)) return done();
    const answer = (data: number): void => {
      this.answer = ((outputs & ~Bit.error & ~DATA_BITS) >>> 0) + data;
      done();
    };
    if (has(outputs, Bit.write))
      this.write(serviceIn(outputs), outputs & DATA_BITS, () => answer(outputs & DATA_BITS));
    else this.read(serviceIn(outputs), answer);
  }

  rows(): Row[] {
    const delivered = deliveredTrSet(this.parts.channel.resolution);
    const rows = TR_KEYS.map((key) => ({
      object: key,
      name:
        TR_PARAMETERS[key].name +
        (this.written[key] === this.active[key] ? "" : "; waits for the data check"),
      type: "integer",
      access: `service ${hex(TR_PARAMETERS[key].service, 2)}h`,
      value: this.written[key],
      default: delivered[key],
    }));
    return [
      ...rows,
      {
        object: "shift",
        name: "Shift of the presets",
        type: "integer",
        access: "stored",
        value: this.stored.shift.value,
        default: 0,
      },
    ];
  }

  private read(service: number, answer: (data: number) => void): void {
    const key = keyOfService(service);
    if (key) return answer(this.written[key]);
    if (service === Service.dataCheck) {
      const earlier = this.failures;
      this.failures = 0;
      return this.check((found) => answer(earlier | found | this.failures));
    }
    this.fail(service === Service.preset ? TrFailure.writeOnly : TrFailure.unknownService, service);
    answer(0);
  }

  private write(service: number, data: number, done: () => void): void {
    const key = keyOfService(service);
    if (key) {
      const written = {
        ...this.written,
        [key]: this.corrected(service, data, TR_PARAMETERS[key].corrected(data)),
      };
      return this.store(this.stored.written, written, done);
    }
    if (service === Service.preset) {
      const position = this.corrected(service, data, Math.min(data, this.active.steps));
      const shift = Number(this.parts.channel.offsetFor(BigInt(position)));
      return this.store(this.stored.shift, shift, done);
    }
    this.fail(service === Service.dataCheck ? TrFailure.readOnly : TrFailure.unknownService, service);
    done();
  }

  private check(done: (failure: number) => void): void {
    const { written, active, parts } = this;
    const flaw = checkTrSet(written, parts.channel.resolution);
    this.isUnsound = flaw !== undefined;
    if (flaw)
      parts.log.warn("the parameters were refused", {
        status: `${hex(flaw.failure, 4)}h`,
        cause: flaw.cause,
      });
    if (flaw || TR_KEYS.every((key) => written[key] === active[key])) return done(flaw?.failure ?? 0);
    // The written set is stored already, so it holds even if its copy is not.
    this.active = written;
    this.apply();
    this.store(this.stored.lastActive, written, () => done(0));
  }

  private store<T extends Json>(stored: Stored<T>, value: T, done: () => void): void {
    stored.write(value, (error) => {
      if (error) this.failures |= TrFailure.writing;
      this.apply();
      done();
    });
  }

  private apply(): void {
    const { channel } = this.parts;
    const { code, numerator, denominator } = this.active;
    const gear = {
      range: BigInt(this.range),
      numerator: BigInt(numerator),
      denominator: BigInt(denominator),
    };
    channel.setScaling(rotaryScaling(gear, channel.resolution.stepsPerUnit, has(code, Code.reversed)));
    channel.setOffset(BigInt(this.stored.shift.value));
  }

  private corrected(service: number, written: number, taken: number): number {
    if (taken !== written)
      this.parts.log.warn("a value was corrected, and the master is not told", {
        service: nameOf(service),
        written,
        taken,
      });
    return taken;
  }

  private fail(failure: number, service: number): void {
    this.failures |= failure;
    this.parts.log.warn("a service failed", {
      service: nameOf(service),
      cause: `${labelsOf(failure)}; a data check, 88000000h, clears the error bit`,
    });
  }
}

/** A write corrects its value, so a set with any other was not stored by this device. */
function correctedSetIn(record: Json | undefined, like: TrSet): TrSet | undefined {
  const set = setIn(record, like);
  return set && TR_KEYS.every((each) => TR_PARAMETERS[each].corrected(set[each] & DATA_BITS) === set[each])
    ? set
    : undefined;
}

function tellService(word: number): string {
  const [name, data] = [nameOf(serviceIn(word)), word & DATA_BITS];
  return has(word, Bit.write) ? `write ${name} = ${data}` : `read ${name}`;
}

export const TR: ProfileKind = {
  idWord: 0x0233,
  safeRevolutions: 512,
  create: (parts) => new TrProfile(parts),
  tellOutputs: (word) => (has(word, Bit.service) ? tellService(word) : "operation"),
  tellAnswer(word) {
    const [failed, data] = [has(word, Bit.error), word & DATA_BITS];
    if (!has(word, Bit.service)) return failed ? { text: "the error bit stands", tone: "bad" } : undefined;
    const value =
      serviceIn(word) === Service.dataCheck ? `: ${labelsOf(data) || "no failure"}` : ` = ${data}`;
    const text = `${nameOf(serviceIn(word))}${value}${failed ? ", with the error bit" : ""}`;
    return { text, tone: failed ? "bad" : "service" };
  },
};
