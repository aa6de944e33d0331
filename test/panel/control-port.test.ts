import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startSimulator } from "../../src/index.js";
import { connection, slcanMaster, until } from "../support/command.js";
import { savedForms, scratchFile } from "../support/scratch.js";

const DONE = { output: "" };
const GIVEN_UP = "an advance was given up, as its caller has gone";
const FREE = { bus: "embedded", time: "virtual", httpPort: 0, socketcandPort: 0, slcanPort: 0 } as const;
const STREAMING = { operational: true, set: { 6200: 1 } };

async function simulator(settings = {}) {
  const messages = [];
  const note = (message) => void messages.push(message);
  const running = await startSimulator({
    ...FREE,
    controlPort: 0,
    log: { info: note, warn: note },
    ...settings,
  });
  onTestFinished(() => running.close());
  const logged = (text: string) => until(() => messages.some((message) => message.includes(text)), text);
  return { running, port: running.ports.control, logged };
}

const answersOf = ({ received }) =>
  received
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** Sends each piece in a segment of its own, half-closes, and gives all answers. */
async function exchange(port: number, ...pieces: (string | Uint8Array)[]) {
  const client = await connection(port);
  for (const piece of pieces) {
    client.socket.write(piece);
    await nextTurn();
    await nextTurn();
  }
  client.socket.end();
  await client.closed;
  return answersOf(client);
}

test("the port is open only when it is given, also in a configuration file", async () => {
  expect((await simulator({ controlPort: undefined })).running.ports).not.toHaveProperty("control");
  const config = scratchFile("rig.yaml", "control-port: 0\nshaft: 1\n");
  const { port } = await simulator({ controlPort: undefined, config });
  expect(await exchange(port, "read 6004\n")).toEqual([{ output: "4096" }]);
});

describe("each line gets one answer", () => {
  test("in order, also an empty one, a comment and one that is refused", async () => {
    const { port } = await simulator({ nodeId: "1-2" });
    expect(await exchange(port, "node 2 feed 2.5\n\n# a note\nspin fast\nread 6004")).toEqual([
      DONE,
      DONE,
      DONE,
      { error: expect.stringMatching(/^spin RPM: .*"fast"/) },
      { output: "node 1: 0\nnode 2: 10240" },
    ]);
  });

  test.each(["\n", "\r"])("at once, even if the connection's first byte is %j", async (end) => {
    const client = await connection((await simulator()).port);
    client.socket.write(end);
    await once(client.socket, "data");
    client.socket.end("read 6004\n");
    await client.closed;
    expect(answersOf(client)).toEqual([DONE, { output: "0" }]);
  });

  test.each(Object.entries(savedForms("# café\nfeed 2.5\n\nread 6004\n")))("in %s", async (_form, bytes) => {
    const { port } = await simulator();
    expect(await exchange(port, bytes)).toEqual([DONE, DONE, DONE, { output: "10240" }]);
  });

  test("also one of a megabyte, which is refused", async () => {
    const { port } = await simulator();
    expect(await exchange(port, "set 1\n", `set 2${" ".repeat(1e6)}\nread 6004\n`)).toEqual([
      DONE,
      { error: "a command is longer than 1000 characters" },
      { output: "4096" },
    ]);
  });
});

describe("in lock-step", () => {
  test("pipelined steps wait for each advance, and a CAN client gets every frame", async () => {
    const { running, port } = await simulator(STREAMING);
    const { peer } = await slcanMaster(running.ports.slcan);
    const steps = Array.from({ length: 1000 }, (_, i) => i);
    const answers = await exchange(port, steps.map((i) => `feed ${i}\nadvance 1ms\nread 6004\n`).join(""));
    expect(answers).toEqual(steps.flatMap((i) => [DONE, DONE, { output: `${4096 * i}` }]));
    await running.close();
    await peer.closed;
    const positions = [...peer.received.matchAll(/t1814(\w{8})/g)].map(([, data]) =>
      Buffer.from(data, "hex").readUInt32LE(),
    );
    expect(positions).toEqual(steps.map((i) => 4096 * i));
  });

  test("a frame that was sent before an advance is heard before it", async () => {
    const { running, port } = await simulator({ set: { 6200: 1 } });
    const [master, client] = [await slcanMaster(running.ports.slcan), await connection(port)];
    master.send("000#0101");
    client.socket.end("advance 7ms\n");
    await client.closed;
    await running.close();
    await master.peer.closed;
    expect(master.peer.received.match(/t181/g)).toHaveLength(1 + 7);
  });

  test("answers before a long advance come at once, and it stops when its client has gone", async () => {
    const { running, port, logged } = await simulator(STREAMING);
    const client = await connection(port);
    client.socket.write("set 1\nadvance 8000h\nset 2\n");
    await once(client.socket, "data");
    client.socket.destroy();
    await logged(GIVEN_UP);
    const stoppedAt = running.now;
    expect(await exchange(port, "advance 1s\nread 6004\n")).toEqual([DONE, { output: "4096" }]);
    expect(running.now).toBe(stoppedAt + 1000);
  });

  test("it stops too if the client goes with more lines unread than the port takes in", async () => {
    const { running, port, logged } = await simulator(STREAMING);
    const { socket } = await connection(port);
    socket.write(`advance 8000h\n${"stop\n".repeat(200_000)}`);
    await until(() => running.now > 0);
    socket.destroy();
    await logged(GIVEN_UP);
    expect(running.now).toBeLessThan(8000 * 3_600_000);
  });

  test("a long advance goes on for a client that has only half-closed", async () => {
    const { running, port } = await simulator(STREAMING);
    const [holder, client] = [await connection(port), await connection(port)];
    holder.socket.write("advance 8000h\n");
    await until(() => running.now > 0);
    client.socket.end("advance 500us\nread 6200\n");
    await until(() => client.received.startsWith("  "));
    holder.socket.resetAndDestroy();
    await client.closed;
    expect([answersOf(client), running.now % 1]).toEqual([[DONE, { output: "1" }], 0.5]);
  });
});

test("a client that does not read is held back, holds nobody else, and loses nothing", async () => {
  const { running, port, logged } = await simulator();
  const client = await connection(port);
  const count = Math.ceil(16e6 / running.command("help").length);
  client.socket.pause().end(`${"help\n".repeat(count)}advance 5ms\n`);
  await logged("until it reads its answers");
  expect([await exchange(port, "advance 1ms\n"), running.now]).toEqual([[DONE], 1]);
  client.socket.resume();
  await client.closed;
  expect([answersOf(client).length, running.now]).toEqual([count + 1, 6]);
});

test("the 257th client is turned away", async () => {
  const { port, logged } = await simulator();
  const clients = [];
  for (let i = 0; i < 256; i++) clients.push(await connection(port));
  expect(await exchange(port, "stop\n")).toEqual([]);
  await logged("turned away");
  clients[255].socket.end("stop\n");
  await clients[255].closed;
  expect(answersOf(clients[255])).toEqual([DONE]);
});

describe("a web page", () => {
  const request = (line: string) => `${line}\r\nHost: localhost\r\nContent-Length: 7\r\n\r\n\nset 1\n`;
  test.each([
    ["a POST", [request("POST / HTTP/1.1")]],
    ["a POST that comes byte by byte", [...request("POST / HTTP/1.1")]],
    ["a method of its own, byte by byte", [...request("stop / HTTP/1.1")]],
    ["a method that looks like a comment", [request("# / HTTP/1.1")]],
    ["a path longer than a line", [request(`PROPFIND /${"a".repeat(9000)} HTTP/1.1`)]],
    ["a TLS greeting", ["\x16", "\x03\x01\nset 1\n"]],
    ["a STUN message", [Buffer.from("\x03\x20\nset 1\n", "utf16le").swap16()]],
  ])("cannot steer with %s", async (_name, pieces) => {
    const { running, port, logged } = await simulator();
    expect(await exchange(port, ...pieces)).not.toContainEqual(DONE);
    await logged("a client was dropped");
    expect(running.command("read 6004")).toBe("0");
  });
});

describe("a token", () => {
  const REFUSED = [{ error: expect.stringContaining("as the first line: token TOKEN") }];

  test("is needed beyond the loopback address", async () => {
    await expect(simulator({ httpHost: "0.0.0.0" })).rejects.toThrow("the control port beyond the loopback");
  });

  test("must be the first line, and there is no second try", async () => {
    const { port } = await simulator({ httpToken: "secret" });
    for (const first of ["set 1", "", "token", "token secre", "token Secret", "token secret 1"])
      expect(await exchange(port, `${first}\ntoken secret\nset 1\n`)).toEqual(REFUSED);
    expect(await exchange(port, "token sec", "ret\r\nread 6004\r\n")).toEqual([DONE, { output: "0" }]);
  });

  test("does no harm where none is needed", async () => {
    expect(await exchange((await simulator()).port, "token secret\n")).toEqual([DONE]);
  });

  test("must come within ten seconds", async () => {
    const { port } = await simulator({ httpToken: "secret" });
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const [silent, admitted] = [await connection(port), await connection(port)];
    admitted.socket.write("token secret\n");
    await once(admitted.socket, "data");
    vi.advanceTimersByTime(10_000);
    admitted.socket.end("stop\n");
    await Promise.all([silent.closed, admitted.closed]);
    expect([answersOf(silent), answersOf(admitted)]).toEqual([REFUSED, [DONE, DONE]]);
  });
});
