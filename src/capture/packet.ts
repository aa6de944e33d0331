import type { Micros } from "../time/clock.js";

/** The numbers by which pcap and pcapng say what a packet begins with. */
export const LinkType = {
  null: 0,
  ethernet: 1,
  raw: 101,
  loop: 108,
  cooked: 113,
  socketCan: 227,
  ipv4: 228,
  ipv6: 229,
  exported: 252,
  profibus: 257,
  cooked2: 276,
};

/** A captured packet. It lies within the reader's buffer, so that none is copied that nobody wants. */
export interface Packet {
  readonly linkType: number;
  /** The name of the interface that it was captured on. A pcap file has none. */
  readonly source: string;
  /** It is Unix time. A simple packet block of pcapng has none. */
  readonly time: Micros | undefined;
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  /** The bytes that the snap length has cut from its end. */
  readonly missing: number;
  /** The byte order of the machine that captured it, which some link types keep. */
  readonly isLittle: boolean;
}

export type PacketSink = (packet: Packet) => void;
