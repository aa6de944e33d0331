import { at, UsageError } from "../../base/errors.js";
import type { Log } from "../../base/log.js";
import { parseChoice, parseInteger } from "../../base/parse.js";
import { printable } from "../../base/text.js";
import type { Attachment } from "../../device/api.js";
import { EMBEDDED, type Network, type Opening, type Site } from "../../fieldbus/bus.js";
import type { DeviceContext } from "../../device/device.js";
import { FIRST_SERIAL } from "../../device/nameplate.js";
import type { ValuesOf } from "../../base/setting.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import type { Clock, Micros } from "../../time/clock.js";
import type { NodeSettings } from "./api.js";
import { Cable } from "./cable.js";
import { CanopenDevice } from "./device.js";
import { CAN_PORTS, parseBitRate, type CAN_WIRE } from "./kind.js";
import type { Model } from "./models/model.js";
import { formatAddress } from "./stack/dictionary/address.js";
import { MAX_NODE_ID, UNCONFIGURED } from "./stack/protocol.js";
import { Narrator } from "./trace/narrator.js";
import { Barriers } from "./wire/barrier.js";
import { CanBus } from "./wire/bus.js";
import { isValid, type Frame } from "./wire/frame.js";
import { OverloadWatch } from "./wire/load.js";
import { LinkType } from "../../capture/packet.js";
import { socketCanPacket } from "./wire/logs/packets.js";
import { formatLogLine, parseFrame } from "./wire/notation.js";
import { channelOf, joinOutsideBus } from "./wire/outside.js";
import { busServer } from "./wire/tcp/server.js";
import { slcan } from "./wire/tcp/slcan.js";
import { socketcand } from "./wire/tcp/socketcand.js";

const DEFAULT_BIT_RATE = 250;

/** One CAN bus, and the nodes on it. */
export class CanNetwork implements Network<CanopenDevice, Frame> {
  readonly bus: CanBus;
  readonly barriers: Barriers;
  private devices: CanopenDevice[] = [];
  /** `undefined` while the bus suits every node. */
  private bitRate: number | undefined;
  private readonly reported = new Set<string>();

  private readonly rateOfWire = (): number =>
    this.bitRate ?? this.devices[0]?.node.layer.activeBitRate ?? DEFAULT_BIT_RATE;

  readonly capture = {
    linkType: LinkType.socketCan,
    watch: (hear: (packet: Uint8Array) => void): void =>
      void this.bus.attach((frame) => hear(socketCanPacket(frame))),
  };

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.bus = new CanBus(clock, log);
    this.barriers = new Barriers(this.bus);
    this.bus.overloadWatch = new OverloadWatch(clock, this.rateOfWire, (bitRate) => {
      this.bus.overloadWatch = undefined;
      log.warn("this traffic would not fit a real bus; see what it does there with --wire-timing", {
        bitRate,
      });
    });
  }

  idFor(
    { nodeId }: NodeSettings,
    { commissioning }: Model,
    isFree: (id: number) => boolean,
  ): number | undefined {
    const wanted = nodeId ?? commissioning?.nodeId;
    if (wanted !== "unconfigured" && wanted !== UNCONFIGURED)
      return wanted === undefined ? undefined : at("node-ID", () => parseInteger(wanted, 1, MAX_NODE_ID));
    let id = UNCONFIGURED;
    while (!isFree(id)) id++;
    return id;
  }

  mount(settings: NodeSettings, shared: Model, context: DeviceContext): CanopenDevice {
    const model = withSerial(shared, settings.serial);
    const delivered = {
      nodeId: Math.min(context.id, UNCONFIGURED),
      bitRate: this.bitRateFor(settings, model),
      serial: this.serialFor(model, context.id),
    };
    if (settings.dipSwitches && delivered.nodeId === UNCONFIGURED)
      throw new UsageError("switches always set a node-ID; leave out dip-switches for an unconfigured node");
    if (delivered.nodeId === UNCONFIGURED && !model.capabilities.lss.enabled)
      throw new UsageError("this device has no LSS, so nothing could give it a node-ID; start it with one");
    const cable = new Cable(this.bus, context, () => this.bitRate);
    const device = new CanopenDevice(model, context, cable, delivered, settings);
    this.devices.push(device);
    this.reportOn(device);
    return device;
  }

  unmount(device: CanopenDevice): void {
    device.cable.unplug();
    this.devices = this.devices.filter((other) => other !== device);
  }

  attach(receive: (frame: Frame) => void): Attachment<Frame> {
    const port = this.bus.attach(receive);
    return { send: (frame) => port.send(checkedCopy(frame)), detach: () => port.detach() };
  }

  setBitRate(bitRate: number | undefined): void {
    this.bitRate = bitRate === undefined ? undefined : at("bit rate", () => parseBitRate(bitRate));
    for (const { cable } of this.devices) cable.reportBitRate();
  }

  timeTheWire(): void {
    this.bus.timeTheWire(this.rateOfWire);
  }

  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    const narrator = new Narrator(() => this.devices.map(({ node }) => node));
    const port = this.bus.attach((frame) => {
      const time = this.clock.now();
      hear(() => narrator.tell(frame, time));
    });
    return () => port.detach();
  }

  watchInNotation(hear: (line: (unixTime: Micros, channel: string) => string) => void): void {
    this.bus.attach((frame) => hear((time, channel) => formatLogLine(time, channel, frame)));
  }

  async open(site: Site<ValuesOf<typeof CAN_WIRE>>): Promise<Opening> {
    const { wire, clock, log, bitRate, options } = site;
    if (options.wireTiming && wire === EMBEDDED) this.timeTheWire();
    else if (options.wireTiming && site.servesPorts)
      throw new UsageError(
        `wire-timing is for the embedded bus, and the nodes are on ${printable(wire)}; give --bus embedded`,
      );
    if (wire !== EMBEDDED) {
      // It may be a real bus, of any rate.
      if (bitRate === undefined) this.bus.overloadWatch = undefined;
      const transport = await joinOutsideBus(wire, this.bus, site.hostClock(), log, {
        bitRate,
        driver: options.canDriver,
      });
      site.onClose(() => transport.close());
      site.waitFor(transport);
    }
    for (const protocol of [socketcand, slcan])
      await site.serve(protocol.name, busServer(protocol, this.bus, clock, log), CAN_PORTS[protocol.name]);
    return { channel: channelOf(wire) };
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
    while (this.devices.some(({ node }) => node.identity.serial === serial)) serial = (serial + 1) >>> 0;
    return serial;
  }

  /** Once for all the nodes of which the same is to be said. */
  private reportOn({ model, lifelessObjects }: CanopenDevice): void {
    const { assumed = new Set(), remarks = [], unsimulated = [] } = model;
    const once = (level: keyof Log, message: string, fields: Parameters<Log["warn"]>[1]): void => {
      const text = JSON.stringify([message, fields]);
      if (!this.reported.has(text)) this.log[level](message, fields);
      this.reported.add(text);
    };
    const report = (level: keyof Log, message: string, field: string, items: readonly string[]): void => {
      if (items.length > 0) once(level, message, { [field]: items });
    };
    report("info", "the EDS leaves gaps, which were filled", "assumed", [...assumed]);
    report("warn", "lines of the EDS were not taken as they stand", "lines", remarks);
    for (const service of unsimulated)
      once("warn", "the EDS declares a service that is not simulated", { ...service });
    report(
      "warn",
      "a TPDO maps objects that will never change; give them a source with --bind, as in --bind 2000=6004",
      "objects",
      lifelessObjects.map(formatAddress),
    );
  }
}

/** The nodes of a range share a model, but for this. */
function withSerial(model: Model, serial: number | undefined): Model {
  return serial === undefined ? model : { ...model, identity: { ...model.identity, serial } };
}

function checkedCopy(frame: Frame | string): Frame {
  if (typeof frame === "string") return parseFrame(frame);
  const copy = { ...frame, data: Uint8Array.from(frame.data ?? []) };
  if (!isValid(copy))
    throw new UsageError("expected a frame with an identifier up to 7FFh and up to 8 bytes of data");
  return copy;
}
