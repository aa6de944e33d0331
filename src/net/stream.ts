import type { Socket } from "node:net";
import type { Log } from "../base/log.js";
import { FirstBytes } from "./first-bytes.js";
import { MOST_UNSENT_BYTES, TcpServer } from "./server.js";

/** Our end of a stream of bytes. */
export interface StreamEnd {
  /** The bytes are the receiver's to keep. */
  receive(bytes: Uint8Array): void;
  close(): void;
}

export interface StreamPeer {
  write(bytes: Uint8Array): void;
  hangUp(cause: string): void;
}

/** Serves a binary protocol, and hangs up on a client that is slow, or a web browser. */
export function streamServer(protocol: string, begin: (peer: StreamPeer) => StreamEnd, log: Log): TcpServer {
  return new TcpServer((socket: Socket, client) => {
    const firstBytes = new FirstBytes(false);
    const hangUp = (cause: string): void => {
      if (!socket.destroyed) log.warn("a client was dropped", { protocol, client, cause });
      socket.destroy();
    };
    const write = (bytes: Uint8Array): void => {
      if (socket.writableLength > MOST_UNSENT_BYTES) hangUp("it does not read fast enough");
      else if (socket.writable) socket.write(bytes);
    };
    const end = begin({ write, hangUp });
    socket.setNoDelay(true);
    socket.on("data", (chunk) =>
      firstBytes.showBrowser(chunk) ? hangUp("it opened with an HTTP request") : end.receive(chunk),
    );
    socket.on("error", () => {}); // "close" follows, and a client may leave as abruptly as it likes.
    socket.on("close", () => end.close());
    return { close: () => socket.destroy() };
  }, log);
}
