// @module-tag slow
import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { silentLog } from "../../../../../src/base/log.js";
import { CanBus } from "../../../../../src/buses/canopen/wire/bus.js";
import { BusClient, parseBusUrl } from "../../../../../src/buses/canopen/wire/tcp/client.js";
import { VirtualClock } from "../../../../../src/time/virtual-clock.js";
import { FREE_PORTS, vencoder } from "../../../../support/command.js";
import { simulator } from "../../../../support/scratch.js";

/** A server that answers the texts that `answers` names, and is silent otherwise. */
async function remote(protocol: string, answers: Record<string, string>, greeting = "") {
  const peer = { url: "", received: "" };
  const server = createServer((socket) => {
    socket.on("error", () => {}).write(greeting);
    socket.setEncoding("latin1").on("data", (text: string) => {
      peer.received += text;
      socket.write(answers[text] ?? "");
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  peer.url = `${protocol}://127.0.0.1:${server.address().port}`;
  return peer;
}

const socketcand = () =>
  remote("socketcand", { "< open can0 >": "< ok >", "< rawmode >": "< ok >" }, "< hi >");

test.each([
  [[], "C\rO\rt701100\r"],
  [["--bit-rate", "500"], "C\rS6\rO\rt701100\r"],
])("a silent adapter is opened with %j", async (flags, expected) => {
  const adapter = await remote("slcan", {});
  await simulator("--bus", adapter.url, ...flags);
  await expect.poll(() => adapter.received).toBe(expected);
});

test("an adapter that refuses to open ends the start", async () => {
  const { url } = await remote("slcan", { "C\r": "\x07", "O\r": "\x07" });
  expect(await vencoder(["--bus", url, ...FREE_PORTS])).toMatchObject({
    code: 2,
    stderr: `vencoder: cannot join ${url}: the adapter refused to open its channel (O); it may need --bit-rate\n`,
  });
});

test("every boot-up of many nodes reaches a socketcand", async () => {
  const server = await socketcand();
  await simulator("--bus", server.url, "--node-id", "1-20");
  await expect.poll(() => server.received.match(/< send 7.. 1 00 >/g)?.length).toBe(20);
});

test("a burst waits for the clock, and what still waits at the end is sent", async () => {
  const server = await socketcand();
  const clock = Object.assign(new VirtualClock(), { epoch: 0 });
  const bus = new CanBus(clock, silentLog);
  const client = new BusClient(parseBusUrl(server.url), bus, clock, silentLog);
  const arrived = () => server.received.split("< send").length - 1;
  await client.connect();
  const port = bus.attach(() => {});
  for (let id = 0x701; id <= 0x714; id++) port.send({ id, data: Uint8Array.of(0) });
  await expect.poll(arrived).toBeGreaterThan(0);
  expect(arrived()).toBeLessThan(10);

  // As with a closed clock, time passes and no deadline is served.
  const passing = setInterval(() => (clock.time += 1000), 1);
  await client.close().finally(() => clearInterval(passing));
  await expect.poll(arrived).toBe(20);
});
