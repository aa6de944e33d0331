/** TR's own profile: services behind a handshake. The manual, 2.4.4 and 4. */
import { hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";
import type { Row } from "../../../device/table.js";
import { rotaryScaling } from "../../../encoder/scaling.js";
import type { Written } from "../../../storage/stored.js";
import { fromGray, gray, has } from "../description/codes.js";
import { ID_WORDS } from "../description/profiles.js";
import {
  Bit,
  Code,
  DATA_BITS,
  keyOfService,
  nameOfService,
  Service,
  serviceIn,
  TR_KEYS,
  TR_PARAMETERS,
  TrFailure,
  type TrSet,
} from "../description/tr.js";
import type { Profile, ProfileKind, ProfileParts } from "./profile.js";
import { TR_RECORDS, TrMemory } from "./tr-memory.js";
import { checkTrSet, CORRECTIONS, deliveredTrSet } from "./tr-parameters.js";

/** The failures of a service, each with its remedy. The manual, 5.1.2. */
const REMEDIES = {
  readOnly: "clear bit 30, as this service can only be read",
  writeOnly: "set bit 30, as this service can only be written",
  unknownService: "the services are 1, 2, 3, 6, 8, 9 and Dh, with bit 28 clear",
};

class TrProfile implements Profile {
  private readonly memory: TrMemory;
  private active: TrSet;
  /** The failures add up until the next data check reports them. */
  private failures: number;
  /** The written set has failed its check. */
  private isUnsound = false;
  /** It stands in place of the position until the service bit falls. */
  private answer: number | undefined;

  constructor(private readonly parts: ProfileParts) {
    this.memory = new TrMemory(parts);
    this.active = this.memory.lastActive;
    this.failures = this.memory.isDefective ? TrFailure.reading : 0;
    this.apply();
    // 4.2.5: what was written takes effect at power-on too.
    this.check(() => {});
  }

  private get written(): TrSet {
    return this.memory.written;
  }

  get state(): Profile["state"] {
    return this.answer !== undefined
      ? "service"
      : this.failures || this.isUnsound
        ? "malfunction"
        : "operation";
  }

  get position(): number {
    return this.active.code & Code.gray ? fromGray(this.positionCode) : this.positionCode;
  }

  private get positionCode(): number {
    const { channel } = this.parts;
    return channel.asSent(this.active.code & Code.gray ? gray(channel.steps) : channel.steps) & DATA_BITS;
  }

  get range(): number {
    return this.active.steps + 1;
  }

  get inputs(): number {
    const error = this.failures || this.isUnsound || this.parts.isUnsure() ? Bit.error : 0;
    return error + (this.answer ?? this.positionCode);
  }

  obey(outputs: number, before: number, done: () => void): void {
    if (!has(outputs, Bit.service)) this.answer = undefined;
    if (has(outputs & before, Bit.service) && isAnotherRequest(outputs, before))
      this.parts.log.warn("a service was not carried out", {
        service: nameOfService(serviceIn(outputs)),
        cause: "it changed while bit 31 stood; let bit 31 fall, set the data and the number, then raise it",
      });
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
        value: this.memory.shift,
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
    this.fail(service === Service.preset ? "writeOnly" : "unknownService", service);
    answer(0);
  }

  private write(service: number, data: number, done: () => void): void {
    const key = keyOfService(service);
    if (key) {
      const written = {
        ...this.written,
        [key]: this.corrected(service, data, CORRECTIONS[key](data)),
      };
      return this.memory.storeWritten(written, this.afterStore(done));
    }
    if (service === Service.preset) {
      const position = this.corrected(service, data, Math.min(data, this.active.steps));
      const shift = Number(this.parts.channel.offsetFor(BigInt(position)));
      return this.memory.storeShift(shift, this.afterStore(done));
    }
    this.fail(service === Service.dataCheck ? "readOnly" : "unknownService", service);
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
    this.memory.storeActive(
      written,
      this.afterStore(() => done(0)),
    );
  }

  private afterStore(done: () => void): Written {
    return (error) => {
      if (error) this.failures |= TrFailure.writing;
      this.apply();
      done();
    };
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
    channel.setOffset(BigInt(this.memory.shift));
  }

  private corrected(service: number, written: number, taken: number): number {
    if (taken !== written)
      this.parts.log.warn("a value was corrected, and the master is not told", {
        service: nameOfService(service),
        written,
        taken,
      });
    return taken;
  }

  private fail(failure: keyof typeof REMEDIES, service: number): void {
    this.failures |= TrFailure[failure];
    this.parts.log.warn("a service failed", {
      service: nameOfService(service),
      cause: `${kebabCase(failure)}: ${REMEDIES[failure]}; a data check, 88000000h, clears the error bit`,
    });
  }
}

/** The data of a read mean nothing, and a master that ends a handshake a word at a time clears those of a write first. */
function isAnotherRequest(outputs: number, before: number): boolean {
  const changed = outputs ^ before;
  if (serviceIn(changed) !== 0 || has(changed, Bit.write)) return true;
  return has(outputs, Bit.write) && has(changed & outputs, DATA_BITS);
}

export const TR: ProfileKind = {
  idWord: ID_WORDS.tr,
  safeRevolutions: 512,
  records: Object.values(TR_RECORDS),
  create: (parts) => new TrProfile(parts),
};
