import { connect, type Socket } from "node:net";
import { codeOf, UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { acknowledgeUnanswered } from "../os/tcp.js";

const HANDSHAKE_TIMEOUT_MS = 5000;
const RECONNECT_DELAY_MS = 500;

/** A server of a bus, as `--bus` names it. */
export interface Endpoint {
  readonly url: string;
  readonly scheme: string;
  readonly host: string;
  readonly port: number;
  /** The path has no leading slash. */
  readonly path: string;
}

/** Returns `undefined` unless the URL has one of the schemes, a host and a port. */
export function endpointOf(url: string, ...schemes: string[]): Endpoint | undefined {
  if (!URL.canParse(url)) return undefined;
  const { protocol, hostname, port, pathname } = new URL(url);
  const scheme = protocol.slice(0, -1);
  if (!schemes.includes(scheme) || !hostname || !port) return undefined;
  return { url, scheme, host: hostname.replace(/^\[|\]$/g, ""), port: Number(port), path: pathname.slice(1) };
}

/** What a protocol tells of one connection. */
export interface ConnectionEvents {
  /** Is called when the handshake is over. */
  opened(): void;
  /** `fault` is set where we have hung up. */
  closed(fault?: string): void;
}

/** Keeps a connection to a server, and makes it again whenever it is lost. */
export class TcpClient {
  onOutage: ((isLost: boolean) => void) | undefined;
  private retry: NodeJS.Timeout | undefined;
  private isClosing = false;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly log: Log,
    private readonly begin: (socket: Socket, events: ConnectionEvents) => void,
  ) {}

  /** Throws a `UsageError` if no such server is there. */
  connect(): Promise<void> {
    const { url, scheme, host, port } = this.endpoint;
    return new Promise((resolve, reject) => {
      let isJoined = false;
      let cause = "the server closed the connection";
      const socket = connect({ host, port, timeout: HANDSHAKE_TIMEOUT_MS, keepAlive: true });
      socket.on("error", (error) => (cause = codeOf(error) ?? error.message));
      socket.on("timeout", () => socket.destroy(new Error("no answer")));
      this.begin(socket, {
        opened: () => {
          isJoined = true;
          socket.setTimeout(0);
          resolve();
        },
        closed: (fault) => {
          if (isJoined) return this.lost(fault ?? cause);
          reject(new UsageError(`cannot join ${url}: ${fault ?? `${cause}; does it serve ${scheme}?`}`));
        },
      });
      acknowledgeUnanswered(socket);
    });
  }

  /** The present connection stays open, for its protocol to close. */
  stopReconnecting(): void {
    this.isClosing = true;
    clearTimeout(this.retry);
  }

  private lost(cause: string): void {
    if (this.isClosing) return;
    this.log.warn("the connection to the bus is lost; trying again", { bus: this.endpoint.url, cause });
    this.onOutage?.(true);
    this.reconnectLater();
  }

  private reconnectLater(): void {
    if (this.isClosing) return;
    this.retry = setTimeout(() => {
      this.connect().then(
        () => {
          this.log.info("the connection to the bus is back", { bus: this.endpoint.url });
          this.onOutage?.(false);
        },
        () => this.reconnectLater(),
      );
    }, RECONNECT_DELAY_MS);
  }
}
