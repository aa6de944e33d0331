import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { adu } from "../interbus/rig.js";
import { connection, execute, FREE_PORTS, slcanMaster, start, until, vencoder } from "../support/command.js";
import { LOCK, request, SAP, USER_DATA } from "../support/profibus.js";
import * as pn from "../support/profinet.js";
import { scratchFile, scratchFolder, simulator } from "../support/scratch.js";

const MACHINE = "docs/examples/machine.yaml";
const FREE = { httpPort: 0, socketcandPort: 0, slcanPort: 0 };
const OTHER_PORTS = ["--serial-port", "0", "--ethernet-port", "0", "--modbus-port", "0"];
const STREAMING = { bus: "embedded", time: "virtual", ...FREE, operational: true, set: { 6200: 1 } } as const;

async function library(settings) {
  const running = await startSimulator(settings);
  onTestFinished(() => running.close());
  return running;
}

const post = (port: number, body: string) =>
  fetch(`http://127.0.0.1:${port}/api/command`, { method: "POST", body }).then((answer) => answer.json());

/** `ask` sends bytes, and gives what has come once it matches. Both are in hexadecimal. */
async function binaryClient(port: number) {
  const peer = await connection(port);
  const ask = async (bytes: string, expected: RegExp) => {
    peer.socket.write(Buffer.from(bytes, "hex"));
    await until(() => expected.test(pn.ascii(peer.received)), `${expected}`);
    const found = expected.exec(pn.ascii(peer.received));
    peer.received = peer.received.slice((found.index + found[0].length) / 2);
    return found[1];
  };
  return ask;
}

/** Takes a device into data exchange, with a watchdog of 1.6 s. Returns how to read G1_XIST2 from its next frame. */
async function profinetController(port: number, id: number, ident: number, advance) {
  const ask = await binaryClient(port);
  const device = { mac: `0276650000${pn.be(id, 1)}`, ip: `C0A800${pn.be(10 + id, 1)}` };
  const framed = (frame: string) => pn.be(pn.sizeOf(frame), 4) + frame;
  const from = (rest: string) => new RegExp(`(${pn.PLC.mac}${device.mac}${rest})`);
  const modules = pn.withTelegram(81, ident);
  const call = (operation: number, blocks: string, sequence: number) =>
    ask(
      framed(pn.ip(17, pn.udp(pn.rpc(operation, pn.withArguments(blocks), { sequence })), { device })),
      from("0800.{56}0402"),
    );
  await ask(
    framed(pn.dcp(4, [["0102", `0000${device.ip}FFFFFF0000000000`]], { to: device.mac })),
    from("8892FEFD"),
  );
  await call(0, pn.join(Object.values(pn.connectBlocks(modules, { hold: 200 }))), 1);
  await call(4, pn.controlBlock(0x0110, 1), 2);
  await advance();
  const ready = pn.dissect(await ask("", from("0800.{56}0400.{156}"))).rpc;
  await ask(
    framed(pn.readyAnswer(ready, 0, { device })) +
      framed(pn.outputFrame(modules, "0400 2000", { to: device.mac })),
    /()/,
  );
  const { inputData } = pn.layOut(modules).places.at(-1);
  return async (cycles: number) => {
    let frame;
    while (cycles-- > 0) frame = await ask("", from("8100C00088928001.{80}"));
    return pn.numberAt(frame, 20 + inputData + 8, 4);
  };
}

test("one shaft reads the same on all four buses at one instant", async () => {
  const running = await start(["--config", MACHINE, "--time", "virtual", ...FREE_PORTS, ...OTHER_PORTS]);
  onTestFinished(() => running.stop("SIGKILL"));
  const { http, slcan, serial, ethernet, modbus } = running.ports;
  const [can, dp, ring] = [await slcanMaster(slcan), await binaryClient(serial), await binaryClient(modbus)];
  await dp(request(SAP.prm, (LOCK + USER_DATA.class2).replaceAll(" ", ""), { to: 4 }), /E5/);
  await dp(request(SAP.cfg, "F1", { to: 4 }), /E5/);
  const tr = await profinetController(ethernet, 2, 0x100, () => post(http, "advance 8ms"));
  const heidenhain = await profinetController(ethernet, 3, 0x102, () => post(http, "advance 8ms"));
  // Both frames of the instant at 616 ms: 0.6 s at 300 rpm are 3 revolutions.
  for (const command of ["node 1 set 0", "node 1 spin 300", "advance 600ms"]) await post(http, command);
  expect({
    canopen: await can.ask("601#4004600000000000"),
    tr: await tr(76),
    heidenhain: await heidenhain(75),
    profibus: parseInt(await dp(request(undefined, "00000000", { to: 4 }), /680707680204..(.{8})/), 16),
    interbus: parseInt(await ring(adu("041F400002"), /0404(.{8})/), 16),
  }).toEqual({
    canopen: "581#4304600000300000",
    tr: 3 * 8192,
    heidenhain: 8192,
    profibus: 11_500,
    interbus: 3 * 4096,
  });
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

  test("waits for a client that does not read, which loses nothing", async () => {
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
    [{ nodes: [] }, "nodes: expected a list"],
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
