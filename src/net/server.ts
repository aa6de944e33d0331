import { once } from "node:events";
import { createServer, type Server, type ServerOpts, type Socket } from "node:net";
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

type Accept = (socket: Socket, client: string) => Client;

/** Takes a limited number of clients, and closes them when it is closed. */
export class SocketServer implements Listener {
  private readonly clients = new Set<Client>();
  private readonly server: Server;

  constructor(
    accept: Accept,
    private readonly log: Log,
    options: ServerOpts = {},
  ) {
    this.server = createServer(options, (socket) => {
      const client = accept(socket, `${socket.remoteAddress}:${socket.remotePort}`);
      this.clients.add(client);
      socket.on("close", () => this.clients.delete(client));
    });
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
    for (const client of this.clients) client.close();
    await once(this.server.close(), "close");
  }
}

/** Lets programs outside join a bus over TCP. Virtual time waits for them. */
export class TcpServer extends SocketServer {
  readonly backlogs = new Set<Backlog>();

  constructor(accept: Accept, log: Log) {
    super((socket, name) => this.track(socket, accept(socket, name)), log);
  }

  private track(socket: Socket, client: Client): Client {
    acknowledgeUnanswered(socket);
    let acknowledged = 0;
    const backlog: Backlog = {
      fill: () =>
        socket.writable ? (socket.writableLength + (client.unwritten ?? 0)) / MOST_UNSENT_BYTES : 0,
      gather() {
        const { bytesRead } = socket;
        if (bytesRead > acknowledged) acknowledgeNow(socket);
        return (acknowledged = bytesRead);
      },
    };
    this.backlogs.add(backlog);
    socket.on("close", () => this.backlogs.delete(backlog));
    return client;
  }
}
