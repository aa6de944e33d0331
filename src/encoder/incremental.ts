import { floorTolerant, remainder } from "../base/math.js";

export interface Tracks {
  readonly k1: boolean;
  readonly k2: boolean;
  readonly k0: boolean;
}

const QUARTERS = 4;

/** Two square waves in quadrature, and a zero pulse once in a revolution. */
export class IncrementalOutput {
  pulses = 1;
  /** Whether K1 leads K2 when the shaft turns clockwise. */
  k1Leads = true;
  /** The levels of K1 and K2 at which K0 begins. */
  zeroAt = { k1: true, k2: true };
  /** The length is in quarters of a period. */
  zeroLength = 1;
  /** The angle, in revolutions, at which the period with the zero pulse begins. */
  origin = 0;

  tracksAt(revolutions: number): Tracks {
    const inRevolution = QUARTERS * this.pulses;
    const quarter = floorTolerant((revolutions - this.origin) * inRevolution);
    const sinceZero = remainder(quarter - this.zeroQuarter(), inRevolution);
    return { ...this.levelsIn(remainder(quarter, QUARTERS)), k0: sinceZero < this.zeroLength };
  }

  /** The origin that makes the zero pulse begin `pulses` periods clockwise from `revolutions`. */
  originFor(revolutions: number, pulses: number): number {
    return remainder(revolutions + (pulses - this.zeroQuarter() / QUARTERS) / this.pulses, 1);
  }

  private levelsIn(quarter: number): Omit<Tracks, "k0"> {
    const [leading, lagging] = [quarter < 2, quarter === 1 || quarter === 2];
    return this.k1Leads ? { k1: leading, k2: lagging } : { k1: lagging, k2: leading };
  }

  private zeroQuarter(): number {
    const levels = [0, 1, 2, 3].map((quarter) => this.levelsIn(quarter));
    return levels.findIndex(({ k1, k2 }) => k1 === this.zeroAt.k1 && k2 === this.zeroAt.k2);
  }
}
