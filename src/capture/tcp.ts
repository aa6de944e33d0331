/** TCP as an onlooker sees it, who may have come late and may miss packets. The header is that of RFC 9293, 3.1. */
import { byteAt } from "../base/bytes.js";
import { datagramIn, IpProtocol } from "./ip.js";
import type { Packet } from "./packet.js";

export const TCP_HEADER_SIZE = 20;
export const TcpFlag = { fin: 0x01, syn: 0x02, reset: 0x04, push: 0x08, ack: 0x10 };
/** So many segments may wait for an earlier one. Then that counts as lost. */
const MOST_WAITING = 16;
/** A segment this far from its place is of another connection between the same ports. */
const FARTHEST = 2 ** 24;

export interface Endpoint {
  readonly address: Uint8Array;
  readonly port: number;
}

export interface Segment {
  readonly from: Endpoint;
  readonly to: Endpoint;
  /** That of its first byte of data, also behind a SYN. */
  readonly sequence: number;
  readonly acknowledged: number | undefined;
  readonly isSyn: boolean;
  readonly isFin: boolean;
  readonly isReset: boolean;
  readonly data: Uint8Array;
  /** The bytes that the snap length has cut from its data. */
  readonly missing: number;
}

export function segmentIn(packet: Packet): Segment | undefined {
  const [{ bytes }, datagram] = [packet, datagramIn(packet)];
  if (datagram?.protocol !== IpProtocol.tcp || datagram.fragment) return undefined;
  const [at, end] = [datagram.start, Math.min(datagram.end, packet.end)];
  const [start, flags] = [at + 4 * (byteAt(bytes, at + 12) >> 4), byteAt(bytes, at + 13)];
  if (at + TCP_HEADER_SIZE > Math.min(start, end) || start > datagram.end) return undefined;
  const [isSyn, data] = [(flags & TcpFlag.syn) !== 0, bytes.subarray(start, end)];
  return {
    from: { address: datagram.source, port: bytes.readUInt16BE(at) },
    to: { address: datagram.destination, port: bytes.readUInt16BE(at + 2) },
    sequence: (bytes.readUInt32BE(at + 4) + Number(isSyn)) >>> 0,
    acknowledged: flags & TcpFlag.ack ? bytes.readUInt32BE(at + 8) : undefined,
    isSyn,
    isFin: (flags & TcpFlag.fin) !== 0,
    isReset: (flags & TcpFlag.reset) !== 0,
    data,
    missing: datagram.end - start - data.length,
  };
}

export interface StreamSink {
  /** What follows is the first byte of a connection. */
  begin(): void;
  data(bytes: Uint8Array): void;
  /** So many bytes are not in the capture. */
  gap(size: number, cause: "lost" | "cut"): void;
  /** What follows is from somewhere within a connection. */
  join(): void;
}

/** One direction of a connection. Its sink gets each byte once, and in order. */
export class TcpStream {
  private first: number | undefined;
  private next: number | undefined;
  private acknowledged: number | undefined;
  /** In the order of their sequence numbers. */
  private readonly waiting: Segment[] = [];

  constructor(private readonly sink: StreamSink) {}

  add(segment: Segment): void {
    const { sequence, isSyn, data, missing } = segment;
    const size = data.length + missing;
    const isStray = size > 0 && (this.next === undefined || Math.abs(this.ahead(sequence)) > FARTHEST);
    if (isSyn ? sequence !== this.first : isStray) {
      this.finish();
      [this.first, this.next, this.acknowledged] = [sequence, sequence, undefined];
      if (isSyn) this.sink.begin();
      else this.sink.join();
    }
    if (size === 0) return;
    const place = this.waiting.findLastIndex((each) => this.ahead(each.sequence) <= this.ahead(sequence)) + 1;
    // One that must wait is copied, so that it does not keep the reader's buffer alive.
    const kept = this.ahead(sequence) > 0 ? { ...segment, data: Uint8Array.from(data) } : segment;
    this.waiting.splice(place, 0, kept);
    this.deliver(MOST_WAITING);
  }

  /** The other side has all before this, so what the capture lacks of it will not be sent again. */
  acknowledge(sequence: number): void {
    this.acknowledged = sequence;
    this.deliver(MOST_WAITING);
  }

  finish(): void {
    this.deliver(0);
  }

  private deliver(mayWait: number): void {
    const { waiting, sink, acknowledged } = this;
    for (let segment = waiting[0]; segment; segment = waiting[0]) {
      const { sequence, data, missing } = segment;
      const hole = this.ahead(sequence);
      const mayYetCome = hole > 0 && (acknowledged === undefined || this.ahead(acknowledged) < hole);
      if (mayYetCome && waiting.length <= mayWait) return;
      waiting.shift();
      const news = hole + data.length + missing;
      if (news <= 0) continue;
      this.next = (sequence + data.length + missing) >>> 0;
      if (hole > 0) sink.gap(hole, "lost");
      if (news > missing) sink.data(data.subarray(Math.max(0, -hole)));
      if (missing > 0) sink.gap(Math.min(missing, news), "cut");
    }
  }

  /** Sequence numbers wrap at 2^32. */
  private ahead(sequence: number): number {
    return (sequence - (this.next ?? sequence)) | 0;
  }
}
