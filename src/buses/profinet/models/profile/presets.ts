import { reportIgnoredPreset } from "../errors.js";
import type { Request } from "../trigger.js";
import type { ProfileParts } from "./parts.js";

/** Carries out presets, whatever triggers them, and says why one was not. */
export class Presets {
  /** Whether the preset that was out of range was a relative one. */
  private failedRelative = false;

  constructor(private readonly parts: ProfileParts) {}

  /** Says what in the parameters forbids a preset, if anything does. */
  get prohibition(): string | undefined {
    const {
      sets: { active },
      telegram,
    } = this.parts;
    if (!active.class4) return "class 4 is off; turn it on in the parameters";
    if (telegram.presetNeedsXist1 && active.presetSparesXist1)
      return `telegram ${telegram.number} needs presets to affect XIST1; turn that on in the parameters`;
    return undefined;
  }

  fromParameters(isRelative: boolean, request: Request): void {
    this.carryOut(this.value(isRelative), isRelative, request);
  }

  /** Is called at every frame, because a valid value ends the error that an invalid one raised (TR 10.1.1). */
  fromOutputs(value: number, request: Request | undefined): void {
    const { errors, measurement } = this.parts;
    if (measurement.accepts(value, false)) errors.setCause("preset", false);
    if (request) this.carryOut(value, false, request);
  }

  /** The request is done once the offset is stored. */
  private carryOut(value: number, isRelative: boolean, request: Request): void {
    const { dialect, errors, measurement } = this.parts;
    const obstacle = this.obstacle(isRelative);
    if (obstacle) return this.ignore(obstacle);
    const [isValid, highest] = [measurement.accepts(value, isRelative), measurement.range - 1];
    this.failedRelative = isRelative;
    if (dialect.errors.preset) errors.setCause("preset", !isValid);
    if (!isValid)
      return this.ignore(`its value is ${value}, expected ${isRelative ? -highest : 0} to ${highest}`);
    measurement.preset(value, isRelative, (error) => {
      if (error) this.ignore("its offset could not be stored");
      else request.isDone = true;
    });
  }

  setValue(value: bigint): void {
    this.parts.sets.write({ preset: Number(BigInt.asIntN(32, value)), presetHigh: Number(value >> 32n) });
    this.checkValue();
  }

  /** A valid value ends the cause of the error that an invalid one raised (TR 8.3.5). */
  checkValue(): void {
    const { errors, measurement } = this.parts;
    if (measurement.accepts(this.value(this.failedRelative), this.failedRelative))
      errors.setCause("preset", false);
  }

  get wideValue(): bigint {
    const { preset, presetHigh } = this.parts.sets.written;
    return (BigInt(presetHigh) << 32n) + BigInt(preset >>> 0);
  }

  private obstacle(isRelative: boolean): string | undefined {
    const { errors, offset } = this.parts;
    if (this.prohibition) return this.prohibition;
    if (errors.latched.length > 0) return "an error stands; mend its cause, and acknowledge it";
    if (isRelative && offset.isWriting)
      return "the one before it is not stored yet; hold G1_STW bit 12 until G1_ZSW bit 12 is set";
    return undefined;
  }

  private ignore(cause: string): void {
    reportIgnoredPreset(this.parts.log, cause);
  }

  /** Where the range needs all 32 bits, they are unsigned for an absolute preset. */
  private value(isRelative: boolean): number {
    const {
      measurement,
      sets: { written },
    } = this.parts;
    if (hasWidePreset(this.parts)) return Number(this.wideValue);
    return isRelative || measurement.range <= 2 ** 31 ? written.preset : written.preset >>> 0;
  }
}

export function hasWidePreset({ dialect, telegram }: ProfileParts): boolean {
  return dialect.pnus.groups.includes("wide") && telegram.inputs.includes("G1_XIST3");
}
