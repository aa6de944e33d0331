import { UsageError } from "../../base/errors.js";
import { remainder } from "../../base/math.js";
import { formatValue } from "../../base/value.js";
import type { AnyNode } from "../../simulation/node.js";
import type { Micros } from "../../time/clock.js";
import { Decoding, type Seen } from "../runner/decoding.js";
import type { Subject } from "../subject.js";
import { Course, TrafficLog } from "./story.js";

const MOST_PARAMETERS = 1000;

/** Each value is as `formatValue` gives it. */
export type Parameters = ReadonlyMap<string, string>;

interface Reading {
  readonly steps: number;
  readonly scaling: string;
  /** What the steps stand for, and where the axis truly was. */
  readonly value: number;
  readonly truth: number;
}

/** What the frames show of a controller's dealings with one encoder. */
export class BusWatch {
  readonly traffic = new TrafficLog();
  readonly reported = new Course();
  /** When a frame last showed that a controller is there. */
  lastSign: Micros | undefined;
  /** The positions since the latest `restartCount`, or since the connection last ended. */
  positions = { count: 0, latest: -Infinity };
  /** When the count last passed the end of its range, either way. */
  lastWrap = -Infinity;
  private readonly written = new Map<string, string>();
  private readonly decoding: Decoding;
  private previous: Reading | undefined;

  /** @param addresses Those of all simulated nodes on the wire, whose frames are no sign of a controller. */
  constructor(
    private readonly node: AnyNode,
    private readonly subject: Subject,
    private readonly addresses: readonly number[],
  ) {
    this.decoding = new Decoding([subject]);
  }

  hear(frame: unknown, time: Micros): void {
    const { words, seen } = this.decoding.decode(frame, time);
    const { bus, dialect } = this.subject;
    const { frames } = dialect;
    const text = frames ? bus.tracing.format(frame) : "";
    if (frames ? !this.addresses.some((id) => frames.mayBeFrom(id, text)) : seen.length > 0)
      this.lastSign = time;
    const isCyclic = seen.every(({ kind }) => ["position", "inputs", "outputs", "errors"].includes(kind));
    this.traffic.addFrame(time, words, isCyclic || seen.some(({ kind }) => kind === "position"));
    // A preset or an acknowledgement is written like a parameter on some buses, and is none.
    const isAction = seen.some(({ kind }) => kind === "preset" || kind === "acknowledge");
    for (const each of seen) if (each.kind !== "write" || !isAction) this.take(each, time);
  }

  restartCount(): void {
    this.positions = { count: 0, latest: -Infinity };
  }

  /** What the controller has written, and the device now holds. A command, such as one to store, reads back otherwise. */
  parametersSet(): Parameters {
    return new Map([...this.written].filter(([name, value]) => this.valueOf(name) === value));
  }

  /** Says of each that the device does not hold what it holds instead. */
  missing(parameters: Parameters): string[] {
    return [...parameters].flatMap(([name, value]) => {
      const held = this.valueOf(name);
      return held === value ? [] : `${name} is ${held ?? "not there"}, and was set to ${value}`;
    });
  }

  private take(seen: Seen, time: Micros): void {
    if (seen.kind === "disconnected") this.restartCount();
    if (seen.kind === "position") this.takePosition(seen.position, time);
    const isSet = seen.kind === "write" && seen.refusal === undefined && seen.value !== undefined;
    if (isSet && (this.written.size < MOST_PARAMETERS || this.written.has(seen.name)))
      this.written.set(seen.name, formatValue(seen.value));
  }

  private takePosition(steps: number, time: Micros): void {
    this.positions = { count: this.positions.count + 1, latest: time };
    const [{ axis, outputStepsPerUnit, reversed, range }] = this.node.device.encoder.channels;
    const [{ previous }, truth] = [this, axis.position];
    const scaling = [outputStepsPerUnit, reversed, range].join();
    // Counts in two scalings cannot be compared, so there the true travel stands in.
    let value = truth + (previous ? previous.value - previous.truth : 0);
    if (previous?.scaling === scaling) {
      const [step, whole] = [steps - previous.steps, Number(range ?? 0)];
      const shortWay = whole > 0 ? remainder(step + whole / 2, whole) - whole / 2 : step;
      if (shortWay !== step) this.lastWrap = time;
      value = previous.value + ((reversed ? -1 : 1) * shortWay) / outputStepsPerUnit;
    }
    this.previous = { steps, scaling, value, truth };
    this.reported.add(time, value);
  }

  private valueOf(name: string): string | undefined {
    try {
      return formatValue(this.node.read(name));
    } catch (error) {
      if (error instanceof UsageError) return undefined;
      throw error;
    }
  }
}
