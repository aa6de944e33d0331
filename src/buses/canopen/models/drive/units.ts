import { floorTolerant } from "../../../../base/math.js";
import type { Registers } from "./registers.js";

export const POSITION_RANGE = 2 ** 32;

/** Between the objects' units and the axis's: revolutions, and N·m. */
export class Units {
  /** The increment of the axis at which the position reads 0. Homing moves it. */
  private origin = 0;

  constructor(
    private readonly resolution: number,
    private readonly registers: Registers,
  ) {}

  /** Of a distance, a velocity or an acceleration. */
  revolutions(increments: number): number {
    return increments / this.resolution;
  }

  increments(revolutions: number): number {
    return Math.round(revolutions * this.resolution) + 0;
  }

  /** As 6064h shows it, which wraps at 32 bits. */
  position(revolutions: number): number {
    return (floorTolerant(revolutions * this.resolution) - this.origin) | 0;
  }

  /** Of all the places that show as that position, the one closest to `near`. */
  place(position: number, near: number): number {
    const increments = position + this.origin;
    const laps = Math.round((near * this.resolution - increments) / POSITION_RANGE);
    return (increments + laps * POSITION_RANGE) / this.resolution;
  }

  /** From now on that place shows as that position. */
  refer(revolutions: number, position: number): void {
    this.origin = floorTolerant(revolutions * this.resolution) - position;
  }

  /** 6076h is in mN·m. */
  newtonMetres(perMille: number): number {
    return (perMille * this.registers.ratedTorque) / 1e6;
  }

  perMille(newtonMetres: number): number {
    return Math.round((newtonMetres * 1e6) / this.registers.ratedTorque) + 0;
  }
}
