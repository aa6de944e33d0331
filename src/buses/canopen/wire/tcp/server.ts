import type { Log } from "../../../../base/log.js";
import { quote } from "../../../../base/text.js";
import { TcpServer } from "../../../../net/server.js";
import type { Clock } from "../../../../time/clock.js";
import type { CanBus } from "../bus.js";
import { Connection } from "./connection.js";
import type { Protocol } from "./protocol.js";

export function busServer(protocol: Protocol, bus: CanBus, clock: Clock, log: Log): TcpServer {
  return new TcpServer((socket, address) => {
    const client = { protocol: protocol.name, client: address };
    return new Connection(socket, (link) => protocol.serve(link), bus, clock, {
      reported: (message, cause) =>
        log.warn("a client's message was refused", { ...client, message: quote(message), cause }),
      closed: (cause) => cause && log.warn("a client was dropped", { ...client, cause }),
    });
  }, log);
}
