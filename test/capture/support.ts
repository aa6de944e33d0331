/** Packets in hex, laid out after RFC 791, RFC 8200, RFC 9293 and tcpdump's list of link types. */
import { LogFile } from "../../src/app/files/logs.js";
import { scratchFile } from "../support/scratch.js";

export const be = (value: number, size: number) => value.toString(16).padStart(2 * size, "0");
const sizeOf = (hex: string) => hex.length / 2;

export const MACS = "020000000001020000000002";
export const ipv4 = (from: number, to: number, payload: string, protocol = 6) =>
  `4500${be(20 + sizeOf(payload), 2)}0000400040${be(protocol, 1)}00000a0000${be(from, 1)}0a0000${be(to, 1)}${payload}`;
export const ipv6 = (from: number, to: number, payload: string) =>
  `60000000${be(sizeOf(payload), 2)}0640fd${be(from, 15)}fd${be(to, 15)}${payload}`;
export const tcp = (from: number, to: number, sequence: number, data: string, flags = 0x08, ack = 0) =>
  `${be(from, 2)}${be(to, 2)}${be(sequence >>> 0, 4)}${be(ack >>> 0, 4)}50${be(flags, 1)}ffff00000000${data}`;
export const adu = (transaction: number, pdu: string) =>
  `${be(transaction, 2)}0000${be(1 + sizeOf(pdu), 2)}01${pdu}`;

/** A packet each millisecond. */
export function pcapOf(linkType: number, packets: readonly string[], snapLength = 65535) {
  const records = packets.map((packet, i) => {
    const kept = packet.slice(0, 2 * snapLength);
    return `${be(1e9, 4)}${be(1000 * i, 4)}${be(sizeOf(kept), 4)}${be(sizeOf(packet), 4)}${kept}`;
  });
  const header = `a1b2c3d400020004${be(0, 8)}${be(snapLength, 4)}${be(linkType, 4)}`;
  return Buffer.from(header + records.join(""), "hex");
}

export async function found(capture: Buffer) {
  const [frames, places, gaps, remarks] = [[], [], [], []] as string[][];
  const path = scratchFile("a.pcap", capture);
  await new LogFile(path, (line) => remarks.push(line.slice(path.length + 2))).read({
    entry() {},
    packet({ bus, channel, frame }) {
      frames.push(Buffer.from(frame).toString("hex"));
      places.push(`${bus} ${channel}`.trim());
    },
    gap: ({ problem }) => gaps.push(problem),
  });
  return { frames, places: [...new Set(places)], gaps, remarks };
}
