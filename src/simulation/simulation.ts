import { at, UsageError } from "../base/errors.js";
import { silentLog, withFields, type Log } from "../base/log.js";
import { sequence } from "../base/math.js";
import { expected, parseChoice, parseDuration } from "../base/parse.js";
import { alternatives } from "../base/text.js";
import { Device } from "../buses/canopen/device.js";
import { FaultyLink } from "../buses/canopen/link.js";
import type { Model } from "../buses/canopen/models/model.js";
import { formatAddress } from "../buses/canopen/stack/dictionary/address.js";
import { MAX_NODE_ID, UNCONFIGURED } from "../buses/canopen/stack/protocol.js";
import { Bus } from "../buses/canopen/wire/bus.js";
import { isValid, type Frame } from "../buses/canopen/wire/frame.js";
import { parseFrame } from "../buses/canopen/wire/notation.js";
import type { Store } from "../storage/store.js";
import { fromMilliseconds, MILLISECOND, type Clock } from "../time/clock.js";
import { RealClock } from "../time/real-clock.js";
import { VirtualClock } from "../time/virtual-clock.js";
import { Quantity } from "./axis-control.js";
import { runCommand } from "./commands.js";
import { SimulatedNode } from "./node.js";
import { checkSettings, modelFor, parseBitRate, type NodeSettings } from "./settings.js";

const DEFAULT_BIT_RATE = 250;
/** The node's own number is added, so that a serial number does not depend on what else is on the bus. */
const FIRST_SERIAL = 1_000_000;
/** @internal */
export const MOST_NODES = 254;

export interface SimulationOptions {
  /** By default virtual: time passes only in `advance`. */
  readonly time?: "virtual" | "real";
  /** For noise. The same seed and inputs give the same frames at the same times. */
  readonly seed?: number;
  /** The bus's, in kbit/s. A node set to another is deaf and mute. By default the bus suits every node. */
  readonly bitRate?: number;
  /** Hears what the nodes have to say, such as a warning about a malformed request. */
  readonly log?: Log;
}

/** Your own place on the bus. It hears every frame but its own. */
export interface Station {
  /** Takes a frame, or its `cansend` notation. Answers that need no time have arrived when it returns. */
  send(frame: Frame | string): void;
  detach(): void;
}

/** Encoders on one bus. */
export class Simulation {
  /** @internal */
  readonly clock: Clock;
  /** @internal */
  readonly bus: Bus;
  /** Gives the nodes' memories a place outside the process. @internal */
  openStore: ((name: string, device: string) => Store) | undefined;
  private readonly members: SimulatedNode[] = [];
  private readonly log: Log;
  private readonly seed: number;
  private bitRate: number | undefined;
  private readonly reported = new Set<string>();

  /** @internal */
  constructor({ time = "virtual", seed = 0, bitRate, log = silentLog }: SimulationOptions) {
    this.seed = at("seed", () => Quantity.seed(seed));
    this.setBitRate(bitRate);
    this.clock =
      at("time", () => parseChoice(time, ["virtual", "real"])) === "real"
        ? new RealClock()
        : new VirtualClock();
    this.bus = new Bus(this.clock, log);
    this.log = log;
  }

  get nodes(): readonly SimulatedNode[] {
    return [...this.members];
  }

  /** Milliseconds since the simulation began. */
  get now(): number {
    return this.clock.now() / MILLISECOND;
  }

  /** The node is powered at once, so attach first to hear its boot-up. */
  addNode(settings: NodeSettings = {}): SimulatedNode {
    const node = this.mount(settings);
    try {
      node.start();
    } catch (error) {
      node.remove();
      this.members.pop();
      throw error;
    }
    return node;
  }

  /** By the ID that it was started with. */
  node(id: number): SimulatedNode {
    const node = this.members.find((member) => member.id === id);
    if (!node)
      throw new UsageError(
        `there is no node ${id}; expected ${alternatives(this.members.map((member) => member.id)) || "one that was added"}`,
      );
    return node;
  }

  /** Joins your own master. `receive` gets each frame with its time in milliseconds. */
  attach(receive: (frame: Frame, timeMs: number) => void = () => {}): Station {
    const port = this.bus.attach((frame) => receive(frame, this.now));
    return { send: (frame) => port.send(checkedCopy(frame)), detach: () => port.detach() };
  }

  /** Lets virtual time pass, and serves each timer at its moment. */
  advance(milliseconds: number): void {
    if (!(this.clock instanceof VirtualClock))
      throw new UsageError("real time passes by itself; only virtual time can be advanced");
    this.clock.advance(fromMilliseconds(at("advance", () => parseDuration(milliseconds))));
  }

  /** Runs a line of the command language on one node, or on all, and returns what it prints. */
  command(line: string, nodeId?: number): string {
    return runCommand(this, line, nodeId);
  }

  /** In kbit/s, or `undefined` for a bus that suits every node. */
  setBitRate(bitRate: number | undefined): void {
    this.bitRate = bitRate === undefined ? undefined : at("bit rate", () => parseBitRate(bitRate));
  }

  /** Switches the nodes off. A simulation on real time keeps the process alive until then. */
  close(): void {
    this.bus.atomically(() => this.members.splice(0).forEach((node) => node.remove()));
    if (this.clock instanceof RealClock) this.clock.close();
  }

  /** Adds a node and leaves it switched off. @internal */
  mount(unchecked: NodeSettings, model?: Model): SimulatedNode {
    const settings = checkSettings(unchecked);
    model ??= modelFor(settings);
    const id = this.idFor(settings.nodeId ?? model.commissioning?.nodeId);
    const delivered = {
      nodeId: Math.min(id, UNCONFIGURED),
      bitRate: this.bitRateFor(settings, model),
      serial: this.serialFor(model, id),
    };
    if (settings.dipSwitches && delivered.nodeId === UNCONFIGURED) {
      throw new UsageError("switches always set a node-ID; leave out dip-switches for an unconfigured node");
    }
    if (delivered.nodeId === UNCONFIGURED && !model.capabilities.lss.enabled) {
      throw new UsageError("this device has no LSS, so nothing could give it a node-ID; start it with one");
    }
    const { clock, bus, openStore } = this;
    const link = new FaultyLink(bus, clock, () => this.bitRate);
    const storeFor =
      openStore &&
      ((purpose: string | undefined, kind: string) =>
        openStore(`node-${id}${purpose ? `-${purpose}` : ""}`, kind));
    const device = new Device(
      model,
      { clock, link, log: withFields(this.log, { node: id }), openStore: storeFor },
      delivered,
    );
    link.plugInto(device);
    this.reportOn(device);
    const node = new SimulatedNode(id, device, link, settings, this.seed, (action) => bus.atomically(action));
    this.members.push(node);
    return node;
  }

  private idFor(wanted: NodeSettings["nodeId"]): number {
    const isFree = (id: number): boolean => !this.members.some((member) => member.id === id);
    if (this.members.length >= MOST_NODES)
      throw new UsageError(`a simulation has room for ${MOST_NODES} nodes`);
    if (wanted === "unconfigured" || wanted === UNCONFIGURED)
      return sequence(UNCONFIGURED, UNCONFIGURED + MOST_NODES).find(isFree) ?? UNCONFIGURED;
    const id = wanted ?? sequence(1, MAX_NODE_ID).find(isFree) ?? MAX_NODE_ID;
    if (id < 1 || id > MAX_NODE_ID) throw expected(`a node-ID from 1 to ${MAX_NODE_ID}`, id);
    if (!isFree(id)) throw new UsageError(`node-ID ${id} is given twice; each node needs its own`);
    return id;
  }

  private bitRateFor({ nodeBitRate }: NodeSettings, { commissioning, capabilities }: Model): number {
    const { bitRates } = capabilities.lss;
    if (nodeBitRate !== undefined) return at("node-bit-rate", () => parseChoice(nodeBitRate, bitRates));
    const preferred = [commissioning?.bitRate, this.bitRate, DEFAULT_BIT_RATE, ...bitRates];
    return preferred.find((rate) => rate !== undefined && bitRates.includes(rate)) ?? DEFAULT_BIT_RATE;
  }

  /** LSS tells nodes apart by it, so one that the user did not choose is made distinct. */
  private serialFor({ identity, commissioning }: Model, id: number): number {
    if (identity.serial !== undefined) return identity.serial;
    let serial = (commissioning?.serial ?? FIRST_SERIAL + id) >>> 0;
    while (this.members.some(({ device }) => device.node.identity.serial === serial))
      serial = (serial + 1) >>> 0;
    return serial;
  }

  /** Once for all the nodes of which the same is to be said. */
  private reportOn({ model: { assumed = new Set(), remarks = [] }, lifelessObjects }: Device): void {
    const report = (level: keyof Log, message: string, field: string, items: readonly string[]): void => {
      const text = [message, ...items].join("\n");
      if (items.length > 0 && !this.reported.has(text)) this.log[level](message, { [field]: items });
      this.reported.add(text);
    };
    report("info", "the EDS leaves gaps, which were filled", "assumed", [...assumed]);
    report("warn", "lines of the EDS were not taken as they stand", "lines", remarks);
    report(
      "warn",
      "a TPDO maps objects that will never change; give them a source with --bind, as in --bind 2000=6004",
      "objects",
      lifelessObjects.map(formatAddress),
    );
  }
}

export function createSimulation(options: SimulationOptions = {}): Simulation {
  return new Simulation(options);
}

function checkedCopy(frame: Frame | string): Frame {
  if (typeof frame === "string") return parseFrame(frame);
  const copy = { ...frame, data: Uint8Array.from(frame.data ?? []) };
  if (!isValid(copy))
    throw new UsageError("expected a frame with an identifier up to 7FFh and up to 8 bytes of data");
  return copy;
}
