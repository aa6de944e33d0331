import { clamp, sequence } from "../base/math.js";
import type { Clock } from "../time/clock.js";
import { Axis } from "../mechanics/axis.js";
import type { SensingElement } from "./element.js";

export type Geometry =
  | { readonly kind: "rotary" }
  /** Lengths are in millimetres. */
  | { readonly kind: "linear"; readonly length: number; readonly magnets: number };

export const MOST_MAGNETS = 12;
export const LEAST_MAGNET_DISTANCE = 80;
const ROOM_TEMPERATURE = 25;
/** Far below the resolution, so that magnets placed exactly 80 mm apart are not too close by rounding. */
const ROUNDING = 1e-6;

/** A shaft, or the magnets on a rod. */
export type Axes = readonly [Axis, ...Axis[]];

/** They belong to the machine, and not to the device that measures them. Magnets begin 100 mm apart, where they fit. */
export function axesFor(geometry: Geometry, clock: Clock): Axes {
  if (geometry.kind === "rotary") return [new Axis(clock, "revolution")];
  const spacing = Math.min(100, geometry.length / Math.max(1, geometry.magnets - 1));
  const magnet = (index: number): Axis => new Axis(clock, "millimetre", index * spacing);
  return [magnet(0), ...sequence(1, geometry.magnets - 1).map(magnet)];
}

/** What one encoder senses: its axes, and the temperature. */
export class Sensor {
  /** In °C. */
  temperature = ROOM_TEMPERATURE;
  private readonly listeners: (() => void)[] = [];

  constructor(
    readonly clock: Clock,
    readonly geometry: Geometry,
    readonly axes: Axes,
  ) {}

  get atRest(): boolean {
    return this.axes.every((axis) => axis.atRest);
  }

  /** False if a magnet is missing, off the rod, or too close to another. */
  get measurable(): boolean {
    const { axes, crowded } = this.survey();
    return !crowded && axes.length === this.axes.length;
  }

  /** The magnets that are on the rod, in their order from its head, and whether any two are too close. */
  survey(): { readonly axes: readonly Axis[]; readonly crowded: boolean } {
    if (this.geometry.kind === "rotary") return { axes: this.axes, crowded: false };
    const { length } = this.geometry;
    const axes = this.axes.filter(
      ({ present, position }) => present && position >= -ROUNDING && position <= length + ROUNDING,
    );
    const gapBefore = (axis: Axis, i: number): number =>
      i === 0 ? Infinity : axis.position - (axes[i - 1]?.position ?? 0);
    const isCrowded = (): boolean =>
      axes.some((axis, i) => gapBefore(axis, i) < LEAST_MAGNET_DISTANCE - ROUNDING);
    // As a rule they are in order and apart, which spares each cycle the sorting.
    if (!isCrowded()) return { axes, crowded: false };
    axes.sort((a, b) => a.position - b.position);
    return { axes, crowded: isCrowded() };
  }

  /** A rod sees a magnet beyond its ends at that end, and a missing one at 0. */
  reading({ axis, position }: SensingElement): number {
    if (this.geometry.kind === "rotary") return position;
    return axis.present ? clamp(position, 0, this.geometry.length) : 0;
  }

  /** Hears whenever an axis is given a new motion. */
  onChange(listener: () => void): void {
    this.listeners.push(listener);
    for (const axis of this.axes) axis.listeners.add(listener);
  }

  /** Stops listening to the axes, which may outlast the device. */
  close(): void {
    for (const listener of this.listeners.splice(0))
      for (const axis of this.axes) axis.listeners.delete(listener);
  }
}
