/** The library's types for what moves. */

/** The lower and the upper end of the travel, in the axis's unit. */
export type Limits = readonly [lower: number, upper: number];

/**
 *     inertia × acceleration = torque − load − damping × speed − friction × sign(speed)
 *
 * All but the limits are in SI units: on a shaft per radian, and on a rod per metre.
 */
export interface Mechanics {
  /** In kg·m², or on a rod in kg. */
  readonly inertia: number;
  /** In N·m or N. At rest it holds the axis against up to as much. */
  readonly friction: number;
  /** In N·m per rad/s, or N per m/s. */
  readonly damping: number;
  /** In N·m or N. It is constant, as gravity is, and pulls toward lower positions. */
  readonly load: number;
  readonly limits?: Limits;
}

/** What is left out stays as it is. */
export type MechanicsSettings = Partial<Omit<Mechanics, "limits">> & { readonly limits?: Limits | "none" };

export type ActuatedQuantity = "speed" | "torque" | "position";

/** A number in a CAN frame or in Modbus registers that moves an axis. It has one of `frame` and `register`. */
export interface ActuatorSettings {
  /** A CAN identifier. */
  readonly frame?: number;
  /** The identifier has 29 bits. That goes without saying above 7FFh. */
  readonly extended?: boolean;
  /** Where the number begins in the frame (default: 0). */
  readonly byte?: number;
  /** The first of its holding registers, from 0. */
  readonly register?: number;
  /** By default `i16`. */
  readonly type?: "i8" | "u8" | "i16" | "u16" | "i32" | "u32" | "f32";
  /** Of a frame's bytes, where it is `little` by default; or of two registers, where it is `big`. */
  readonly order?: "little" | "big";
  /** By default `speed`. */
  readonly sets?: ActuatedQuantity;
  /** What 1 stands for: in rpm, N·m or revolutions, or on a rod in mm/s, N or mm (default: 1). */
  readonly scale?: number;
  /** The time constant of a first-order lag, in milliseconds (default: 0). */
  readonly lag?: number;
  /** After so many milliseconds without a value, a speed or a torque becomes 0 (default: never). */
  readonly timeout?: number;
}

export interface ActuatorStatus {
  /** Such as "frame 201h" or "register 0". */
  readonly source: string;
  readonly sets: ActuatedQuantity;
  /** The latest that has come, scaled. */
  readonly value?: number;
  readonly timedOut: boolean;
}
