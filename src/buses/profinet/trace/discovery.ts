/** DCP, LLDP and ARP, by which stations get and tell their names and addresses. */
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { remember } from "../../../base/collections.js";
import { hex } from "../../../base/hex.js";
import { quote, readableText, toByteString } from "../../../base/text.js";
import {
  DCP_REFUSALS,
  DcpService,
  DcpType,
  decodeDcp,
  IO_DEVICE,
  Item,
  itemName,
  type DcpBlock,
  type DcpMessage,
} from "../stack/dcp/message.js";
import { Arp, decodeArp } from "../stack/ip/arp.js";
import { decodeLldp } from "../stack/lldp.js";
import { formatIp } from "../wire/addresses.js";
import type { Frame, Mac } from "../wire/ethernet.js";
import type { Context } from "./context.js";
import { Most } from "./limits.js";
import type { Station } from "./station.js";
import { nameIn, type Told } from "./words.js";

/** A block's qualifier or its BlockInfo comes before its value. */
const QUALIFIER_SIZE = 2;
/** Every answer to an Identify has these, and their values are not told. */
const UNTOLD = [Item.options, Item.role, Item.instance];

export class Discovery {
  /** A Set counts once the station has confirmed it. */
  private readonly sets = new Map<Mac, DcpMessage>();

  constructor(private readonly context: Context) {}

  dcp({ source, destination, payload }: Frame): Told {
    const { stations, connections } = this.context;
    const message = decodeDcp(payload);
    const { service, type, blocks } = message;
    if (type === DcpType.request && service === DcpService.set)
      remember(this.sets, destination, message, Most.stations);
    if (type === DcpType.success) {
      const station = stations.at(source);
      for (const block of service === DcpService.set ? this.confirmed(source, message) : blocks)
        this.learn(station, block);
      const role = blocks.find(({ item }) => item === Item.role);
      if (role && byteAt(role.data, QUALIFIER_SIZE) & IO_DEVICE) connections.device(source);
    }
    const station = stations.find(type === DcpType.request ? destination : source);
    return { device: station, ...tellDcp(message) };
  }

  /** The port's name ends with the station's. In the form of PROFINET 2.2, the chassis ID is that name. */
  lldp(frame: Frame): Told {
    const { stations } = this.context;
    const { port = "nobody", chassis } = decodeLldp(frame) ?? {};
    const [isOfProfinet, name = chassis] = /^port-\d{3}(?:-\d{5})?(?:\.(.+))?$/.exec(port) ?? [];
    // A station without a name gives its MAC address in its place.
    if (isOfProfinet && name && !/^[\dA-F]{2}(-?[\dA-F]{2}){5}$/i.test(name))
      stations.rename(stations.at(frame.source), name);
    return {
      device: stations.deviceAt(frame.source),
      text: `LLDP from ${port}`,
      tone: "background",
    };
  }

  private confirmed(mac: Mac, { xid, blocks }: DcpMessage): DcpBlock[] {
    const request = this.sets.get(mac);
    if (request?.xid !== xid) return [];
    const done = blocks.filter((each) => each.item === Item.response && !isRefusal(each));
    return request.blocks.filter(({ item }) => done.some(({ data }) => readBigEndian(data, 0, 2) === item));
  }

  private learn(station: Station, { item, data }: DcpBlock): void {
    const value = data.subarray(QUALIFIER_SIZE);
    if (item === Item.name) this.context.stations.rename(station, toByteString(value));
    else if (item === Item.ip || item === Item.fullIp) station.ip = readBigEndian(value, 0, 4);
    else if (item === Item.stationType) station.stationType = readableText(toByteString(value)).trim();
    else if (item === Item.ids)
      station.identity = { vendorId: readBigEndian(value, 0, 2), deviceId: readBigEndian(value, 2, 2) };
  }
}

export function tellArp({ payload }: Frame): Told {
  const arp = decodeArp(payload);
  const isQuestion = arp?.operation === Arp.request && arp.sender !== arp.target;
  const text = !arp
    ? "ARP"
    : isQuestion
      ? `ARP: who has ${formatIp(arp.target)}?`
      : `ARP: I have ${formatIp(arp.sender)}`;
  return { text, tone: "background" };
}

export function tellDcp({ service, type, blocks }: DcpMessage): Pick<Told, "text" | "tone"> {
  const isRequest = type === DcpType.request;
  const tellBlock = ({ item, data }: DcpBlock): string => {
    const value = isRequest && service === DcpService.identify ? data : data.subarray(QUALIFIER_SIZE);
    const word = (offset: number): string => `${hex(readBigEndian(value, offset, 2), 4)}h`;
    if (item === Item.response)
      return `${itemName(readBigEndian(data, 0, 2))} ${tellOutcome(byteAt(data, 2))}`;
    if (data.length === 0) return itemName(item);
    if (item === Item.ip) return `ip ${formatIp(readBigEndian(value, 0, 4))}`;
    if (item === Item.ids) return `vendor ${word(0)}, device ${word(2)}`;
    return [Item.name, Item.alias, Item.stationType].includes(item)
      ? `${itemName(item)} ${quote(toByteString(value))}`
      : itemName(item);
  };
  const told = blocks.filter(
    ({ item }) => isRequest || service !== DcpService.identify || !UNTOLD.includes(item),
  );
  const content = type === DcpType.unsupported ? "not supported" : told.map(tellBlock).join(", ");
  return {
    text: `DCP ${nameIn(DcpService, service)}${isRequest ? "" : " answer"}: ${content}`,
    tone: type === DcpType.unsupported || blocks.some(isRefusal) ? "bad" : "service",
  };
}

function tellOutcome(error: number): string {
  if (error === 0) return "done";
  return `refused with ${error}${error in DCP_REFUSALS ? ` (${DCP_REFUSALS[error]})` : ""}`;
}

const isRefusal = ({ item, data }: DcpBlock): boolean => item === Item.response && byteAt(data, 2) !== 0;
