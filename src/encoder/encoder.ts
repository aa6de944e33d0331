import type { Sensor } from "../sensor/sensor.js";
import { Channel, type Resolution } from "./channel.js";

export type Alarm = "position" | "memory";
export type Warning = "speed" | "temperature";

/** What the data sheet allows. */
export interface Ratings {
  /** In revolutions or millimetres per second. */
  readonly topSpeed: number;
  /** In °C. */
  readonly temperatures: readonly [number, number];
}

/** What any absolute encoder computes, whatever bus it sits behind. */
export class Encoder {
  readonly channels: readonly [Channel, ...Channel[]];
  /** Is called for each cause that comes or goes, even if the alarm stays as it is. */
  onCauses: () => void = () => {};
  /** An alarm stands for as long as it has any cause. */
  private readonly causes = { position: new Set<string | symbol>(), memory: new Set<string | symbol>() };
  private readonly changeListeners: (() => void)[] = [];
  private readonly alarmListeners: ((alarm: Alarm, active: boolean) => void)[] = [];

  constructor(
    readonly sensor: Sensor,
    resolution: Resolution,
    private readonly ratings: Ratings,
  ) {
    const changed = (): void => this.changeListeners.forEach((listener) => listener());
    const [first, ...others] = sensor.axes;
    const channelFor = (axis: typeof first): Channel => new Channel(sensor, axis, resolution);
    this.channels = [channelFor(first), ...others.map(channelFor)];
    for (const source of [sensor, ...this.channels]) source.onChange(changed);
  }

  /** No position changes until `onChange` tells of something new. */
  get atRest(): boolean {
    return this.sensor.atRest && !this.channels.some((channel) => channel.isDrifting);
  }

  get alarms(): Alarm[] {
    return (["position", "memory"] as const).filter((alarm) => this.hasAlarm(alarm));
  }

  hasAlarm(alarm: Alarm): boolean {
    return this.causes[alarm].size > 0;
  }

  get warnings(): Warning[] {
    const { topSpeed, temperatures } = this.ratings;
    const { temperature } = this.sensor;
    const warnings: Warning[] = [];
    if (this.channels.some(({ element }) => Math.abs(element.velocity) > topSpeed)) warnings.push("speed");
    if (temperature < temperatures[0] || temperature > temperatures[1]) warnings.push("temperature");
    return warnings;
  }

  setAlarm(alarm: Alarm, cause: string | symbol, present: boolean): void {
    const causes = this.causes[alarm];
    const before = causes.size > 0;
    if (present) causes.add(cause);
    else causes.delete(cause);
    if (causes.size > 0 !== before) for (const listener of this.alarmListeners) listener(alarm, !before);
    this.onCauses();
  }

  causesOf(alarm: Alarm): (string | symbol)[] {
    return [...this.causes[alarm]];
  }

  /** Hears whenever a position may begin to differ from what it was: a new motion, preset, scaling or fault. */
  onChange(listener: () => void): void {
    this.changeListeners.push(listener);
  }

  /** The listener is also called at once for the alarms that are already active. */
  onAlarm(listener: (alarm: Alarm, active: boolean) => void): void {
    this.alarmListeners.push(listener);
    for (const alarm of this.alarms) listener(alarm, true);
  }
}
