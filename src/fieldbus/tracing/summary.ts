/** The summary of a bus with cyclic data. It needs no more of the bus than its decoder's observations. */
import { MILLISECOND, SECOND, type Micros } from "../../time/clock.js";
import type { Decoder, NodeAddress, Observation, Summary } from "../trace.js";
import {
  describePeriod,
  describeSpan,
  listOf,
  PeriodStatistics,
  rounded,
  row,
  Tally,
  type Counted,
  type Period,
} from "./tallies.js";

/** A gap is a pause of more than so many mean cycles, once enough have passed to give a mean. */
const Gap = { cycles: 3, after: 8 };

export interface IdentifyingDecoder<Frame> extends Decoder<Frame> {
  /** What the frames have shown of each device, in words. The decoder limits their number. */
  devices(): ReadonlyMap<NodeAddress, string>;
}

export interface DeviceReport {
  readonly node: NodeAddress;
  readonly identity: string;
  readonly connections: number;
  readonly isConnected: boolean;
  readonly cycles: Period;
  readonly gaps: number;
  readonly longestGapMs: number | undefined;
  /** Why each connection ended. */
  readonly endings: readonly Counted[];
  readonly alarms: readonly Counted[];
  readonly problems: readonly Counted[];
}

export interface CyclicReport {
  readonly frames: number;
  readonly seconds: number | undefined;
  readonly problems: readonly Counted[];
  readonly devices: readonly DeviceReport[];
}

class DeviceTally {
  readonly problems = new Tally();
  private readonly endings = new Tally();
  private readonly alarms = new Tally();
  private readonly cycles = new PeriodStatistics();
  private connections = 0;
  private isConnected = false;
  /** The decoder knows nothing of a hang-up, so the next cycle must stand for its "connected". */
  private isHungUp = false;
  private gaps = 0;
  private longestGap: Micros = 0;
  /** The cycles of this connection. */
  private run: { readonly start: Micros; latest: Micros; intervals: number } | undefined;

  add(observation: Observation, time: Micros | undefined): void {
    if (observation.kind === "inputs") {
      if (this.isHungUp) this.connect();
      this.beat(time);
    } else if (observation.kind === "alarm" && observation.appears) this.alarms.add(observation.text);
    else if (observation.kind === "connected") this.connect();
    else if (observation.kind === "disconnected") this.disconnect(observation.cause);
  }

  hangUp(cause: string): void {
    const hadClient = this.isConnected || this.isHungUp;
    this.disconnect(cause);
    this.isHungUp = hadClient;
  }

  /** The time until the next cycle is neither a period nor a gap. */
  interrupt(): void {
    this.cycles.interrupt();
    this.run = undefined;
  }

  report(node: NodeAddress, identity: string): DeviceReport {
    const { connections, isConnected, gaps } = this;
    return {
      node,
      identity,
      connections,
      isConnected,
      cycles: this.cycles.report(),
      gaps,
      longestGapMs: gaps > 0 ? this.longestGap / MILLISECOND : undefined,
      endings: this.endings.report(),
      alarms: this.alarms.report(),
      problems: this.problems.report(),
    };
  }

  private connect(): void {
    if (!this.isConnected) this.connections++;
    [this.isConnected, this.isHungUp] = [true, false];
  }

  private disconnect(cause: string): void {
    if (this.isConnected) this.endings.add(cause);
    this.isConnected = this.isHungUp = false;
    this.interrupt();
  }

  private beat(time: Micros | undefined): void {
    const { run } = this;
    this.cycles.beat(time);
    if (time === undefined) return;
    if (!run) return void (this.run = { start: time, latest: time, intervals: 0 });
    const [pause, mean] = [time - run.latest, (run.latest - run.start) / run.intervals];
    if (run.intervals >= Gap.after && mean > 0 && pause > Gap.cycles * mean) {
      this.gaps++;
      this.longestGap = Math.max(this.longestGap, pause);
    }
    run.latest = time;
    run.intervals++;
  }
}

export class CyclicSummary<Frame> implements Summary<Frame> {
  private readonly decoder: IdentifyingDecoder<Frame>;
  private readonly tallies = new Map<NodeAddress, DeviceTally>();
  private readonly problems = new Tally();
  private frames = 0;
  private start: Micros | undefined;
  private now: Micros | undefined;

  /** @param noun What stands before a device's address, such as "slave". */
  constructor(
    private readonly noun: string,
    decoderFor: (observe: (observation: Observation) => void) => IdentifyingDecoder<Frame>,
  ) {
    this.decoder = decoderFor((observation) => this.tallyOf(observation.node).add(observation, this.now));
  }

  add(frame: Frame, time: Micros | undefined): void {
    this.frames++;
    this.start ??= time;
    this.now = time;
    this.decoder.decode(frame, time);
    this.countProblems();
  }

  skipGap(): void {
    this.decoder.skipGap();
    for (const tally of this.tallies.values()) tally.interrupt();
  }

  hangUp(cause: string): void {
    for (const tally of this.tallies.values()) tally.hangUp(cause);
  }

  report(): CyclicReport {
    const { decoder, frames, start, now } = this;
    decoder.finish();
    this.countProblems();
    const identities = decoder.devices();
    const nodes = [...new Set([...identities.keys(), ...this.tallies.keys()])];
    return {
      frames,
      seconds: start === undefined || now === undefined ? undefined : (now - start) / SECOND,
      problems: this.problems.report(),
      devices: nodes
        .sort((a, b) => String(a).localeCompare(String(b), "en", { numeric: true }))
        .map((node) => this.tallyOf(node).report(node, identities.get(node) ?? "never heard")),
    };
  }

  describe(): string[] {
    const { frames, seconds, problems, devices } = this.report();
    return [
      describeSpan(frames, seconds),
      ...listOf("problem", problems),
      ...devices.flatMap((device) => [
        `${this.noun} ${device.node}: ${device.identity}`,
        ...describeDevice(device),
      ]),
    ];
  }

  private countProblems(): void {
    for (const { node, problem } of this.decoder.takeProblems())
      (node === undefined ? this.problems : this.tallyOf(node).problems).add(problem);
  }

  private tallyOf(node: NodeAddress): DeviceTally {
    let tally = this.tallies.get(node);
    if (!tally) this.tallies.set(node, (tally = new DeviceTally()));
    return tally;
  }
}

function describeDevice(device: DeviceReport): string[] {
  const { connections, isConnected, cycles, gaps, longestGapMs = 0 } = device;
  return [
    ...(connections > 0
      ? [row("connected", `${connections} x${isConnected ? ", and still at the end" : ""}`)]
      : []),
    ...(cycles.count > 0 ? [row("cycles", describePeriod(cycles))] : []),
    ...(gaps > 0 ? [row("gaps", `${gaps} x, the longest ${rounded(longestGapMs)} ms`)] : []),
    ...listOf("alarm", device.alarms),
    ...listOf("ended", device.endings),
    ...listOf("problem", device.problems),
  ];
}
