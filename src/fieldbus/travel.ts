/** From the positions that one encoder sent, on any bus, to the travel of its shaft or magnet. */
import { UsageError } from "../base/errors.js";
import { SECOND, type Micros } from "../time/clock.js";

const MOST_POSITIONS = 10_000_000;
const MOST_CHANGES = 10_000;
/** The position jumps within so many cycles of the frame that confirms a preset. */
const PRESET_REACH = 2;

/** How an encoder turns travel into steps. */
export interface StepScale {
  /** In a revolution or a millimetre. */
  readonly steps: number;
  /** `undefined` for a rod. */
  readonly range: number | undefined;
  readonly reversed: boolean;
  /** The position at the head of a rod that counts down from there (default: 0). */
  readonly head?: number;
}

/** The node that plays a trace. It stands in for what the trace does not show of the recorded one. */
export interface Player {
  readonly scale: StepScale;
  /** The steps in a revolution or a millimetre that it can tell apart. */
  readonly physical: number;
  /** Its revolutions, or the millimetres of its rod. */
  readonly extent: number;
}

/** How a bus's parameters set the scale. */
export interface ScalingRule {
  /** As observations name them. */
  readonly parameters: readonly string[];
  scaleOf(known: ReadonlyMap<string, number>, player: Player): StepScale;
}

export interface Travel {
  readonly times: Float64Array;
  /** In revolutions or millimetres. */
  readonly values: Float64Array;
  /** That of the last position, and the parameters in the trace that had a say in any. */
  readonly scale: StepScale;
  readonly shown: readonly string[];
}

export class PositionTrack {
  count = 0;
  /** Each sample is a time, followed by a position. */
  private samples = new Float64Array(2048);
  /** Each holds from that sample on. A value that is read before any is written has held from the start. */
  private readonly changes: { readonly from: number; readonly name: string; readonly value: number }[] = [];
  /** The sample that followed each. */
  private readonly presets: number[] = [];

  constructor(private readonly rule: ScalingRule | undefined) {}

  keep(time: Micros | undefined, position: number): void {
    if (time === undefined)
      throw new UsageError("it has no time stamps, so it cannot be played; record with candump -L");
    if (this.count === MOST_POSITIONS)
      throw new UsageError(`it has more than ${MOST_POSITIONS} positions, the limit for a motion`);
    if (2 * this.count === this.samples.length) {
      const earlier = this.samples;
      (this.samples = new Float64Array(2 * earlier.length)).set(earlier);
    }
    const at = 2 * this.count++;
    this.samples[at] = Math.max(time, this.samples[at - 2] ?? time);
    this.samples[at + 1] = position;
  }

  learn(name: string, value: number, wasRead: boolean): void {
    if (!this.rule?.parameters.includes(name)) return;
    const latest = this.changes.findLast((change) => change.name === name);
    if (latest?.value === value || this.changes.length === MOST_CHANGES) return;
    this.changes.push({ from: wasRead && !latest ? 0 : this.count, name, value });
  }

  notePreset(): void {
    if (this.count > 0 && this.presets.at(-1) !== this.count) this.presets.push(this.count);
  }

  travel(player: Player): Travel {
    const [times, counts] = [new Float64Array(this.count), new Float64Array(this.count)];
    const [known, changes] = [new Map<string, number>(), this.changes.toSorted((a, b) => a.from - b.from)];
    let [scale, wraps, before] = [player.scale, 0, NaN];
    for (let i = 0; i < this.count; i++) {
      for (let change = changes[0]; change && change.from <= i; change = changes[0]) {
        known.set(change.name, change.value);
        changes.shift();
        const next = this.rule?.scaleOf(known, player) ?? scale;
        if (JSON.stringify(next) !== JSON.stringify(scale)) [scale, wraps, before] = [next, 0, NaN];
      }
      const [position, { range = Infinity, head = 0 }] = [this.samples[2 * i + 1] ?? 0, scale];
      if (Math.abs(position - before) < range)
        wraps -= Math.round((position - before) / range) * (range < Infinity ? range : 0);
      before = position;
      times[i] = ((this.samples[2 * i] ?? 0) - (this.samples[0] ?? 0)) / SECOND;
      // The first physical step that gives this position, so that the same scaling gives it back.
      const steps = (scale.reversed ? -1 : 1) * (position + wraps - head);
      counts[i] = Math.ceil((steps * player.physical) / scale.steps - 1e-6);
    }
    removeJumps(counts, this.presets);
    return {
      times,
      values: counts.map((count) => count / player.physical),
      scale,
      shown: [...known.keys()].sort(),
    };
  }
}

/** A preset is no travel. Of the steps around it, the one least like the step before them is its jump, and is made like the one before it. */
function removeJumps(counts: Float64Array, presets: readonly number[]): void {
  const jumps = new Map<number, number>();
  const stepTo = (i: number): number =>
    (counts[i] ?? NaN) - (counts[i - 1] ?? NaN) - (jumps.get(i) ?? 0) || 0;
  for (const preset of presets) {
    const usual = stepTo(preset - PRESET_REACH - 1);
    const oddness = (i: number): number => Math.abs(stepTo(i) - usual);
    let at = Math.max(1, preset - PRESET_REACH);
    const last = Math.min(preset + PRESET_REACH, counts.length - 1);
    for (let i = at + 1; i <= last; i++) if (oddness(i) > oddness(at)) at = i;
    if (oddness(at) > 0) jumps.set(at, (jumps.get(at) ?? 0) + stepTo(at) - stepTo(at - 1));
  }
  for (let [i, shift] = [0, 0]; jumps.size > 0 && i < counts.length; i++)
    counts[i] = (counts[i] ?? 0) - (shift += jumps.get(i) ?? 0);
}
