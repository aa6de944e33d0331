import { sequence } from "../base/math.js";

export const CAMS = 8;

export interface Cam {
  low: number;
  high: number;
  /** How far beyond its limits a cam that is on stays on. */
  hysteresis: number;
}

/** Eight switches on one position. Each mask has a bit for each cam. */
export class CamSwitch {
  readonly cams: readonly Cam[] = sequence(1, CAMS).map(() => ({ low: 0, high: 0, hysteresis: 0 }));
  enabled = 0;
  inverted = 0;
  private engaged = 0;

  /** A disabled cam reads 0, whatever its polarity. */
  stateAt(position: bigint): number {
    return (this.engagedAt(position) ^ this.inverted) & this.enabled;
  }

  /** Remembers which cams are on, for their hysteresis. */
  moveTo(position: bigint): void {
    this.engaged = this.engagedAt(position) & this.enabled;
  }

  private engagedAt(position: bigint): number {
    return this.cams.reduce((mask, { low, high, hysteresis }, i) => {
      const margin = this.engaged & (1 << i) ? hysteresis : 0;
      return position >= low - margin && position <= high + margin ? mask | (1 << i) : mask;
    }, 0);
  }
}
