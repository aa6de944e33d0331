import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { messageOf } from "../../../../base/errors.js";
import type { Log } from "../../../../base/log.js";
import { quote } from "../../../../base/text.js";
import { listen, type ListenAddress } from "../../../../net/listen.js";
import type { RealClock } from "../../../../time/real-clock.js";
import type { Bus } from "../bus.js";
import type { Transport } from "../transport.js";
import { Connection } from "./connection.js";
import type { Protocol } from "./protocol.js";

const MOST_CLIENTS = 256;

/** Lets programs outside join the bus over TCP. */
export class BusServer implements Transport {
  private readonly connections = new Set<Connection>();
  private readonly server: Server = createServer((socket) => this.accept(socket));

  constructor(
    private readonly protocol: Protocol,
    private readonly bus: Bus,
    private readonly clock: RealClock,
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
    for (const connection of this.connections) connection.close();
    await once(this.server.close(), "close");
  }

  private accept(socket: Socket): void {
    const client = { protocol: this.protocol.name, client: `${socket.remoteAddress}:${socket.remotePort}` };
    const connection = new Connection(socket, (wire) => this.protocol.serve(wire), this.bus, this.clock, {
      reported: (message, cause) =>
        this.log.warn("a client's message was refused", { ...client, message: quote(message), cause }),
      closed: (cause) => {
        this.connections.delete(connection);
        if (cause) this.log.warn("a client was dropped", { ...client, cause });
      },
    });
    this.connections.add(connection);
  }
}
