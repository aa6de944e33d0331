import { ByteReader, unlessTruncated } from "../../../base/byte-reader.js";
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { kebabCase, printable, quote, toByteString } from "../../../base/text.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import { decodeAlarm, Pdu, Priority, type AlarmPdu } from "../stack/alarm-channel.js";
import { AlarmType } from "../stack/alarms.js";
import { formatPlace } from "../stack/application.js";
import { BlockType, readBlock, readBlocks, RESPONSE } from "../stack/blocks.js";
import { DataLength } from "../stack/connect-request.js";
import { FRAME_ID_SIZE, TRAILER_SIZE } from "../stack/consumer.js";
import {
  DcpFrameId,
  DcpService,
  DcpType,
  decodeDcp,
  Item,
  itemName,
  type DcpBlock,
  type DcpMessage,
} from "../stack/dcp/message.js";
import { decodeIp, decodeUdp, Protocol } from "../stack/ip/packet.js";
import { decodeLldp } from "../stack/lldp.js";
import { DataStatus, isCyclic } from "../stack/provider.js";
import { MULTIPLE_WRITE, readHeader } from "../stack/records/header.js";
import {
  decodeArguments,
  decodeRpc,
  Flag,
  Interface,
  Operation,
  PacketType,
  type RpcPacket,
} from "../stack/rpc/packet.js";
import { describeStatus } from "../stack/status.js";
import { formatIp, formatMac } from "../wire/addresses.js";
import { decodeFrame, EtherType, isGroup, type Frame, type Mac } from "../wire/ethernet.js";

/** A line shows at most so many bytes of cyclic data or of a record. */
const LONGEST_SHOWN = 32;

/** What the hosts of any LAN send to all, and no device here reads. */
export function isChatter(bytes: Uint8Array): boolean {
  const { destination = 0, type } = decodeFrame(bytes) ?? {};
  return (
    isGroup(destination) && ![EtherType.profinet, EtherType.lldp, EtherType.arp].some((own) => own === type)
  );
}

/** One frame in words. `nameOf` gives the name of a station that is here. `dataLength` is that of a cyclic frame, where a connection has fixed it. */
export function tell(
  bytes: Uint8Array,
  nameOf: (mac: Mac) => string | undefined,
  dataLength?: number,
): TraceEntry {
  const frame = decodeFrame(bytes);
  const { text, tone } = (frame && unlessTruncated(() => tellFrame(frame, dataLength))) ?? {
    text: "a frame that is cut off",
    tone: "bad",
  };
  const label = (mac: Mac): string => nameOf(mac) ?? (isGroup(mac) ? "all" : formatMac(mac));
  const route = frame ? `${label(frame.source)} > ${label(frame.destination)} ` : "";
  return { frame: bytesToHex(bytes), text: printable(route + text), tone };
}

function tellFrame(frame: Frame, dataLength?: number): TraceEntry {
  const { type, payload } = frame;
  if (type === EtherType.profinet) return tellProfinet(payload, dataLength);
  if (type === EtherType.ip) return tellIp(payload);
  if (type === EtherType.lldp)
    return { text: `LLDP from ${decodeLldp(frame)?.port ?? "nobody"}`, tone: "background" };
  if (type !== EtherType.arp) return { text: `a frame of type ${hex(type, 4)}h`, tone: "background" };
  const [sender, target] = [14, 24].map((offset) => formatIp(readBigEndian(payload, offset, 4)));
  return {
    text: byteAt(payload, 7) === 1 && sender !== target ? `ARP: who has ${target}?` : `ARP: I have ${sender}`,
    tone: "background",
  };
}

function tellProfinet(payload: Uint8Array, dataLength?: number): TraceEntry {
  const frameId = readBigEndian(payload, 0, 2);
  if (Object.values(DcpFrameId).includes(frameId)) return tellDcp(decodeDcp(payload));
  if (frameId === Priority.high.frameId || frameId === Priority.low.frameId)
    return tellAlarm(decodeAlarm(payload));
  if (!isCyclic(frameId)) return { text: `frame ${hex(frameId, 4)}h`, tone: "background" };
  const end = trailerIn(payload, dataLength);
  const status = byteAt(payload, end + 2);
  const mode = (status & DataStatus.run ? "RUN" : "STOP") + (status & DataStatus.valid ? "" : ", invalid");
  const data = shown(payload.subarray(FRAME_ID_SIZE, end));
  return { text: `cyclic ${hex(frameId, 4)}h ${mode} ${data}`, tone: "background" };
}

/**
 * A checksum or padding may follow the trailer. Where the agreed length does not lead to it,
 * it is the last that looks like one: a data status, and then a transfer status of 0.
 */
function trailerIn(payload: Uint8Array, dataLength: number | undefined): number {
  const last = payload.length - TRAILER_SIZE;
  const isTrailer = (at: number): boolean => at <= last && payload[at + 2] !== 0 && payload[at + 3] === 0;
  if (dataLength !== undefined && isTrailer(FRAME_ID_SIZE + dataLength)) return FRAME_ID_SIZE + dataLength;
  for (let at = last; at >= FRAME_ID_SIZE + DataLength.least; at--) if (isTrailer(at)) return at;
  return last;
}

export function tellDcp({ service, type, blocks }: DcpMessage): TraceEntry {
  const isRequest = type === DcpType.request;
  const tellBlock = ({ item, data }: DcpBlock): string => {
    const value = isRequest && service === DcpService.identify ? data : data.subarray(2);
    if (item === Item.response)
      return `${itemName(readBigEndian(data, 0, 2))} ${byteAt(data, 2) ? `refused with ${byteAt(data, 2)}` : "done"}`;
    if (data.length === 0) return itemName(item);
    if (item === Item.ip) return `ip ${formatIp(readBigEndian(value, 0, 4))}`;
    return [Item.name, Item.alias, Item.stationType].includes(item)
      ? `${itemName(item)} ${quote(toByteString(value))}`
      : itemName(item);
  };
  const isRefusal = blocks.some(({ item, data }) => item === Item.response && byteAt(data, 2) !== 0);
  return {
    text: `DCP ${nameIn(DcpService, service)}${isRequest ? "" : " answer"}: ${blocks.map(tellBlock).join(", ")}`,
    tone: isRefusal ? "bad" : "service",
  };
}

function tellAlarm({ type, content }: AlarmPdu): TraceEntry {
  if (type === Pdu.error)
    return { text: `abort with ${describeStatus(readBigEndian(content, 0, 4))}`, tone: "bad" };
  if (type !== Pdu.data) return { text: `alarm transport ${nameIn(Pdu, type)}`, tone: "background" };
  const { type: blockType, body } = readBlock(new ByteReader(content));
  const [alarmType, place] = [
    nameIn(AlarmType, body.u16()),
    formatPlace({ api: body.u32(), slot: body.u16(), subslot: body.u16() }),
  ];
  if (blockType & RESPONSE) return { text: `alarm acknowledged: ${alarmType} at ${place}`, tone: "service" };
  return { text: `alarm: ${alarmType} at ${place} ${shown(body.skip(10).bytes())}`.trim(), tone: "bad" };
}

function tellIp(payload: Uint8Array): TraceEntry {
  const packet = decodeIp(payload);
  if (packet?.protocol === Protocol.icmp && packet.offset === 0)
    return { text: packet.payload[0] === 0 ? "ping answer" : "ICMP", tone: "background" };
  if (packet?.more || packet?.offset) return { text: "a fragment of IP", tone: "service" };
  const udp = packet?.protocol === Protocol.udp ? decodeUdp(packet.payload) : undefined;
  const rpc = udp && unlessTruncated(() => decodeRpc(udp.data));
  return rpc ? tellRpc(rpc) : { text: "IP", tone: "background" };
}

function tellRpc(packet: RpcPacket): TraceEntry {
  const { type, operation, flags } = packet;
  if (type !== PacketType.request && type !== PacketType.response)
    return { text: `RPC ${nameIn(PacketType, type)}`, tone: "service" };
  const suffix = type === PacketType.response ? " answer" : "";
  if (packet.interface === Interface.endpointMapper)
    return { text: `endpoint lookup${suffix}`, tone: "service" };
  const name = nameIn(Operation, operation) + suffix;
  if (flags & Flag.fragment) return { text: `${name}, fragment ${packet.fragment}`, tone: "service" };
  const { first: status, blocks } = decodeArguments(packet);
  if (suffix && status !== 0) return { text: `${name}: refused with ${describeStatus(status)}`, tone: "bad" };
  return { text: `${name}${tellBlocks(blocks)}`, tone: "service" };
}

function tellBlocks(blocks: Uint8Array): string {
  const type = readBigEndian(blocks, 0, 2);
  if ([BlockType.read, BlockType.write].includes(type & ~RESPONSE)) {
    const reader = new ByteReader(blocks);
    const header = readHeader(reader, type);
    if (header.index === MULTIPLE_WRITE) return " of several records";
    return ` ${hex(header.index, 4)}h at ${formatPlace(header)} ${shown(reader.bytes())}`.trimEnd();
  }
  const all = readBlocks(new ByteReader(blocks));
  const hasDifference = all.some((each) => each.type === (BlockType.expected | RESPONSE));
  const step = [BlockType.prmEnd, BlockType.applicationReady].includes(type & ~RESPONSE)
    ? `: ${nameIn(BlockType, type & ~RESPONSE)}`
    : "";
  return step + (hasDifference ? ", with a module difference" : "");
}

function nameIn(codes: Readonly<Record<string, number>>, code: number): string {
  const [name] = Object.entries(codes).find(([, each]) => each === code) ?? [];
  return name ? kebabCase(name).replaceAll("-", " ") : `${hex(code, 2)}h`;
}

function shown(bytes: Uint8Array): string {
  return (
    bytesToHex(bytes.subarray(0, LONGEST_SHOWN)) + (bytes.subarray(LONGEST_SHOWN).some(Boolean) ? "..." : "")
  );
}
