import { expect, onTestFinished, test, vi } from "vitest";
import { silentLog } from "../../src/base/log.js";
import { TcpServer } from "../../src/net/server.js";
import { loadLinuxLibc } from "../../src/os/libc.js";
import { connection, until } from "../support/command.js";

const [IPPROTO_TCP, TCP_QUICKACK] = [6, 12];
const libc = loadLinuxLibc();

// A client with Nagle's algorithm would hold its next request for the 40 ms by which Linux delays an acknowledgement.
test.runIf(libc)("a server acknowledges at once what it does not answer, and only that", async () => {
  const setsockopt = vi.spyOn(libc, "setsockopt");
  const heard = [];
  const server = new TcpServer((socket) => {
    socket.on("data", (chunk) => {
      heard.push(chunk);
      if (`${chunk}` === "?") socket.write("!");
    });
    return { close: () => socket.destroy() };
  }, silentLog);
  const port = await server.listen({ host: "127.0.0.1", port: 0, named: true, flag: "--port" });
  onTestFinished(() => server.close());
  const { socket } = await connection(port);
  const acknowledgements = [];
  for (const [i, message] of ["?", ".", "?", "."].entries()) {
    socket.write(message);
    await until(() => heard.length > i);
    acknowledgements.push(setsockopt.mock.calls.length);
  }
  expect(acknowledgements).toEqual([0, 1, 1, 2]);
  expect(setsockopt.mock.lastCall.slice(1, 4)).toEqual([IPPROTO_TCP, TCP_QUICKACK, Int32Array.of(1)]);
});
