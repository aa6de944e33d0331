/** One case's machine and controller, as the steps about the controller see them. */
import type { Port } from "../../fieldbus/wire.js";
import type { AnyNode } from "../../simulation/node.js";
import { MILLISECOND, Timer, type Clock, type Micros } from "../../time/clock.js";
import type { Subject } from "../subject.js";
import { AxisWatch } from "./axis-watch.js";
import type { Baseline } from "./baseline.js";
import { BusWatch, type Parameters } from "./bus-watch.js";
import type { Output } from "./output.js";
import type { Mark, Story } from "./story.js";

/** How often the axis is looked at. */
export const SAMPLE_TIME = 10 * MILLISECOND;
/** A controller whose latest position is older does not run. */
const LONGEST_CYCLE = 600 * MILLISECOND;
const MOST_MARKS = 200;

/** The evidence that a run has. */
export interface Means {
  readonly hasAxis: boolean;
  readonly hasOutput: boolean;
  /** The encoder's count starts again at the end of a range. */
  readonly canWrap: boolean;
  /** What the controller prints when it finds fault with its encoder. */
  readonly alarm: string | undefined;
}

export interface Controller {
  readonly output: Output | undefined;
  start(): void;
  /** How it ended, such as "exited with code 1". */
  readonly ending: string | undefined;
}

export class Bench {
  readonly axis: AxisWatch;
  readonly bus: BusWatch;
  readonly clock: Clock;
  lastCommand: Micros;
  /** When the controller was started. */
  started: Micros | undefined;
  /** A step has seen it run, so it is past its start-up. */
  hasRun = false;
  /** What the controller had set before it was disturbed. */
  parameters: Parameters | undefined;
  /** It is there once the case has asked for it. */
  baseline: Baseline | undefined;
  /** The longest time for which this process did not look. The encoder was silent for that time too. */
  longestStall: Micros = 0;
  private readonly start: Micros;
  private readonly marks: Mark[] = [];
  private readonly timings: Story["timings"][number][] = [];
  private readonly port: Port<unknown>;
  private readonly sampler: Timer;
  private strikesBefore = 0;

  constructor(
    private readonly node: AnyNode,
    all: readonly AnyNode[],
    subject: Subject,
    private readonly controller: Controller,
    readonly alarm: string | undefined,
    /** The run without faults, if one was made. */
    readonly undisturbed?: Baseline,
  ) {
    const clock = (this.clock = node.device.clock);
    const neighbours = all.filter(({ wiring }) => wiring === node.wiring);
    this.start = this.lastCommand = clock.now();
    this.axis = new AxisWatch(node, all);
    this.bus = new BusWatch(
      node,
      subject,
      neighbours.map(({ wiring, device }) => Number(wiring.network.addressOf(device))),
    );
    this.port = node.wiring.wire.attach((frame) => this.bus.hear(frame, clock.now()));
    let sampled = this.start;
    this.sampler = new Timer(clock, () => {
      const now = clock.now();
      this.longestStall = Math.max(this.longestStall, now - sampled);
      clock.instant(() => this.axis.sample((sampled = now)));
      this.sampler.startIn(SAMPLE_TIME);
    });
    this.sampler.startIn(0);
  }

  get hasAxis(): boolean {
    return this.axis.driver !== undefined;
  }

  /** Whether a fault has struck since the latest command. */
  get wasStruck(): boolean {
    return this.node.device.faults.strikes > this.strikesBefore;
  }

  get hasAlarmed(): boolean {
    return this.alarm !== undefined && this.hasSaid(this.alarm);
  }

  get wasCommanded(): boolean {
    return this.marks.some(({ kind }) => kind === "command");
  }

  startController(): void {
    this.started = this.clock.now();
    this.controller.start();
  }

  /** How the controller has ended, if it has. */
  get ending(): string | undefined {
    return this.controller.ending;
  }

  /** Is called just before the script's command acts. */
  beforeCommand(command: string): void {
    if (this.whyNotRunning(-Infinity) === undefined) this.parameters ??= this.bus.parametersSet();
    this.lastCommand = this.clock.now();
    this.strikesBefore = this.node.device.faults.strikes;
    this.bus.restartCount();
    this.bus.traffic.unfold();
    this.mark("command", command, this.lastCommand);
  }

  hasSaid(phrase: string, since?: Micros): boolean {
    return this.controller.output?.hasSaid(phrase, since) ?? false;
  }

  /** Says why it cannot be seen to run, with a position from `since` on. */
  whyNotRunning(since: Micros): string | undefined {
    const { positions, lastSign } = this.bus;
    // A node may start and send by itself, and then only the axis shows that anyone listens.
    if (lastSign === undefined && this.axis.driver?.status().actuator?.value === undefined)
      return "the controller has not shown itself on the bus";
    if (!this.node.device.powered) return "the encoder has no power";
    const isFresh = positions.latest >= Math.max(since, this.clock.now() - LONGEST_CYCLE);
    return positions.count >= 2 && isFresh
      ? undefined
      : `no positions are taken; the encoder is ${this.node.status().state}`;
  }

  whyNotMoving(): string | undefined {
    if (this.axis.isAtRest) return "the axis stands";
    return this.axis.isDriven ? undefined : "the axis moves by a command, and not through its actuator";
  }

  /** What a step has seen, and how long after its beginning. */
  held(what: string, time: Micros, took: Micros): void {
    if (this.timings.length < MOST_MARKS) this.timings.push({ what, took });
    this.mark("reaction", what, time);
  }

  mark(kind: Mark["kind"], text: string, time = this.clock.now()): void {
    if (this.marks.length < MOST_MARKS) this.marks.push({ kind, text, time });
  }

  stopWatching(): void {
    this.port.detach();
    this.sampler.stop();
  }

  story(): Story {
    const { axis, bus, start, marks, timings } = this;
    return {
      start,
      end: Math.max(axis.course.points.at(-1)?.time ?? start, ...marks.map(({ time }) => time)),
      unit: this.node.magnets.length > 0 ? "mm" : "revolutions",
      truth: axis.course.points,
      reported: bus.reported.points,
      marks,
      traffic: bus.traffic.lines,
      foldedFrames: bus.traffic.folded,
      output: this.controller.output?.lines,
      timings,
    };
  }
}
