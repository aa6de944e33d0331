import type { ProfileParts } from "./parts.js";

/** Carries out presets, whatever triggers them, and says why one was not. */
export class Presets {
  /** Whether the one that was out of range was a relative one. */
  private failedRelative = false;

  constructor(private readonly parts: ProfileParts) {}

  /** What in the parameters forbids them. */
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

  /** With the value in the parameters. Returns whether it was done. */
  fromParameters(isRelative: boolean): boolean {
    const { dialect, errors, measurement } = this.parts;
    const value = this.value(isRelative);
    const isDone = this.carryOut(value, isRelative);
    if (dialect.errors.preset && !this.obstacle() && !measurement.accepts(value, isRelative)) {
      this.failedRelative = isRelative;
      errors.setCause("preset", true);
    }
    return isDone;
  }

  carryOut(value: number, isRelative = false): boolean {
    const { measurement, log } = this.parts;
    const highest = measurement.range - 1;
    const cause =
      this.obstacle() ??
      (measurement.accepts(value, isRelative)
        ? undefined
        : `its value is ${value}, expected ${isRelative ? -highest : 0} to ${highest}`);
    if (cause) log.warn("a preset was not carried out", { cause });
    else measurement.preset(value, isRelative);
    return !cause;
  }

  /** A valid value ends the cause of the error that an invalid one raised. */
  setValue(value: bigint): void {
    const { errors, measurement, sets } = this.parts;
    sets.write({ preset: Number(BigInt.asIntN(32, value)), presetHigh: Number(value >> 32n) });
    if (measurement.accepts(this.value(this.failedRelative), this.failedRelative))
      errors.setCause("preset", false);
  }

  get wideValue(): bigint {
    const { preset, presetHigh } = this.parts.sets.written;
    return (BigInt(presetHigh) << 32n) + BigInt(preset >>> 0);
  }

  private obstacle(): string | undefined {
    const stands = this.parts.errors.latched.length > 0;
    return this.prohibition ?? (stands ? "an error stands; mend its cause, and acknowledge it" : undefined);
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
