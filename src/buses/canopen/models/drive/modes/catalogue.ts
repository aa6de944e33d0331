import type { DriveMode } from "../api.js";
import type { Motor } from "../motor.js";
import { CyclicPosition } from "./cyclic-position.js";
import { Homing } from "./homing.js";
import { InterpolatedPosition } from "./interpolated-position.js";
import type { Mode } from "./mode.js";
import { noMode } from "./no-mode.js";
import { ProfilePosition } from "./profile-position.js";
import { ProfileTorque } from "./profile-torque.js";
import { CyclicVelocity, ProfileVelocity } from "./velocity.js";

export const MODES: Readonly<Record<DriveMode, (motor: Motor) => Mode>> = {
  "no mode": noMode,
  "profile position": (motor) => new ProfilePosition(motor),
  "profile velocity": (motor) => new ProfileVelocity(motor),
  "profile torque": (motor) => new ProfileTorque(motor),
  homing: (motor) => new Homing(motor),
  "interpolated position": (motor) => new InterpolatedPosition(motor),
  "cyclic position": (motor) => new CyclicPosition(motor, "targetPosition"),
  "cyclic velocity": (motor) => new CyclicVelocity(motor),
};
