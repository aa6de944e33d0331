import { fromMilliseconds, Timer, type Clock, type Micros } from "../../time/clock.js";
import type { Device } from "./device.js";
import { FAULTS, type CheckedFault } from "./faults/catalogue.js";
import type { Effect } from "./faults/effect.js";
import type { FaultName } from "./faults/fault.js";
import type { Link, Traffic } from "./stack/service.js";
import type { Bus, FilteredPort } from "./wire/bus.js";
import type { Frame } from "./wire/frame.js";

interface ActiveFault {
  readonly name: FaultName;
  readonly effect: Effect;
  readonly expiry: Timer;
  strikesLeft: number;
  ended: boolean;
}

/** Four PDOs each millisecond, for the longest delay of one fault. */
const MOST_DELAYED_FRAMES = 250_000;
const KINDS = Object.keys(FAULTS);

/** The cable between one node and the bus, and all that can be made to go wrong on it. */
export class FaultyLink implements Link {
  private readonly port: FilteredPort;
  private device: Device | undefined;
  // The lists are replaced, never changed, so that a fault can end while a frame passes.
  private faults: readonly ActiveFault[] = [];
  /** Those that look at frames for the node: the cable's first, and of one name the newest. */
  private gates: readonly ActiveFault[] = [];
  /** Those that look at the node's frames, oldest first. */
  private chain: readonly ActiveFault[] = [];
  private readonly delayed = new Set<Timer>();

  /** @param busBitRate Gives `undefined` while the bus suits every node. */
  constructor(
    bus: Bus,
    private readonly clock: Clock,
    private readonly busBitRate: () => number | undefined,
  ) {
    this.port = bus.attachFiltered((frame) => this.receive(frame));
  }

  get faultNames(): FaultName[] {
    return this.faults.map(({ name }) => name);
  }

  get wrongBitRate(): boolean {
    const rate = this.busBitRate();
    return rate !== undefined && rate !== this.device?.node.layer.activeBitRate;
  }

  plugInto(device: Device): void {
    this.device = device;
  }

  unplug(): void {
    this.port.detach();
  }

  accept(id: number): void {
    this.port.accept(id);
  }

  reject(id: number): void {
    this.port.reject(id);
  }

  send(frame: Frame, traffic: Traffic): void {
    this.pass(frame, traffic, this.chain, 0);
  }

  discardUnsent(): void {
    for (const timer of this.delayed) timer.stop();
    this.delayed.clear();
    for (const { effect } of this.faults) effect.forgetFrames?.();
  }

  inject({ name, args, forMs, count }: CheckedFault): void {
    if (!this.device) return;
    const fault: ActiveFault = {
      name,
      effect: FAULTS[name].create(this.device, args),
      expiry: new Timer(this.clock, () => this.end(fault)),
      strikesLeft: count ?? Infinity,
      ended: false,
    };
    if (forMs !== undefined) fault.expiry.startIn(fromMilliseconds(forMs));
    this.arrange([...this.faults, fault]);
    fault.effect.begin?.();
  }

  /** Without a name, all. Those on the cable go first, so that the end of the others can be heard. */
  clear(name?: FaultName): void {
    const ending = this.faults.filter((fault) => name === undefined || fault.name === name);
    for (const fault of ending.sort((a, b) => byKind(b, a))) this.end(fault);
  }

  private arrange(faults: readonly ActiveFault[]): void {
    const oldest = new Map(faults.toReversed().map((fault) => [fault.name, fault]));
    this.faults = faults;
    this.gates = faults
      .filter(({ effect }) => effect.incoming)
      .reverse()
      .sort(byKind);
    this.chain = faults.filter(
      (fault) => fault.effect.outgoing && (!fault.effect.actsOnce || oldest.get(fault.name) === fault),
    );
  }

  private receive(frame: Frame): void {
    if (this.wrongBitRate) return;
    for (const fault of this.gates) if (fault.effect.incoming?.(frame)) return this.struck(fault);
    this.device?.node.receive(frame);
  }

  /** Takes a frame through the faults from `next` on, and onto the bus. */
  private pass(frame: Frame, traffic: Traffic, chain: readonly ActiveFault[], next: number): void {
    const fault = chain[next];
    if (!fault) return this.wrongBitRate ? undefined : this.port.send(frame);
    const passOn = (passed: Frame, delay?: Micros): void => {
      if (delay) this.later(delay, () => passOn(passed));
      else this.pass(passed, traffic, chain, next + 1);
    };
    if (fault.ended) passOn(frame);
    else if (fault.effect.outgoing?.(frame, traffic, passOn)) this.struck(fault);
  }

  private later(delay: Micros, action: () => void): void {
    if (this.delayed.size >= MOST_DELAYED_FRAMES) {
      this.device?.node.log.warn("too many frames are delayed, and more are lost", {
        limit: MOST_DELAYED_FRAMES,
      });
      return;
    }
    const timer = new Timer(this.clock, () => {
      this.delayed.delete(timer);
      action();
    });
    this.delayed.add(timer);
    timer.startIn(delay);
  }

  private struck(fault: ActiveFault): void {
    if (--fault.strikesLeft === 0) this.end(fault);
  }

  private end(fault: ActiveFault): void {
    if (fault.ended) return;
    fault.ended = true;
    this.arrange(this.faults.filter((other) => other !== fault));
    fault.expiry.stop();
    fault.effect.end?.();
  }
}

function byKind(a: ActiveFault, b: ActiveFault): number {
  return KINDS.indexOf(a.name) - KINDS.indexOf(b.name);
}
