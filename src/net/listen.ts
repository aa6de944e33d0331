import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { codeOf, messageOf, UsageError } from "../base/errors.js";
import type { Backlog } from "../base/backlog.js";

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
  /** A port that the user named is required. A default port that is taken gives way to any free one. */
  readonly named: boolean;
  /** The flag that sets the port, for messages. */
  readonly flag: string;
}

/** Returns the port that the server got. */
export async function listen(server: Server, address: ListenAddress): Promise<number> {
  const { host, port, named, flag } = address;
  try {
    await once(server.listen(port, host), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const code = codeOf(error);
    // Windows answers EACCES for the ports that it keeps for Hyper-V.
    if (!named && port !== 0 && (code === "EADDRINUSE" || code === "EACCES")) {
      return listen(server, { ...address, port: 0 });
    }
    const remedy = `choose another with ${flag}, or 0 for any free port`;
    if (code === "EADDRINUSE") throw new UsageError(`port ${port} is in use; ${remedy}`);
    if (code === "EACCES") throw new UsageError(`port ${port} needs privileges; ${remedy}`);
    throw new UsageError(`cannot listen on ${host}: ${messageOf(error)}; name an address of this machine`);
  }
}

export interface Listener {
  /** There is one for each connected client. */
  readonly backlogs?: Iterable<Backlog>;
  /** Returns the port that it got. */
  listen(address: ListenAddress): Promise<number>;
  close(): Promise<void>;
}
