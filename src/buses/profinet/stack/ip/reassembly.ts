import { joined } from "../../../../base/byte-writer.js";
import { remember } from "../../../../base/collections.js";
import { SECOND, type Clock, type Micros } from "../../../../time/clock.js";
import type { IpPacket } from "./packet.js";

/** Beyond this many unfinished datagrams, the oldest is dropped. */
const MOST_DATAGRAMS = 4;
const LARGEST_DATAGRAM = 65_515;
const MOST_FRAGMENTS = 256;
const REASSEMBLY_TIMEOUT = 30 * SECOND;

interface PartialDatagram {
  readonly fragments: Map<number, Uint8Array>;
  readonly begun: Micros;
  size?: number;
}

/** Puts fragmented datagrams together, in whatever order their parts come. */
export class Reassembly {
  private readonly unfinished = new Map<string, PartialDatagram>();

  constructor(
    private readonly clock: Pick<Clock, "now">,
    private readonly mostDatagrams = MOST_DATAGRAMS,
  ) {}

  get isWaiting(): boolean {
    return this.unfinished.size > 0;
  }

  /** Returns the datagram's payload once it is whole. */
  add({ source, protocol, id, offset, more, payload }: IpPacket): Uint8Array | undefined {
    if (offset === 0 && !more) return payload;
    const [key, now] = [`${source} ${protocol} ${id}`, this.clock.now()];
    const known = this.unfinished.get(key);
    const datagram: PartialDatagram =
      known && now - known.begun < REASSEMBLY_TIMEOUT ? known : { fragments: new Map(), begun: now };
    if (
      payload.length === 0 ||
      offset + payload.length > LARGEST_DATAGRAM ||
      datagram.fragments.size >= MOST_FRAGMENTS
    )
      return undefined;
    remember(this.unfinished, key, datagram, this.mostDatagrams);
    datagram.fragments.set(offset, payload);
    if (!more) datagram.size = offset + payload.length;
    const parts: Uint8Array[] = [];
    let end = 0;
    for (let part = datagram.fragments.get(0); part; part = datagram.fragments.get((end += part.length)))
      parts.push(part);
    if (end !== datagram.size) return undefined;
    this.unfinished.delete(key);
    return joined(parts);
  }
}
