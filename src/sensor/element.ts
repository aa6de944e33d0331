import type { Axis } from "../mechanics/axis.js";
import { LONGEST_WINDOW } from "../mechanics/history.js";
import type { Micros } from "../time/clock.js";

/** From `start` on, the element makes `share` of the axis's travel. */
interface Grip {
  readonly start: Micros;
  readonly share: number;
  /** Where the axis and the element were at the start. */
  readonly axisAt: number;
  readonly elementAt: number;
}

/** The sensing element of one axis. It goes where the axis goes, unless its coupling slips or sits turned. */
export class SensingElement {
  /** They reach as far back as a speed is measured. It is empty until the first slip. */
  private grips: readonly Grip[] = [];
  private readonly slips = new Map<symbol, number>();
  private readonly offsets = new Map<symbol, number>();
  private offset = 0;

  constructor(
    readonly axis: Axis,
    private readonly onChange: () => void,
  ) {}

  /** With the axis's noise. */
  get position(): number {
    return this.positionAt(this.axis.sensedPosition);
  }

  get velocity(): number {
    return this.velocityBefore(0);
  }

  /** Where the element is while the axis is there. */
  positionAt(place: number): number {
    return this.carriedTo(place) + this.offset;
  }

  velocityBefore(age: Micros): number {
    const { axis, grips } = this;
    if (grips.length === 0) return axis.velocityBefore(age);
    const time = axis.clock.now() - age;
    return axis.velocityBefore(age) * (grips.findLast(({ start }) => start <= time)?.share ?? 1);
  }

  travelOver(window: Micros): number {
    const { axis } = this;
    let [travel, before] = [axis.travelOver(window), 1];
    // Each change of the share holds for all the travel since.
    for (const { start, share } of this.grips) {
      travel += (share - before) * axis.travelOver(Math.min(window, axis.clock.now() - start));
      before = share;
    }
    return travel;
  }

  /** Sets the share of the travel that one cause loses, or takes the cause away. What was lost stays lost. */
  setSlip(cause: symbol, lost: number | undefined): void {
    if (lost === undefined) this.slips.delete(cause);
    else this.slips.set(cause, lost);
    const [start, axisAt] = [this.axis.clock.now(), this.axis.position];
    const share = [...this.slips.values()].reduce((kept, slip) => kept * (1 - slip), 1);
    const stillCounts = (grip: Grip, i: number): boolean =>
      grip.start < start && (this.grips[i + 1]?.start ?? start) > start - LONGEST_WINDOW;
    const next = { start, share, axisAt, elementAt: this.carriedTo(axisAt) };
    this.grips = [...this.grips.filter(stillCounts), next];
    this.onChange();
  }

  /** Sets how far one cause displaces the element, or takes the cause away. The speed sees no spike. */
  setOffset(cause: symbol, distance: number | undefined): void {
    if (distance === undefined) this.offsets.delete(cause);
    else this.offsets.set(cause, distance);
    this.offset = [...this.offsets.values()].reduce((sum, offset) => sum + offset, 0);
    this.onChange();
  }

  private carriedTo(place: number): number {
    const grip = this.grips.at(-1);
    return grip ? grip.elementAt + grip.share * (place - grip.axisAt) : place;
  }
}
