import { UsageError } from "../../base/errors.js";
import type { DeviceContext } from "../../device/device.js";
import { FIRST_SERIAL } from "../../device/nameplate.js";
import type { Network } from "../../fieldbus/bus.js";
import type { TraceEntry } from "../../fieldbus/view.js";
import type { ProfinetSettings } from "./api.js";
import { ProfinetDevice, type Delivery } from "./device.js";
import type { ProfinetModel } from "./models/declaration.js";
import { isChatter, tell } from "./trace/words.js";
import { formatIp, formatMac, NO_IP, parseMac, parseSuite } from "./wire/addresses.js";
import { destinationOf, type Mac } from "./wire/ethernet.js";
import type { Receiver, Segment } from "./wire/segment.js";

/** It is locally administered, so it is no real device's. The node-ID is added. */
const FIRST_MAC = 0x0276_6500_0000;

/** The devices on one Ethernet. */
export class ProfinetNetwork implements Network<ProfinetDevice> {
  private readonly devices = new Map<Mac, ProfinetDevice>();

  constructor(private readonly segment: Segment) {}

  mount(settings: ProfinetSettings, model: ProfinetModel, context: DeviceContext): ProfinetDevice {
    const delivery = {
      mac: settings.mac === undefined ? FIRST_MAC + context.id : parseMac(settings.mac),
      name: settings.stationName ?? "",
      ip: settings.ip === undefined ? NO_IP : parseSuite(settings.ip),
      serial: settings.serial ?? FIRST_SERIAL + context.id,
    };
    for (const { delivery: other } of this.devices.values()) checkDistinct(delivery, other);
    const device = new ProfinetDevice(model, context, delivery, this.segment);
    this.devices.set(delivery.mac, device);
    this.segment.devices.set(delivery.mac, (bytes) => device.receive(bytes));
    return device;
  }

  unmount({ delivery }: ProfinetDevice): void {
    this.devices.delete(delivery.mac);
    this.segment.devices.delete(delivery.mac);
  }

  addressOf({ delivery }: ProfinetDevice): string {
    return formatMac(delivery.mac);
  }

  nameOf({ delivery }: ProfinetDevice): string | undefined {
    return delivery.name || undefined;
  }

  watch(hear: (words: () => TraceEntry[]) => void): () => void {
    const nameOf = (mac: Mac): string | undefined => this.devices.get(mac)?.addressing.name || undefined;
    const watcher: Receiver = (bytes) => {
      const outputs = this.devices.get(destinationOf(bytes))?.station?.connections.relation?.io.output;
      hear(() => (isChatter(bytes) ? [] : [tell(bytes, nameOf, outputs?.dataLength)]));
    };
    this.segment.watchers.add(watcher);
    return () => this.segment.watchers.delete(watcher);
  }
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
