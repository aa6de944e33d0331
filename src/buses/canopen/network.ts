import { at, UsageError } from "../../base/errors.js";
import type { Log } from "../../base/log.js";
import { parseChoice, parseInteger } from "../../base/parse.js";
import type { DeviceContext } from "../../device/device.js";
import { FIRST_SERIAL } from "../../device/nameplate.js";
import type { Network } from "../../fieldbus/bus.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import type { Clock } from "../../time/clock.js";
import type { NodeSettings } from "./api.js";
import { Cable } from "./cable.js";
import { CanopenDevice } from "./device.js";
import type { Model } from "./models/model.js";
import { formatAddress } from "./stack/dictionary/address.js";
import { MAX_NODE_ID, UNCONFIGURED } from "./stack/protocol.js";
import { Narrator } from "./trace/narrator.js";
import { DEFAULT_BIT_RATE } from "./wire/bit-rates.js";
import type { CanWire } from "./wire/wire.js";

/** The nodes on one CAN bus. */
export class CanNetwork implements Network<CanopenDevice> {
  private devices: CanopenDevice[] = [];
  private readonly reported = new Set<string>();

  constructor(
    private readonly wire: CanWire,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    wire.assumedBitRate = () => this.devices[0]?.node.layer.activeBitRate;
    wire.onBitRate = () => this.devices.forEach(({ cable }) => cable.reportBitRate());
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
    const cable = new Cable(this.wire.bus, context, () => this.wire.bitRate);
    const device = new CanopenDevice(model, context, cable, delivered, settings);
    this.devices.push(device);
    this.reportOn(device);
    return device;
  }

  unmount(device: CanopenDevice): void {
    device.cable.unplug();
    this.devices = this.devices.filter((other) => other !== device);
  }

  addressOf({ node }: CanopenDevice): number {
    return node.nodeId;
  }

  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    const narrator = new Narrator(() => this.devices.map(({ node }) => node));
    const port = this.wire.attach((frame) => {
      const time = this.clock.now();
      hear(() => narrator.tell(frame, time));
    });
    return () => port.detach();
  }

  private bitRateFor({ nodeBitRate }: NodeSettings, { commissioning, capabilities }: Model): number {
    const { bitRates } = capabilities.lss;
    if (nodeBitRate !== undefined) return at("node-bit-rate", () => parseChoice(nodeBitRate, bitRates));
    const preferred = [commissioning?.bitRate, this.wire.bitRate, DEFAULT_BIT_RATE, ...bitRates];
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
