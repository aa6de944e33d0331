import { UsageError } from "../../base/errors.js";
import type { DeviceContext } from "../../device/device.js";
import { FIRST_SERIAL } from "../../device/nameplate.js";
import type { Network } from "../../fieldbus/bus.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import type { Clock } from "../../time/clock.js";
import type { ProfinetSettings } from "./api.js";
import type { Description } from "./description/description.js";
import { ProfinetDevice, type Delivery } from "./device.js";
import type { ProfinetModel } from "./models/declaration.js";
import { ProfinetDecoder } from "./trace/decoder.js";
import { formatIp, formatMac, NO_IP, parseMac, parseSuite } from "./wire/addresses.js";
import { decodeFrame, EtherType, isGroup, type Mac } from "./wire/ethernet.js";
import type { Receiver, Segment } from "./wire/segment.js";

/** It is locally administered, so it is no real device's. The node-ID is added. */
const FIRST_MAC = 0x0276_6500_0000;

/** The devices on one Ethernet. */
export class ProfinetNetwork implements Network<ProfinetDevice> {
  private readonly devices = new Map<Mac, ProfinetDevice>();
  /** By MAC address, for the decoders of those who watch. */
  private readonly descriptions = new Map<string, Description>();

  constructor(
    private readonly segment: Segment,
    private readonly clock: Clock,
    private readonly describe: (model: ProfinetModel) => Description,
  ) {}

  mount(settings: ProfinetSettings, model: ProfinetModel, context: DeviceContext): ProfinetDevice {
    const delivery = {
      mac: settings.mac === undefined ? FIRST_MAC + context.id : parseMac(settings.mac),
      name: settings.stationName ?? "",
      ip: settings.ip === undefined ? NO_IP : parseSuite(settings.ip),
      serial: settings.serial ?? FIRST_SERIAL + context.id,
      preload: settings.preload,
    };
    for (const { delivery: other } of this.devices.values()) checkDistinct(delivery, other);
    const device = new ProfinetDevice(model, context, delivery, this.segment);
    this.devices.set(delivery.mac, device);
    this.descriptions.set(formatMac(delivery.mac), this.describe(model));
    this.segment.devices.set(delivery.mac, (bytes) => device.receive(bytes));
    return device;
  }

  unmount({ delivery }: ProfinetDevice): void {
    this.devices.delete(delivery.mac);
    this.descriptions.delete(formatMac(delivery.mac));
    this.segment.devices.delete(delivery.mac);
  }

  addressOf({ delivery }: ProfinetDevice): string {
    return formatMac(delivery.mac);
  }

  nameOf({ delivery }: ProfinetDevice): string | undefined {
    return delivery.name || undefined;
  }

  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    const decoder = new ProfinetDecoder({ known: { nodes: this.descriptions } });
    for (const [mac, { addressing, station }] of this.devices)
      decoder.introduce(mac, addressing.name, station?.connections.relation?.request);
    let [heard, told] = [0, 0];
    const watcher: Receiver = (bytes) => {
      const [number, time] = [++heard, this.clock.now()];
      hear(() => {
        // What a busy watcher has left out was not missing on the wire.
        if (number !== told + 1) decoder.skipGap();
        told = number;
        return isChatter(bytes) ? [] : decoder.entriesFor(bytes, time);
      });
    };
    this.segment.watchers.add(watcher);
    return () => this.segment.watchers.delete(watcher);
  }
}

/** What the hosts of any LAN send to all, and no device here reads. */
function isChatter(bytes: Uint8Array): boolean {
  const { destination = 0, type } = decodeFrame(bytes) ?? {};
  return (
    isGroup(destination) && ![EtherType.profinet, EtherType.lldp, EtherType.arp].some((own) => own === type)
  );
}

function checkDistinct(own: Delivery, other: Delivery): void {
  const shared =
    (own.mac === other.mac && `the MAC address ${formatMac(own.mac)}`) ||
    (own.name !== "" && own.name === other.name && `the station name ${own.name}`) ||
    (own.ip.address !== 0 &&
      own.ip.address === other.ip.address &&
      `the address ${formatIp(own.ip.address)}`);
  if (shared) throw new UsageError(`${shared} is given twice; each device needs its own`);
}
