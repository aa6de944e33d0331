import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, UsageError } from "../../../../base/errors.js";
import { withFields, type Log } from "../../../../base/log.js";
import { expected } from "../../../../base/parse.js";
import { quote } from "../../../../base/text.js";
import { acknowledgeUnanswered } from "../../../../os/tcp.js";
import { SECOND, type Clock, type Micros } from "../../../../time/clock.js";
import type { CanBus } from "../bus.js";
import type { Frame } from "../frame.js";
import type { Transport } from "../transport.js";
import { Connection, type ConnectionEvents } from "./connection.js";
import { Pacer } from "./pacer.js";
import type { Conversation, Protocol, Link } from "./protocol.js";
import { slcan } from "./slcan.js";
import { socketcand } from "./socketcand.js";

const HANDSHAKE_TIMEOUT_MS = 5000;
const RECONNECT_DELAY_MS = 500;
/** In kbit/s: what the nodes are delivered with. */
const ASSUMED_BIT_RATE = 250;
const LONGEST_FAREWELL = SECOND;

export interface BusUrl {
  readonly text: string;
  readonly protocol: Protocol;
  readonly host: string;
  readonly port: number;
  readonly channel: string;
}

export function parseBusUrl(text: string): BusUrl {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const protocol = [socketcand, slcan].find(({ name }) => url?.protocol === `${name}:`);
  if (!url?.hostname || !url.port || !protocol || !/^\/?[\w.@-]*$/.test(url.pathname)) {
    throw expected("a bus URL such as socketcand://127.0.0.1:29536/can0 or slcan://127.0.0.1:29537", text);
  }
  const host = url.hostname.replace(/^\[|\]$/g, "");
  return { text, protocol, host, port: Number(url.port), channel: url.pathname.slice(1) || "can0" };
}

/** Joins the bus to a remote one, and reconnects whenever the connection is lost. */
export class BusClient implements Transport {
  onOutage: Transport["onOutage"];
  private readonly log: Log;
  private readonly pacer: Pacer;
  private connection: Connection | undefined;
  private retry: NodeJS.Timeout | undefined;
  private closing = false;
  private isLocal = false;

  constructor(
    private readonly url: BusUrl,
    private readonly bus: CanBus,
    private readonly clock: Clock,
    log: Log,
    private readonly bitRate?: number,
  ) {
    this.log = withFields(log, { bus: url.text });
    const transmit = (frame: Frame): void => this.connection?.transmit(frame);
    this.pacer = new Pacer(transmit, bitRate ?? ASSUMED_BIT_RATE, clock, this.log);
  }

  connect(): Promise<void> {
    const { text, protocol, host, port, channel } = this.url;
    return new Promise((resolve, reject) => {
      let joined = false;
      let cause = "the server closed the connection";
      const socket = connect({ host, port, timeout: HANDSHAKE_TIMEOUT_MS, keepAlive: true });
      socket.on("error", (error) => (cause = codeOf(error) ?? error.message));
      socket.on("timeout", () => socket.destroy(new Error("no answer")));
      const events: ConnectionEvents = {
        opened: () => {
          joined = true;
          this.isLocal = socket.remoteAddress === socket.localAddress;
          socket.setTimeout(0);
          resolve();
        },
        reported: (message, cause) =>
          this.log.warn("a message from the bus was passed over", { message: quote(message), cause }),
        closed: (fault) => {
          this.pacer.dropAll();
          if (joined) return this.lost(fault ?? cause);
          reject(
            new UsageError(
              `cannot join ${text}: ${fault ?? `${cause}; is a ${protocol.name} server there?`}`,
            ),
          );
        },
      };
      const begin = (link: Link): Conversation => protocol.join(link, channel, this.bitRate);
      this.connection = new Connection(socket, begin, this.bus, this.clock, events, this.pacer);
      acknowledgeUnanswered(socket);
    });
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
    this.closing = true;
    clearTimeout(this.retry);
    // The clock may be closed by now, and then serves no deadline.
    for (const giveUp = clock.now() + LONGEST_FAREWELL; !pacer.idle && clock.now() < giveUp; pacer.flush())
      await sleep(1);
    pacer.dropAll();
    this.connection?.close();
    if (pacer.dropped > 0) this.log.warn("not every frame was sent", { dropped: pacer.dropped });
  }

  private lost(cause: string): void {
    if (this.closing) return;
    this.log.warn("the connection to the bus is lost; trying again", { cause });
    this.onOutage?.(true);
    this.reconnectLater();
  }

  private reconnectLater(): void {
    if (this.closing) return;
    this.retry = setTimeout(() => {
      this.connect().then(
        () => {
          this.log.info("the connection to the bus is back");
          this.onOutage?.(false);
        },
        () => this.reconnectLater(),
      );
    }, RECONNECT_DELAY_MS);
  }
}
