/** The speed and the acceleration, as a telegram's words. */
import { saturated, wholeRate } from "../../../../encoder/channel.js";
import { SECOND } from "../../../../time/clock.js";
import type { SpeedUnit } from "./dialect.js";
import type { ProfileParts } from "./parts.js";

const FINE = { rpm: 100, acceleration: 10 };
const SIGN = 2 ** 31;

/** Returns the speed for a signal of that many bits. */
export function speedWord(parts: ProfileParts, bits: number): number {
  const {
    dialect,
    measurement: { channel },
    sets,
    telegram,
  } = parts;
  const { window, measure } = speedUnitOf(parts);
  const stepsPerUnit = Math.min(channel.outputStepsPerUnit, dialect.finestSpeed);
  const isCoarse = dialect.scalesSpeed && sets.scales();
  const perSecond = isCoarse ? channel.speed(window, stepsPerUnit) : channel.meanSpeed(window);
  if (measure === "rpm") return word(parts, 60 * perSecond * (telegram.hasFineRates ? FINE.rpm : 1), bits);
  if (measure === "normalised")
    return word(parts, ((60 * perSecond) / sets.active.reference) * 2 ** (bits - 2), bits);
  const steps = perSecond * stepsPerUnit;
  return word(parts, wholeRate((steps * measure.per) / SECOND) * (measure.times ?? 1), bits);
}

/** The acceleration is in tenths of rad/s². */
export function accelerationWord(parts: ProfileParts): number {
  const revolutions = parts.measurement.channel.meanAcceleration(speedUnitOf(parts).window);
  return word(parts, 2 * Math.PI * revolutions * FINE.acceleration, 32);
}

export function speedUnitOf({ dialect, sets }: ProfileParts, { speedUnit } = sets.active): SpeedUnit {
  const unit = dialect.speedUnits[speedUnit];
  if (!unit) throw new Error(`the speed unit ${speedUnit} has passed no check`);
  return unit;
}

function word({ telegram, sets }: ProfileParts, rate: number, bits: number): number {
  const value = saturated(wholeRate(rate), bits);
  const showsMagnitude = value < 0 && telegram.hasFineRates && sets.active.signAndMagnitude;
  return showsMagnitude ? SIGN + Math.min(-value, SIGN - 1) : value;
}
