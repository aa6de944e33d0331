/** The library's types for the drive. */

/** The states of CiA 402's power state machine. */
export type DriveState =
  | "not ready to switch on"
  | "switch on disabled"
  | "ready to switch on"
  | "switched on"
  | "operation enabled"
  | "quick stop active"
  | "fault reaction active"
  | "fault";

export type DriveMode =
  | "no mode"
  | "profile position"
  | "profile velocity"
  | "profile torque"
  | "homing"
  | "interpolated position"
  | "cyclic position"
  | "cyclic velocity";

export interface DriveStatus {
  readonly state: DriveState;
  readonly mode: DriveMode;
  readonly controlWord: number;
  readonly statusWord: number;
  readonly targetReached: boolean;
  readonly homed: boolean;
  /** The motor's torque is in N·m. */
  readonly torque: number;
  /** In increments. */
  readonly followingError: number;
  /** What has tripped it, in words, until a fault reset. */
  readonly errors: readonly string[];
}

export type DriveFaultName = "overcurrent" | "undervoltage" | "overtemperature";
