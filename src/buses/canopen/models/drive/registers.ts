/** What a master sets, in the units of the objects: increments, seconds, and thousandths of the rated torque. */

/** The values of 605Ah and 605Eh. */
export const StopOption = {
  coast: 0,
  profileRamp: 1,
  quickRamp: 2,
  profileRampAndHold: 5,
  quickRampAndHold: 6,
};
/** The values of 6007h. */
export const AbortOption = { none: 0, fault: 1, disableVoltage: 2, quickStop: 3 };
/** The values of 6098h. The standard has renumbered 35 as 37, and masters use both. */
export const HomingMethod = { none: 0, lowerLimit: 17, upperLimit: 18, formerlyHere: 35, here: 37 };

const DEFAULTS = {
  controlWord: 0,
  mode: 0,
  targetPosition: 0,
  interpolationTarget: 0,
  targetVelocity: 0,
  targetTorque: 0,
  abortOption: AbortOption.fault,
  quickStopOption: StopOption.quickRamp,
  faultOption: StopOption.quickRamp,
  followingTimeMs: 10,
  maxTorque: 3000,
  ratedTorque: 1000,
  maxRpm: 6000,
  torqueSlope: 10_000,
  homeOffset: 0,
  homingMethod: HomingMethod.here,
  periodValue: 1,
  periodExponent: -3,
};

/** These are in revolutions, so that a drive moves alike whatever its resolution. */
const DEFAULTS_TO_SCALE = {
  followingWindow: 1,
  positionWindow: 0.001,
  velocityWindow: 0.001,
  profileVelocity: 10,
  acceleration: 20,
  deceleration: 20,
  quickDeceleration: 100,
  homingSpeed: 1,
  homingZeroSpeed: 1,
  homingAcceleration: 20,
};

export type Registers = typeof DEFAULTS & typeof DEFAULTS_TO_SCALE;

export function defaultRegisters(resolution: number): Registers {
  const scaled = Object.entries(DEFAULTS_TO_SCALE).map(([key, value]) => [
    key,
    Math.ceil(value * resolution),
  ]);
  return { ...DEFAULTS, ...(Object.fromEntries(scaled) as typeof DEFAULTS_TO_SCALE) };
}
