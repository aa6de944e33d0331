/** Tells PROFINET from the rest of a captured Ethernet. */
import { readBigEndian } from "../../../base/bytes.js";
import { passWhole, type FrameFinder, type FrameSink } from "../../../capture/finder.js";
import { datagramIn, IpProtocol, payloadOf } from "../../../capture/ip.js";
import { LinkType, type Packet } from "../../../capture/packet.js";
import { EtherType } from "./ethernet.js";

const RPC_PORT = 34964;
const Size = { udp: 8, rpc: 80 };
/** Connectionless DCE RPC has version 4, and eleven types of packet. */
const Rpc = { version: 4, lastType: 10 };
/** It begins each of PI's own fields in LLDP. */
const PI_OUI = Buffer.of(0x00, 0x0e, 0xcf);
/** There are no more sources than interfaces in a section, but a file may have many sections. */
const MOST_SOURCES = 4096;
const COOKED = [LinkType.cooked, LinkType.cooked2];
/** No connection makes up for it: a controller may send its outputs to all its devices under one frame ID. */
const NO_DESTINATION =
  "its PROFINET frames are skipped, as a Linux cooked capture lacks their destination addresses; capture on one interface, as with tcpdump -i eth0 in place of -i any";

export function frameFinder(sink: FrameSink): FrameFinder {
  const sources = new Set<string>();
  let latest: string | undefined;
  let hasRemarked = false;
  return {
    take(packet) {
      const kind = kindOf(packet);
      if (packet.linkType !== LinkType.ethernet) {
        const isLost = kind === "own" && COOKED.includes(packet.linkType);
        if (isLost && !hasRemarked) sink.remark(NO_DESTINATION);
        hasRemarked ||= isLost;
        return false;
      }
      if (kind === "own" && packet.source !== latest && sources.size < MOST_SOURCES)
        sources.add((latest = packet.source));
      return (kind === "own" || (kind === "shared" && sources.has(packet.source))) && passWhole(packet, sink);
    },
  };
}

/** What any Ethernet has is `"shared"`, and counts only on one that has shown PROFINET. */
function kindOf(packet: Packet): "own" | "shared" | undefined {
  const { type, at } = payloadOf(packet) ?? {};
  if (type === EtherType.profinet) return "own";
  if (type === EtherType.arp) return "shared";
  if (type === EtherType.lldp)
    return packet.bytes.subarray(at, packet.end).includes(PI_OUI) ? "own" : "shared";
  const datagram = type === EtherType.ip ? datagramIn(packet) : undefined;
  if (datagram?.protocol !== IpProtocol.udp) return undefined;
  if (datagram.fragment === "later") return "shared";
  return isRpc(packet.bytes.subarray(datagram.start, packet.end)) ? "own" : undefined;
}

/** After the first request both sides may use any port. */
function isRpc(udp: Uint8Array): boolean {
  const [from, to] = [readBigEndian(udp, 0, 2), readBigEndian(udp, 2, 2)];
  if (from === RPC_PORT || to === RPC_PORT) return true;
  const [version, type = Infinity] = udp.subarray(Size.udp);
  return version === Rpc.version && type <= Rpc.lastType && readBigEndian(udp, 4, 2) >= Size.udp + Size.rpc;
}
