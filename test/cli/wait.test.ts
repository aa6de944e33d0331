// @module-tag slow
import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { vencoder } from "../support/command.js";
import { scratchFolder, simulator } from "../support/scratch.js";

async function portOf(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `${server.address().port}`;
}

const ctl = (port, wait: string, ...words: string[]) =>
  vencoder(["ctl", "--http-port", `${port}`, "--wait", wait, ...words]);

test("ctl --wait outlasts a hang-up and a closed port, and finds the nodes as they were started", async () => {
  const proxy = createServer((socket) => socket.destroy());
  const port = await portOf(proxy);
  const waiting = ctl(port, "4min", "read", "6004");
  await once(proxy, "connection");
  await once(proxy.close(), "close");
  await simulator("--http-port", port, "--shaft", "2.5", "--capture", join(scratchFolder(), "a.pcapng"));
  expect(await waiting).toEqual({ code: 0, stdout: "10240\n", stderr: "" });
});

test("it asks again after no answer, but sends the command only once", async () => {
  const requests = [];
  const port = await portOf(
    createHttpServer((request, response) => {
      requests.push(request.method);
      if (request.method === "POST") request.socket.destroy();
      else if (requests.length > 1) response.end("{}");
    }),
  );
  expect((await ctl(port, "4min", "power", "cycle")).code).toBe(2);
  expect(requests.join(" ")).toMatch(/^GET( GET)+ POST$/);
});

test("it gives up when its time is over, and says so", async () => {
  const port = await portOf(createServer((socket) => socket.destroy()));
  expect(await ctl(port, "200ms", "status")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`after 0.2 s, no vencoder answers at 127.0.0.1:${port}`),
  });
});

test("it does not wait for what time cannot mend", async () => {
  const stranger = await portOf(createHttpServer((_request, response) => response.end("<html>")));
  const { ports } = await simulator("--http-token", "secret");
  expect((await ctl(stranger, "1h", "status")).stderr).toContain("another program does");
  expect((await ctl(ports.http, "1h", "status")).stderr).toContain("the simulator wants its token");
  expect((await ctl(ports.http, "30", "status")).stderr).toContain("--wait: expected a time such as");
});
