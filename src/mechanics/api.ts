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
