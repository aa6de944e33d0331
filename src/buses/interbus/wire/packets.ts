/** Finds the ADUs of Modbus TCP in captured packets. Each server is a channel. */
import { joined } from "../../../base/byte-writer.js";
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { remember } from "../../../base/collections.js";
import { plural } from "../../../base/text.js";
import type { FrameFinder, FrameSink } from "../../../capture/finder.js";
import { formatHost } from "../../../capture/ip.js";
import { segmentIn, TcpStream, type Endpoint, type Segment, type StreamSink } from "../../../capture/tcp.js";
import { EXCEPTION, FunctionCode, HEADER_SIZE, MODBUS_PORT, sizeOfAdu } from "../../../modbus/protocol.js";
import type { Micros } from "../../../time/clock.js";
import { Clients, type Client } from "./clients.js";
import { DEFAULT_PORT } from "./settings.js";

/** Beyond this the one that has been silent longest is forgotten, and joined anew if it goes on. */
const MOST_CONNECTIONS = 1024;
/** The public function codes: Modbus Application Protocol V1.1b3, 5.1. */
const FUNCTIONS = new Set([1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 15, 16, 17, 20, 21, 22, 23, 24, 43]);
const LONGEST_ADU = 260;
const NOTHING: Uint8Array = new Uint8Array();

export function frameFinder(sink: FrameSink): FrameFinder {
  const connections = new Map<string, Connection>();
  const clients = new Clients(sink, MOST_CONNECTIONS);
  return {
    take(packet) {
      const segment = segmentIn(packet);
      if (!segment) return false;
      const [from, to] = [keyOf(segment.from), keyOf(segment.to)];
      const key = `${packet.source} ${from < to ? from + to : to + from}`;
      const connection = connections.get(key) ?? new Connection(packet.source, sink, clients);
      remember(connections, key, connection, MOST_CONNECTIONS);
      connection.add(segment, from < to, packet.time);
      return connection.isModbus;
    },
    finish: () => connections.forEach((connection) => connection.finish()),
  };
}

const keyOf = ({ address, port }: Endpoint): string => String.fromCharCode(port, ...address);

class Connection {
  /** By its port, or since it has carried an ADU. */
  isModbus = false;
  private channel: string | undefined;
  private streams: readonly [TcpStream, TcpStream] | undefined;
  private client: Client | undefined;
  private now: Micros | undefined;
  /** The directions that have sent their FIN. After the first, a response may still come. */
  private readonly closed = new Set<boolean>();

  constructor(
    private readonly source: string,
    private readonly sink: FrameSink,
    private readonly clients: Clients,
  ) {}

  add(segment: Segment, isForward: boolean, time: Micros | undefined): void {
    const { from, to, isSyn, isFin, isReset, acknowledged } = segment;
    this.now = time;
    if (isSyn) this.closed.clear();
    const [forward, back] = (this.streams ??= isForward ? this.open(from, to) : this.open(to, from));
    if (isSyn) this.channel = this.channelOf(acknowledged === undefined ? to : from);
    if (acknowledged !== undefined) (isForward ? back : forward).acknowledge(acknowledged);
    (isForward ? forward : back).add(segment);
    if (isReset) this.leave("reset");
    else if (isFin && this.closed.add(isForward).size === 2) this.leave("closed");
  }

  finish(): void {
    for (const stream of this.streams ?? []) stream.finish();
  }

  private hear(channel: string): void {
    const { clients, client, now } = this;
    if (client && clients.hasStayed(client)) client.heard = now;
    else this.client = clients.join(channel, now);
  }

  private leave(how: string): void {
    if (this.client) this.clients.leave(this.client, `the last TCP connection was ${how}`, this.now);
    this.client = undefined;
  }

  private open(...ends: [Endpoint, Endpoint]): [TcpStream, TcpStream] {
    // The copies let go of the reader's buffer.
    const copy = ({ address, port }: Endpoint): Endpoint => ({ address: Uint8Array.from(address), port });
    const [one, other] = [copy(ends[0]), copy(ends[1])];
    const [server] = [MODBUS_PORT, DEFAULT_PORT].flatMap((usual) =>
      ends.filter(({ port }) => port === usual),
    );
    if (server) [this.isModbus, this.channel] = [true, this.channelOf(server)];
    return [this.stream(one, other), this.stream(other, one)];
  }

  private stream(from: Endpoint, to: Endpoint): TcpStream {
    const splitter = new AduSplitter({
      isModbus: () => this.isModbus,
      adu: (adu) => {
        this.isModbus = true;
        this.channel ??= this.channelOf((isRequest(adu) ?? to.port < from.port) ? to : from);
        this.hear(this.channel);
        this.sink.frame(this.channel, adu);
      },
      gap: (problem) => this.isModbus && this.sink.gap(this.channel ?? this.source, problem),
    });
    return new TcpStream(splitter);
  }

  private channelOf({ address, port }: Endpoint): string {
    return `${this.source && `${this.source}/`}${formatHost(address)}:${port}`;
  }
}

interface AduSink {
  isModbus(): boolean;
  adu(adu: Uint8Array): void;
  gap(problem: string): void;
}

/** Cuts one direction into ADUs, and finds the next one after a gap. */
class AduSplitter implements StreamSink {
  /** The start of an ADU. It is `undefined` while it is not known where one begins. */
  private held: Uint8Array | undefined;

  constructor(private readonly sink: AduSink) {}

  begin(): void {
    this.held = NOTHING;
  }

  join(): void {
    this.held = undefined;
  }

  gap(size: number, cause: "lost" | "cut"): void {
    this.held = undefined;
    const bytes = `${plural(size, "byte")} of Modbus TCP`;
    this.sink.gap(cause === "cut" ? `the snap length cut off ${bytes}` : `the capture lacks ${bytes}`);
  }

  data(piece: Uint8Array): void {
    const { sink, held } = this;
    // On other ports only a segment's first byte may begin the first ADU, or any download would seem to hold one.
    const start = held ? 0 : firstAduIn(piece, sink.isModbus() ? LONGEST_ADU : 1);
    if (start !== 0) sink.gap(`skipped ${plural(start ?? piece.length, "byte")} of no whole Modbus ADU`);
    if (start === undefined) return;
    let bytes = joined([held ?? NOTHING, piece.subarray(start)]);
    for (let size = sizeOfAdu(bytes); size !== undefined; size = sizeOfAdu(bytes)) {
      if (typeof size === "string" || !(sink.isModbus() || hasPublicFunction(bytes))) {
        this.held = undefined;
        return sink.gap(`skipped ${plural(bytes.length, "byte")} of no Modbus TCP: ${size}`);
      }
      sink.adu(bytes.subarray(0, size));
      bytes = bytes.subarray(size);
    }
    this.held = bytes;
  }
}

/** The first place from which whole ADUs fill the segment to its end. */
function firstAduIn(segment: Uint8Array, places: number): number | undefined {
  for (let start = 0; start < Math.min(places, segment.length); start++) {
    let rest = segment.subarray(start);
    for (
      let size = sizeOfAdu(rest);
      typeof size === "number" && hasPublicFunction(rest);
      size = sizeOfAdu(rest)
    )
      rest = rest.subarray(size);
    if (rest.length === 0) return start;
  }
  return undefined;
}

const hasPublicFunction = (adu: Uint8Array): boolean => FUNCTIONS.has(byteAt(adu, HEADER_SIZE) & ~EXCEPTION);

/** By its shape, where that tells. */
function isRequest(adu: Uint8Array): boolean | undefined {
  const pdu = adu.subarray(HEADER_SIZE);
  if (byteAt(pdu, 0) & EXCEPTION) return false;
  switch (pdu[0]) {
    case FunctionCode.readHolding:
    case FunctionCode.readInput:
      return pdu.length === 5;
    case FunctionCode.writeMany:
      return pdu.length > 5;
    case FunctionCode.writeAndRead:
      return pdu.length === 10 + 2 * readBigEndian(pdu, 7, 2) && pdu[9] === pdu.length - 10;
    default:
      return undefined;
  }
}
