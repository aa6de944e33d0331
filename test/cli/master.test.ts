// @module-tag slow
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { openMaster, startSimulator } from "../../src/index.js";
import { launch, MAIN, until, vencoder } from "../support/command.js";
import { scratchFile, scratchFolder } from "../support/scratch.js";

/** For each encoder: its bus, its port, the address that it is delivered with, and a parameter with its default. */
const ENCODERS = [
  ["tr-c582", "canopen", "slcan", 1, "6501", 8192],
  ["tr-c582-profinet", "profinet", "ethernet", "02:76:65:00:00:01", "65000", 0],
  ["heidenhain-profinet", "profinet", "ethernet", "02:76:65:00:00:01", "65000", 0],
  ["tr-la-profibus", "profibus", "serial", 3, "offset", 0],
  ["tr-ze-interbus", "interbus", "modbus", 1, "steps", 4096],
] as const;

async function served(service: string, settings: object) {
  const ports = { httpPort: 0, [`${service}Port`]: 0, ...(service === "slcan" && { socketcandPort: 0 }) };
  const simulator = await startSimulator({ bus: "embedded", ...ports, ...settings });
  onTestFinished(() => simulator.close());
  const wire = `${service}://127.0.0.1:${simulator.ports[service]}`;
  const master = (line: string) => vencoder(["master", ...line.split(" "), "--bus", wire]);
  const json = async (line: string) => {
    const { code, stdout, stderr } = await master(`${line} --json`);
    expect(code, stderr).toBe(0);
    return stdout
      .trim()
      .split("\n")
      .map((each) => JSON.parse(each));
  };
  return { simulator, node: simulator.nodes[0], wire, master, json };
}

describe.each(ENCODERS)("%s", (model, bus, service, address, parameter, initial) => {
  test("is found, read, preset and watched from the command line", async () => {
    const { node, json } = await served(service, { model, shaft: 1 });
    const [found] = await json("scan");
    expect(found).toMatchObject([{ bus, address }]);
    expect(Object.keys(found[0])).toEqual(["bus", "address", "vendorId", "productCode", "serial", "name"]);
    expect(await json(`read ${parameter} --node ${address}`)).toEqual([{ value: initial }]);
    expect(await json(`preset 1234 --node ${address}`)).toEqual([{ position: 1234 }]);
    expect(await json(`acknowledge --node ${address}`)).toEqual([{ position: 1234 }]);
    node.shaft.spin(10);
    const samples = await json("watch --count 3 --cycle 64ms");
    expect(samples).toEqual(
      Array(3).fill({
        timeMs: expect.any(Number),
        position: expect.any(Number),
        speed: expect.any(Number),
        errors: [],
      }),
    );
    expect(samples[2].position).toBeGreaterThan(samples[0].position);
  });

  test("is as it was found after Ctrl-C", async () => {
    const { node, wire } = await served(service, { model });
    const stateOf = ({ state, stationName, ip, master, out } = node.status()) => ({
      state,
      stationName,
      ip,
      master,
      out,
    });
    const before = stateOf();
    const watch = launch(process.execPath, [MAIN, "master", "watch", "--bus", wire, "--node", `${address}`]);
    await until(() => watch.output.stdout.includes("position"));
    expect((await watch.stop("SIGINT")).code).toBe(0);
    expect(stateOf()).toEqual(before);
  });

  test("gives one line and exit code 1 when it is silent", async () => {
    const { node, master } = await served(service, { model });
    node.power("off");
    expect(await master(`watch --node ${address}`)).toEqual({
      code: 1,
      stdout: "",
      stderr: expect.stringMatching(/^vencoder: .+\n$/),
    });
  });

  test("is preset by a program on its wire", async () => {
    const { node, wire } = await served(service, { model });
    const master = await openMaster(bus, wire, { force: true });
    await (await master.connect(address)).preset(77);
    await master.close();
    expect(await (await node.connect()).position()).toBe(77);
  });
});

test("a device's name stays text, for a person and in JSON", async () => {
  const eds = (await vencoder(["eds", "--model", "cia406", "--device-name", "aXb"])).stdout;
  const { simulator, master } = await served("slcan", { nodes: [] });
  simulator.addNode({ eds: Buffer.from(eds.replaceAll("aXb", "a\x1b\x7fb"), "latin1") });
  for (const line of ["scan", "scan --json", "read 1008 --node 1"])
    expect((await master(line)).stdout).toMatch(/^[ -~\n]*a\\[ -~\n]*$/);
});

test("a server that hangs up is named as the cause", async () => {
  const server = createServer((socket) => socket.on("error", () => {}).once("data", () => socket.destroy()));
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  expect(
    await vencoder(["master", "watch", "--node=3", `--bus=serial://127.0.0.1:${server.address().port}`]),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^vencoder: .*the connection to the bus is lost \(.*\n$/),
  });
});

test("an interrupted preset says that the device may have taken it", async () => {
  const { simulator, wire } = await served("slcan", { answerTime: 60_000 });
  let isAsked = false;
  simulator.attach(({ id }) => (isAsked ||= id === 0x601));
  const preset = launch(process.execPath, [
    MAIN,
    "master",
    "preset",
    "5",
    "--node=1",
    "--answer-time=1min",
    "--bus",
    wire,
  ]);
  await until(() => isAsked);
  expect(await preset.stop("SIGINT")).toMatchObject({
    code: 1,
    stderr: "vencoder: interrupted; the device may have taken the change, so look with watch\n",
  });
});

test("openMaster refuses the URL of another bus", async () => {
  await expect(openMaster("profibus", "slcan://127.0.0.1:1")).rejects.toThrow(
    "is CANopen, and not PROFIBUS-DP",
  );
});

test.each([
  ["scan", "name the wire with --bus"],
  ["scan --bus embedded", "is joined by its URL"],
  ["scan --bus http://127.0.0.1:1", "expected can0"],
  ["stare --bus slcan://127.0.0.1:1", "expected scan, watch, read"],
  ["preset ten --bus slcan://127.0.0.1:1", "master preset VALUE: expected"],
  ["read 6004 --count 2 --bus slcan://127.0.0.1:1", "--count goes only with watch"],
  ["watch --bus modbus://127.0.0.1:1 --model tr-c582", "that model is a CANopen device"],
  [
    "watch --bus slcan://127.0.0.1:1 --parameters a=1",
    "--parameters is a setting of PROFIBUS-DP or PROFINET",
  ],
  ["watch --bus modbus://127.0.0.1:1 --step 0.01", "step is a setting of PROFIBUS-DP"],
])("master %s is a user's mistake", async (line, message) => {
  const { code, stderr } = await vencoder(["master", ...line.split(" ")]);
  expect([code, stderr.split("\n")]).toEqual([2, [expect.stringContaining(message), ""]]);
});

test("a clone that does not run fails, and a comparison says when it is not complete", async () => {
  const gsdml = "test/fixtures/drehgeber.xml";
  const { master } = await served("ethernet", { gsdml });
  expect(await master(`clone --out ${scratchFolder()}`)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("must be mended"),
  });
  const rod = await served("serial", { model: "tr-la-profibus" });
  const config = scratchFile("rod.yaml", "model: tr-la-profibus\n");
  expect((await rod.master(`compare --config ${config}`)).stdout).toBe(
    "no differences in what could be compared\n",
  );
});

test("a clone from the command line compares equal until the device is changed", async () => {
  const { master, json } = await served("slcan", { model: "tr-c582", nodeId: 7, set: ["6200=250"] });
  const folder = scratchFolder();
  const config = join(folder, "encoder.yaml");
  const cloned = await master(`clone --node 7 --out ${folder}`);
  expect(cloned).toMatchObject({ code: 0, stderr: expect.stringContaining("not learnt: the bit rate") });
  expect(await master(`clone --out ${folder}`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("exists already"),
  });
  expect(await json(`compare --node 7 --config ${config}`)).toEqual([[]]);
  await json("write 6200 100 --node 7");
  const { code, stdout } = await master(`compare --node 7 --config ${config} --json`);
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toContainEqual({ name: "6200h", device: 100, model: 250 });
});
