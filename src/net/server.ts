import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { messageOf } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { acknowledgeNow, acknowledgeUnanswered } from "../os/tcp.js";
import { listen, type ListenAddress, type Listener } from "./listen.js";
import type { Backlog } from "../base/backlog.js";

const MOST_CLIENTS = 256;
/** A client may leave this much unread beyond the kernel's buffers: about three seconds of a full CAN bus. */
export const MOST_UNSENT_BYTES = 1024 * 1024;

interface Client {
  /** The bytes that it has not yet handed to its socket. */
  readonly unwritten?: number;
  close(): void;
}

/** Lets programs outside join a bus over TCP. */
export class TcpServer implements Listener {
  readonly backlogs = new Set<Backlog & Pick<Client, "close">>();
  private readonly server = createServer((socket) => {
    const client = this.accept(socket, `${socket.remoteAddress}:${socket.remotePort}`);
    acknowledgeUnanswered(socket);
    const backlog = {
      fill: () =>
        socket.writable ? (socket.writableLength + (client.unwritten ?? 0)) / MOST_UNSENT_BYTES : 0,
      gather() {
        acknowledgeNow(socket);
        return socket.bytesRead;
      },
      close: () => client.close(),
    };
    this.backlogs.add(backlog);
    socket.on("close", () => this.backlogs.delete(backlog));
  });

  constructor(
    private readonly accept: (socket: Socket, client: string) => Client,
    private readonly log: Log,
  ) {
    this.server.maxConnections = MOST_CLIENTS;
    this.server.on("drop", () => log.warn("a client was turned away", { mostClients: MOST_CLIENTS }));
  }

  async listen(address: ListenAddress): Promise<number> {
    const port = await listen(this.server, address);
    this.server.on("error", (error) =>
      this.log.warn("a client could not connect", { cause: messageOf(error) }),
    );
    return port;
  }

  async close(): Promise<void> {
    for (const client of this.backlogs) client.close();
    await once(this.server.close(), "close");
  }
}
