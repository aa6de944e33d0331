import { connect } from "node:net";
import { codeOf, UsageError } from "../../base/errors.js";
import type { Log } from "../../base/log.js";
import { expected } from "../../base/parse.js";
import type { RealClock } from "../../time/real-clock.js";
import type { Bus } from "../bus.js";
import type { Transport } from "../transport.js";
import { Connection } from "./connection.js";
import type { Protocol } from "./protocol.js";
import { slcan } from "./slcan.js";
import { socketcand } from "./socketcand.js";

const HANDSHAKE_TIMEOUT_MS = 5000;
const RECONNECT_DELAY_MS = 500;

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
  private connection: Connection | undefined;
  private retry: NodeJS.Timeout | undefined;
  private closing = false;

  constructor(
    private readonly url: BusUrl,
    private readonly bus: Bus,
    private readonly clock: RealClock,
    private readonly log: Log,
  ) {}

  connect(): Promise<void> {
    const { text, protocol, host, port, channel } = this.url;
    return new Promise((resolve, reject) => {
      let joined = false;
      let cause = "the server closed the connection";
      const socket = connect({ host, port, timeout: HANDSHAKE_TIMEOUT_MS, keepAlive: true });
      socket.on("error", (error) => (cause = codeOf(error) ?? error.message));
      socket.on("timeout", () => socket.destroy(new Error("no answer")));
      this.connection = new Connection(socket, (wire) => protocol.join(wire, channel), this.bus, this.clock, {
        opened: () => {
          joined = true;
          socket.setTimeout(0);
          resolve();
        },
        closed: (fault) => {
          if (joined) return this.lost(fault ?? cause);
          reject(
            new UsageError(`cannot join ${text}: ${fault ?? cause}; is a ${protocol.name} server there?`),
          );
        },
      });
    });
  }

  close(): Promise<void> {
    this.closing = true;
    clearTimeout(this.retry);
    this.connection?.close();
    return Promise.resolve();
  }

  private lost(cause: string): void {
    if (this.closing) return;
    this.log.warn("the connection to the bus is lost; trying again", { bus: this.url.text, cause });
    this.reconnectLater();
  }

  private reconnectLater(): void {
    if (this.closing) return;
    this.retry = setTimeout(() => {
      this.connect().then(
        () => this.log.info("the connection to the bus is back", { bus: this.url.text }),
        () => this.reconnectLater(),
      );
    }, RECONNECT_DELAY_MS);
  }
}
