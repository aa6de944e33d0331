import { remainder } from "../../base/math.js";
import { MILLISECOND, SECOND, type Micros } from "../../time/clock.js";

/** Long enough for the jitter of a process to be a few per cent of it. */
const WINDOW = 100 * MILLISECOND;

/** What it takes to tell a speed from positions. */
export interface Scale {
  readonly unit: "revolution" | "millimetre";
  readonly stepsPerUnit: number;
  /** After so many steps the position starts again. */
  readonly range?: number;
}

/** The speed of an encoder that sends only positions. */
export class Speedometer {
  /** Each has the travel since the first, oldest first. */
  private marks: { readonly time: Micros; readonly travel: number }[] = [];
  private position = 0;

  /** @param longestGap After a longer pause, nobody knows how often the position has wrapped. */
  constructor(private readonly longestGap: Micros) {}

  /** For when the position has jumped, as at a preset. */
  restart(): void {
    this.marks = [];
  }

  /** Returns rpm or mm/s, once the positions span a window. */
  add(time: Micros, position: number, { unit, stepsPerUnit, range }: Scale): number | undefined {
    if (time - (this.marks.at(-1)?.time ?? time) > this.longestGap) this.restart();
    const { marks } = this;
    const step = position - this.position;
    const shortWay = range ? remainder(step + range / 2, range) - range / 2 : step;
    const travel = (marks.at(-1)?.travel ?? -shortWay) + shortWay;
    this.position = position;
    marks.push({ time, travel });
    while (time - (marks[1]?.time ?? time) >= WINDOW) marks.shift();
    const [oldest = { time, travel }] = marks;
    if (time - oldest.time < WINDOW) return undefined;
    const perSecond = ((travel - oldest.travel) / stepsPerUnit) * (SECOND / (time - oldest.time));
    return unit === "revolution" ? 60 * perSecond : perSecond;
  }
}
