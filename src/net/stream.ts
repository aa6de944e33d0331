/** Binary protocols over TCP, as a server and as a client. */
import type { Socket } from "node:net";
import type { Log } from "../base/log.js";
import { TcpClient, type Endpoint } from "./client.js";
import { BrowserDetector } from "./browser-detector.js";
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

type Begin = (peer: StreamPeer) => StreamEnd;

/** It hangs up on a client that is slow, or a web browser. */
export function streamServer(protocol: string, begin: Begin, log: Log): TcpServer {
  return new TcpServer((socket, client) => {
    const browserDetector = new BrowserDetector(false);
    const guarded: Begin = (peer) => {
      const end = begin(peer);
      return {
        receive: (bytes) =>
          browserDetector.detect(bytes) ? peer.hangUp("it opened with an HTTP request") : end.receive(bytes),
        close: () => end.close(),
      };
    };
    carry(socket, guarded, (cause) => log.warn("a client was dropped", { protocol, client, cause }));
    return { close: () => socket.destroy() };
  }, log);
}

/** Each reconnection begins a new stream. Returns a function that flushes what was written, and leaves. */
export async function joinStream(
  endpoint: Endpoint,
  begin: Begin,
  log: Log,
  onOutage?: (isLost: boolean) => void,
): Promise<() => void> {
  let current: Socket | undefined;
  const client = new TcpClient(endpoint, log, (socket, events) => {
    let fault: string | undefined;
    current = socket;
    socket.on("close", () => events.closed(fault));
    socket.on("connect", () => {
      carry(socket, begin, (cause) => (fault = cause));
      events.opened();
    });
  });
  client.onOutage = onOutage;
  await client.connect();
  return () => {
    client.stopReconnecting();
    // What a server does not read must not keep the process alive.
    current?.end().unref();
  };
}

function carry(socket: Socket, begin: Begin, onHangUp: (cause: string) => void): void {
  const hangUp = (cause: string): void => {
    if (!socket.destroyed) onHangUp(cause);
    socket.destroy();
  };
  const write = (bytes: Uint8Array): void => {
    if (socket.writableLength > MOST_UNSENT_BYTES) hangUp("it does not read fast enough");
    else if (socket.writable) socket.write(bytes);
  };
  const end = begin({ write, hangUp });
  socket.setNoDelay(true);
  socket.on("data", (chunk) => end.receive(chunk));
  socket.on("error", () => {}); // "close" follows, and a peer may leave as abruptly as it likes.
  socket.on("close", () => end.close());
}
