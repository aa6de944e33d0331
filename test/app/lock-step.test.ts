// @module-tag slow
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { execute, slcanMaster, start, until, vencoder } from "../support/command.js";
import { scratchFile, scratchFolder, simulator } from "../support/scratch.js";
import { AFTER_THREE_REVOLUTIONS, MACHINE, post, STEPPED, turnThriceAndRead } from "../support/five.js";

const FREE = { httpPort: 0, socketcandPort: 0, slcanPort: 0 };
const STREAMING = { bus: "embedded", time: "virtual", ...FREE, operational: true, set: { 6200: 1 } } as const;

async function library(settings) {
  const running = await startSimulator(settings);
  onTestFinished(() => running.close());
  return running;
}

test("one shaft reads the same on all four buses at one instant", async () => {
  const running = await start(["--config", MACHINE, ...STEPPED]);
  onTestFinished(() => running.stop("SIGKILL"));
  expect(await turnThriceAndRead(running.ports)).toEqual(AFTER_THREE_REVOLUTIONS);
});

test("on real time too, the statuses of coupled shafts are of one moment", async () => {
  const { ports } = await simulator("--node-id", "1-20", "--follow", "1", "--rpm", "1000000");
  const nodes = await (await fetch(`http://127.0.0.1:${ports.http}/api/nodes`)).json();
  expect([Math.round(nodes[0].speed), new Set(nodes.map(({ position }) => position)).size]).toEqual([1e6, 1]);
});

describe("virtual time", () => {
  test("stands still until ctl, HTTP or stdin advance it", async () => {
    const { child, output, ports } = await simulator("--time", "virtual", "--trace", "--set", "1017=1000");
    expect(await vencoder(["ctl", "--http-port", `${ports.http}`, "advance", "1s"])).toMatchObject({
      code: 0,
    });
    await post(ports.http, "advance 1s");
    child.stdin.write("advance 1.5s\nread 1017\n");
    await until(() => output.stdout.includes("1000"));
    expect(output.stdout).toMatch(/^\(0+.0+\) can0 701#00\n(\(0+[123].0+\) can0 701#7F\n){3}1000/);
    const about = await (await fetch(`http://127.0.0.1:${ports.http}/api`)).json();
    expect(about).toMatchObject({ time: "virtual", timeMs: 3500 });
  });

  test("is advanced by a script, whose cases that would measure real time are not run", async () => {
    const { ports } = await simulator("--time", "virtual", "--set", "1017=1000");
    const script = scratchFile(
      "a.cantest",
      "timeout 60s\ncase steps\nadvance 1s\n< 701#7F\ncase still\nsilence 2s 701\n",
    );
    const { stdout } = await vencoder([
      "test",
      script,
      "--bus",
      `slcan://127.0.0.1:${ports.slcan}`,
      "--http-port",
      `${ports.http}`,
    ]);
    expect(stdout).toMatch(/stands still[^]*1 passed/);
    expect((await vencoder(["test", script, "--set", "1017=1000"])).stdout).toMatch(/1 passed .*, 1 failed/);
  });

  test("waits for a client that does not read, which loses nothing", { tags: "slow" }, async () => {
    const warnings = [];
    const running = await library({
      ...STREAMING,
      log: { info() {}, warn: (message) => warnings.push(message) },
    });
    const { peer } = await slcanMaster(running.ports.slcan);
    peer.socket.pause();
    const hour = running.advance(3_600_000);
    await until(() => warnings.length > 0);
    expect([warnings, running.now < 3_600_000]).toEqual([
      [expect.stringContaining("until a client reads")],
      true,
    ]);
    peer.socket.resume();
    await hour;
    await running.close();
    await peer.closed;
    expect(peer.received.length).toBe(1 + 3_600_000 * "t181400000000\r".length);
  });

  test("goes on when that client leaves", async () => {
    const running = await library(STREAMING);
    const { peer } = await slcanMaster(running.ports.slcan);
    peer.socket.pause();
    const hour = running.advance(3_600_000);
    await until(() => running.now > 0);
    peer.socket.destroy();
    await hour;
    expect(running.now).toBe(3_600_000);
  });

  test("hears what a client sent before it passes, and lets two advances follow each other", async () => {
    const running = await library({ ...STREAMING, operational: false });
    const master = await slcanMaster(running.ports.slcan);
    master.send("000#0101");
    await Promise.all([running.advance(3), running.advance(4)]);
    await running.close();
    await master.peer.closed;
    expect(master.peer.received.match(/t181/g)).toHaveLength(1 + 7);
  });

  test("ends with an error if the simulator is closed meanwhile", async () => {
    const running = await library(STREAMING);
    (await slcanMaster(running.ports.slcan)).peer.socket.pause();
    const day = expect(running.advance(86_400_000)).rejects.toThrow("closed before the time had passed");
    await running.close();
    await day;
  });

  test("can be closed in a long step that no client watches", async () => {
    const running = await library(STREAMING);
    const day = running.advance(86_400_000);
    setImmediate(() => running.close());
    await expect(day).rejects.toThrow("closed before");
  });

  test("cannot be asked of a real clock", async () => {
    expect(await post((await simulator()).ports.http, "advance 1s")).toEqual({
      error: expect.stringContaining("--time virtual"),
    });
  });
});

describe("startSimulator", () => {
  test("serves every bus, and close leaves no handle, port or link behind", async () => {
    const [state, pty] = [scratchFolder(), join(scratchFolder(), "dp")];
    const settings = { config: MACHINE, ...FREE, serialPort: 0, ethernetPort: 0, modbusPort: 0, state, pty };
    const program = `
      import { readdirSync } from "node:fs";
      import { connect } from "node:net";
      import { startSimulator } from "./dist/index.js";
      for (const round of [1, 2, 3]) {
        const simulator = await startSimulator(${JSON.stringify(settings)});
        await Promise.all(Object.values(simulator.ports).map((port) => new Promise((joined) => connect(port, "127.0.0.1", joined).resume().on("error", () => {}))));
        await simulator.close();
        await new Promise((later) => setTimeout(later, 200));
        console.log(Object.keys(simulator.ports).sort().join(), readdirSync("/dev/fd").length);
      }`;
    const { code, stdout, stderr } = await execute(process.execPath, ["--input-type=module", "-e", program]);
    const [first, ...later] = stdout.trim().split("\n");
    expect([code, stderr, first.split(" ")[0], later]).toEqual([
      0,
      "",
      "ethernet,http,modbus,serial,slcan,socketcand",
      [first, first],
    ]);
    expect([existsSync(pty), readdirSync(state)]).toEqual([
      false,
      [1, 2, 3, 4, 5].map((id) => `node-${id}.json`),
    ]);
  });

  test("in a worker that is ended without it leaves the process alive", async () => {
    const settings = JSON.stringify({ ...STREAMING, time: "real" });
    const inWorker = `import(${JSON.stringify(new URL("../../dist/index.js", import.meta.url))})
      .then(({ startSimulator }) => startSimulator(${settings})).then(() => setTimeout(process.exit, 50))`;
    const program = `for (let i = 0; i < 6; i++) new worker_threads.Worker(${JSON.stringify(inWorker)}, { eval: true, execArgv: [] })`;
    expect(await execute(process.execPath, ["-e", program])).toMatchObject({ code: 0, stderr: "" });
  });

  test("takes nodes, an EDS by its path, and times as numbers or words", async () => {
    const nodes = [
      { nodeId: "1-2", bootTime: 5 },
      { nodeId: 7, eds: "eds/cia406.eds", bootTime: "20ms" },
    ];
    const capture = join(scratchFolder(), "bus.pcapng");
    const running = await library({
      bus: "embedded",
      time: "virtual",
      ...FREE,
      wireTiming: true,
      capture,
      nodes,
    });
    await running.advance(10);
    expect(running.nodes.map((node) => node.status().nmt)).toEqual([
      "pre-operational",
      "pre-operational",
      "initialising",
    ]);
    expect(readFileSync(capture).includes(Buffer.from("0000070201", "hex"))).toBe(true);
  });

  test.each([
    [{ nodeID: 1 }, 'unknown setting "nodeID"'],
    [{ nodes: [{ rpm: "fast" }] }, "nodes[0]: rpm: expected"],
    [{ realtime: true, time: "virtual" }, "realtime is for real time"],
    [{ log: {} }, "log: expected"],
    [{ nodes: {} }, "nodes: expected a list"],
    [{ config: MACHINE, nodes: [{}] }, "give only one"],
    [{ model: "tr-ze-interbus", wireTiming: true }, "wire-timing"],
  ])("refuses %j", async (settings, cause) => {
    await expect(library({ bus: "embedded", httpPort: 0, ...settings })).rejects.toThrow(cause);
  });

  test("that fails lets go of its state folder", async () => {
    const [state, { ports }] = [scratchFolder(), await library(STREAMING)];
    await expect(startSimulator({ ...STREAMING, state, httpPort: ports.http })).rejects.toThrow(
      "--http-port",
    );
    expect((await library({ ...STREAMING, state })).nodes).toHaveLength(1);
  });
});
