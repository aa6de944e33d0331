import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { withFields, type Log } from "../../../../base/log.js";
import { expected } from "../../../../base/parse.js";
import { quote } from "../../../../base/text.js";
import { endpointOf, TcpClient, type ConnectionEvents, type Endpoint } from "../../../../net/client.js";
import { SECOND, type Clock, type Micros } from "../../../../time/clock.js";
import { DEFAULT_BIT_RATE } from "../bit-rates.js";
import type { CanBus } from "../bus.js";
import type { Frame } from "../frame.js";
import type { Transport } from "../transport.js";
import { Connection } from "./connection.js";
import { Pacer } from "./pacer.js";
import type { ProtocolEnd, Link, Protocol } from "./protocol.js";
import { slcan } from "./slcan.js";
import { socketcand } from "./socketcand.js";

const LONGEST_FAREWELL = SECOND;

export interface BusUrl extends Endpoint {
  readonly protocol: Protocol;
  readonly channel: string;
}

export function parseBusUrl(text: string): BusUrl {
  const endpoint = endpointOf(text, socketcand.name, slcan.name);
  if (!endpoint || !/^[\w.@-]*$/.test(endpoint.path))
    throw expected("a bus URL such as socketcand://127.0.0.1:29536/can0 or slcan://127.0.0.1:29537", text);
  const protocol = endpoint.scheme === slcan.name ? slcan : socketcand;
  return { ...endpoint, protocol, channel: endpoint.path || "can0" };
}

/** Joins the bus to a remote one, and reconnects whenever the connection is lost. */
export class BusClient implements Transport {
  onOutage: Transport["onOutage"];
  private readonly log: Log;
  private readonly pacer: Pacer;
  private readonly client: TcpClient;
  private connection: Connection | undefined;
  private isLocal = false;

  constructor(
    private readonly url: BusUrl,
    private readonly bus: CanBus,
    private readonly clock: Clock,
    log: Log,
    private readonly bitRate?: number,
  ) {
    this.log = withFields(log, { bus: url.url });
    const transmit = (frame: Frame): void => this.connection?.transmit(frame);
    this.pacer = new Pacer(transmit, bitRate ?? DEFAULT_BIT_RATE, clock, this.log);
    this.client = new TcpClient(url, log, (socket, events) => this.converse(socket, events));
    this.client.onOutage = (isLost) => this.onOutage?.(isLost);
  }

  connect(): Promise<void> {
    return this.client.connect();
  }

  fill(): number {
    return this.pacer.fill;
  }

  /** Another machine's clock is not ours. */
  stamp(): Micros | undefined {
    return this.isLocal ? this.connection?.stamp : undefined;
  }

  async close(): Promise<void> {
    const { pacer, clock } = this;
    this.client.stopReconnecting();
    // The clock may be closed by now, and then serves no deadline.
    for (const giveUp = clock.now() + LONGEST_FAREWELL; !pacer.idle && clock.now() < giveUp; pacer.flush())
      await sleep(1);
    pacer.dropAll();
    this.connection?.close();
    if (pacer.dropped > 0) this.log.warn("not every frame was sent", { dropped: pacer.dropped });
  }

  private converse(socket: Socket, events: ConnectionEvents): void {
    const { bus, clock, log, pacer, url } = this;
    const begin = (link: Link): ProtocolEnd => url.protocol.join(link, url.channel, this.bitRate);
    const observer = {
      opened: () => {
        this.isLocal = socket.remoteAddress === socket.localAddress;
        events.opened();
      },
      reported: (message: string, cause: string) =>
        log.warn("a message from the bus was passed over", { message: quote(message), cause }),
      closed(fault: string | undefined) {
        pacer.dropAll();
        events.closed(fault);
      },
    };
    this.connection = new Connection(socket, begin, bus, clock, observer, pacer);
  }
}
