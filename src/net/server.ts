import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { messageOf } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { listen, type ListenAddress, type Listener } from "./listen.js";

const MOST_CLIENTS = 256;

/** Lets programs outside join a bus over TCP. */
export class TcpServer implements Listener {
  private readonly clients = new Set<{ close(): void }>();
  private readonly server = createServer((socket) => {
    const client = this.accept(socket, `${socket.remoteAddress}:${socket.remotePort}`);
    this.clients.add(client);
    socket.on("close", () => this.clients.delete(client));
  });

  constructor(
    private readonly accept: (socket: Socket, client: string) => { close(): void },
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
    for (const client of this.clients) client.close();
    await once(this.server.close(), "close");
  }
}
