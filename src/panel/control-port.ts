import type { Socket } from "node:net";
import type { Log } from "../base/log.js";
import type { ListenAddress, Listener } from "../net/listen.js";
import { SocketServer } from "../net/server.js";
import type { Simulation } from "../simulation/simulation.js";
import { checkReach } from "./access.js";
import { ControlSession } from "./control-session.js";

/**
 * The command language over TCP. It has no backlogs for virtual time to wait for: a client that reads
 * its answers only after its advance would wait for itself.
 */
export class ControlPort implements Listener {
  private readonly server: SocketServer;
  /** The clients that came before the nodes were there. */
  private early: Socket[] | undefined = [];

  constructor(
    simulation: Simulation,
    private readonly token: string | undefined,
    log: Log,
  ) {
    const accept = (socket: Socket, client: string): ControlSession => {
      this.early?.push(socket.pause());
      return new ControlSession(socket, client, { simulation, token, log });
    };
    this.server = new SocketServer(accept, log, { allowHalfOpen: true, noDelay: true });
  }

  listen(address: ListenAddress): Promise<number> {
    checkReach("the control port", address.host, this.token);
    return this.server.listen(address);
  }

  /** Until then no client is heard, so whoever gets an answer finds the simulator ready. */
  begin(): void {
    for (const socket of this.early ?? []) socket.resume();
    this.early = undefined;
  }

  close(): Promise<void> {
    return this.server.close();
  }
}
