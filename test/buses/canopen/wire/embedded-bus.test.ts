// @module-tag slow
import { expect, test } from "vitest";
import { connection, slcanMaster, start, vencoder } from "../../../support/command.js";
import { simulator } from "../../../support/scratch.js";

async function socketcandClient(port: number) {
  const peer = await connection(port);
  for (const [said, answer] of [
    ["", "< hi >"],
    ["< open can0 >", "< ok >"],
    ["< rawmode >", "< ok >"],
  ]) {
    peer.socket.write(said);
    await expect.poll(() => peer.received.slice(0, answer.length)).toBe(answer);
    peer.received = peer.received.slice(answer.length);
  }
  return peer;
}

test("clients of both protocols hear the node and each other, but not themselves", async () => {
  const { ports } = await simulator();
  const [first, second] = [await socketcandClient(ports.socketcand), await slcanMaster(ports.slcan)];
  // Cut in mid-message, as TCP may.
  first.socket.write("< send 601 8 40 0 10");
  first.socket.write(" 0 0 0 0 0 >< send 80 0 >");
  expect([await second.next("601"), await second.next("581"), await second.next("080")]).toEqual([
    "601#4000100000000000",
    "581#4300100096010200",
    "080#",
  ]);
  second.peer.socket.write("r7011\rT1234567810A\r");
  await expect
    .poll(() => first.received.replace(/ \d+\.\d{6}/g, ""))
    .toBe("\n< frame 581 4300100096010200 >\n< frame 701 7F >\n< frame 12345678 0A >");
});

test.each([
  ["socketcand", "hello", "< error ", "not a socketcand message"],
  ["socketcand", "< open can0 >< send 601 2 40 >", "< error ", "not a well-formed"],
  ["slcan", "O\rd1231AA\r", "\x07", "CAN FD"],
])("a %s client that sends %j is refused, and stays", async (protocol, text, refusal, cause) => {
  const running = await simulator();
  const peer = await connection(running.ports[protocol]);
  peer.socket.write(text);
  await expect.poll(() => peer.received).toContain(refusal);
  peer.socket.write(protocol === "slcan" ? "V\r" : "< echo >");
  await expect.poll(() => peer.received).toMatch(/V0101|< echo >/);
  expect((await running.stop()).stderr).toMatch(new RegExp(`${cause}.*a client's message was refused`));
});

test("an HTTP request is known even if it comes in pieces", async () => {
  const { ports } = await simulator();
  const peer = await connection(ports.slcan);
  peer.socket.write("PO");
  await (await slcanMaster(ports.slcan)).ask("601#4000100000000000");
  peer.socket.write("ST / HTTP/1.1\r\n\r\nO\r");
  await peer.closed;
  expect(peer.received).toBe("");
});

test.each([
  ["socketcand", `< ${"x".repeat(1000)}`],
  ["socketcand", `< sendpdu ${"0".repeat(10_000)}`],
  ["slcan", "t".repeat(1000)],
  ["slcan", "\x16\x03\x01\x02\x00\rO\r"],
  ["slcan", "POST / HTTP/1.1\r\nHost: x\r\n\r\nO\rt00020201\r"],
  ["socketcand", "GET /< open can0 >< send 0 2 2 1 > HTTP/1.1\r\n\r\n"],
])(
  "a %s client that is endless or a browser (%#) is dropped, and the node goes on",
  async (protocol, garbage) => {
    const running = await simulator();
    const peer = await connection(running.ports[protocol]);
    peer.socket.write(garbage);
    await peer.closed;
    expect(await (await slcanMaster(running.ports.slcan)).ask("601#4000100000000000")).toBe(
      "581#4300100096010200",
    );
    expect((await running.stop()).stderr).toContain("a client was dropped");
  },
);

test("a client that does not read is dropped, and holds nobody up", { tags: "slow" }, async () => {
  const running = await simulator();
  const [slow, master] = [
    await socketcandClient(running.ports.socketcand),
    await slcanMaster(running.ports.slcan),
  ];
  slow.socket.pause();
  while (!running.output.stderr.includes("does not read fast enough")) {
    master.peer.socket.write("t12381122334455667788\r".repeat(20_000));
    expect(await master.ask("601#4000100000000000")).toBe("581#4300100096010200");
  }
});

test.each(["socketcand", "slcan"])(
  "a simulator joins another's bus by %s, and again after that was restarted",
  { tags: "slow" },
  async (protocol) => {
    const host = await simulator();
    const guest = await simulator(
      "--bus",
      `${protocol}://127.0.0.1:${host.ports[protocol]}`,
      "--node-id",
      "2",
      "--set",
      "1017=20",
    );
    expect(await (await slcanMaster(host.ports.slcan)).ask("602#4000100000000000", "582")).toBe(
      "582#4300100096010200",
    );
    await host.stop();
    await expect.poll(() => guest.output.stderr).toContain("the connection to the bus is lost");
    const again = await simulator(`--${protocol}-port`, String(host.ports[protocol]));
    expect(await (await slcanMaster(again.ports.slcan)).next("702")).toBe("702#7F");
  },
);

test("a default port that is busy moves, and a named one is an error", async () => {
  const both = [await start(["--bus", "embedded"]), await start(["--bus", "embedded"])];
  const refused = await vencoder(["--bus", "embedded", "--slcan-port", String(both[0].ports.slcan)]);
  await Promise.all(both.map(({ stop }) => stop()));
  expect(new Set(both.flatMap(({ ports }) => Object.values(ports))).size).toBe(6);
  expect(both[1].output.stderr).toMatch(/"busy":\[29536,29537,8406\],"msg":"default ports are busy/);
  expect(refused).toMatchObject({
    code: 2,
    stderr: `vencoder: port ${both[0].ports.slcan} is in use; choose another with --slcan-port, or 0 for any free port\n`,
  });
});
