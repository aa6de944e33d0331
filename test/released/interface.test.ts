// What has been released, and must keep working. Add to it; never change it to make it pass.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { execute, slcanMaster, vencoder } from "../support/command.js";
import { scratchFile, scratchFolder, simulator } from "../support/scratch.js";

const words = (text: string) => text.trim().split(/\s+/);

async function run(cwd: string, command: string, ...args: string[]) {
  const { code, stdout, stderr } = await execute(command, args, { cwd });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

test("a TypeScript program that uses every export compiles against the packed package, and runs", async () => {
  const root = scratchFolder();
  const [source, project] = [join(root, "source"), join(root, "project")];
  // Without its scripts, so that packing does not build anew under the feet of other tests.
  const manifest = { ...JSON.parse(readFileSync("package.json", "utf8")), scripts: {} };
  for (const path of manifest.files) cpSync(path, join(source, path), { recursive: true });
  writeFileSync(join(source, "package.json"), JSON.stringify(manifest));
  const [{ filename }] = JSON.parse(await run(source, "npm", "pack", "--json"));
  mkdirSync(join(project, "node_modules/vencoder"), { recursive: true });
  await run(
    project,
    "tar",
    "-xf",
    join(source, filename),
    "-C",
    "node_modules/vencoder",
    "--strip-components=1",
  );
  for (const name of Object.keys(manifest.dependencies))
    symlinkSync(resolve("node_modules", name), join(project, "node_modules", name));
  writeFileSync(join(project, "package.json"), '{"type": "module"}');
  cpSync("test/released/program.ts", join(project, "program.ts"));

  const compiler = [
    resolve("node_modules/typescript/bin/tsc"),
    ...words("--strict --module nodenext --target es2022"),
  ];
  await run(project, process.execPath, ...compiler, "program.ts");
  expect(JSON.parse(await run(project, process.execPath, "program.js"))).toEqual({
    heard: [
      ...["701", "702", "703", "704", "705"].map((id) => `0 ${id}#00`),
      "0 181#00000000",
      "250 181#00040000",
      "250 581#4304600000040000",
      "250 701#05",
    ],
    ids: [1, 255, 2, 3, 4, 5],
    now: 750,
    states: ["operational", "initialising", ...Array(4).fill("pre-operational")],
    status: [1024, "on"],
    entry: {
      object: "1000h",
      name: "Device type",
      type: "UNSIGNED32",
      access: "ro",
      value: "131478",
      hex: "00020196",
      changed: false,
      unsaved: false,
    },
    read: [1024, "1024"],
    motion: [0.5, 60],
    faults: 19,
    refusal: "UsageError",
  });
  const paths = `for (const name of ["package.json", "eds/tr-c582.eds", "eds/cia406.eds", "eds/linear.eds"])
    require("fs").statSync(require.resolve("vencoder/" + name))`;
  await run(project, process.execPath, "--input-type=commonjs", "-e", paths);
});

const NAMEPLATE = `model eds vendor-id product-code revision serial device-name hardware-version software-version
  resolution single-turn revolutions length magnets options dip-switches`;
const START = "node-id config shaft rpm set operational node-bit-rate";
const REMOTE = "http-port http-host http-token";

test.each([
  [
    "run",
    `${NAMEPLATE} ${START} ${REMOTE} bus bit-rate state seed trace socketcand-port slcan-port bus-host motion
    motion-loop motion-time-column motion-column motion-time-unit motion-unit motion-decimal`,
  ],
  ["eds", `${NAMEPLATE} node-id config`],
  ["ctl", `${REMOTE} node json`],
  ["test", `${NAMEPLATE} ${START} ${REMOTE} suite bus log junit allow-changes`],
  ["decode", `${NAMEPLATE} json`],
])("vencoder %s has its flags", async (command, flags) => {
  const { stdout } = await vencoder([command, "--help"]);
  expect(stdout.match(/(?<=^ {2}--)[a-z-]+/gm)).toEqual(expect.arrayContaining(words(flags)));
});

test("a configuration has its keys", async () => {
  const motion = scratchFile("run.csv", "a;b\n0;90,0\n1;90,0\n");
  const config = `
bus: embedded
bit-rate: 500
state: ${scratchFolder()}
seed: 1
trace: true
socketcand-port: 0
slcan-port: 0
bus-host: 127.0.0.1
http-port: 0
http-host: 127.0.0.1
http-token: secret
set: [1017=0]
nodes:
  - { node-id: 1-2, model: tr-c582, vendor-id: 1, product-code: 2, revision: 3, serial: 4, device-name: a,
      hardware-version: b, software-version: c, resolution: 4096, single-turn: yes, options: [ssi],
      dip-switches: true, shaft: 0.5, rpm: 0, operational: true, node-bit-rate: 500, set: { 6200: 0 } }
  - { nodeId: unconfigured, model: cia406, revolutions: 16, motion: ${motion}, motion-loop: true,
      motion-time-column: a, motion-column: 2, motion-time-unit: s, motion-unit: deg, motion-decimal: "," }
  - { node_id: 7, model: linear, length: 750, magnets: 2 }
  - { node-id: 8, eds: ${resolve("eds/cia406.eds")} }`;
  const running = await simulator("--config", scratchFile("bus.yaml", config));
  expect(running).toMatchObject({
    level: 30,
    msg: "ready",
    bus: "embedded",
    nodes: [1, 2, "unconfigured", 7, 8],
    ports: { socketcand: expect.any(Number), slcan: expect.any(Number), http: expect.any(Number) },
    panel: `http://127.0.0.1:${running.ports.http}/`,
  });
  const remote = ["--http-port", `${running.ports.http}`, "--http-token", "secret"];
  expect(JSON.parse((await vencoder(["ctl", "status", "--json", ...remote])).stdout)).toMatchObject([
    { node: 1, serial: 4, position: 2048, nmt: "operational", bitRate: 500 },
    { node: 2, serial: 5 },
    { node: 255, position: 2048 },
    { node: 7, length: 750 },
    { node: 8, model: "eds" },
  ]);
  await expect.poll(() => running.output.stdout).toMatch(/^\(\d{10}\.\d{6}\) can0 701#00\n/);
});

test("the command language and the scripts have their words", async () => {
  const steering = `set 1 | spin 60 | stop | ramp 60 1s | move 2 60 600 | oscillate 1 100ms | feed 1 60 | noise 0 1
    | temperature 30 | power cycle | input 1 | button 1 down | bit-rate 250 | bit-rate any | status | help | help faults
    | node 1 read 6004 | fault jump 1 for 1s count 2 | fault emcy 4200 08 0102 | fault sdo-abort 06060000 6004
    | fault sdo-silent 1800:5 | fault sdo-delay 1ms | fault pdo-drop 2 | fault pdo-delay 1ms | fault pdo-length 2
    | clear jump | clear`;
  const script = `timeout 2s
    setup
    write 1017 = 10 # a comment
    case steps
    needs changes
    > 600+$NODEID#40.00.10.00.00000000
    < 581#430010009601??* within 1s
    period 701 10ms tolerance 10% over 5
    count 701#7F 9..11 in 100ms
    silence 10ms 181
    wait 1ms
    read 1018:4 as $SERIAL
    read 650B = $SERIAL
    read 1000 mask FFFF = 0x196
    read 6001 in 1..8192
    read 1009 = "1.0"
    write 1010:1 = save
    write 5000 u16 = 1 aborts 06020000|06090011
    read 5000 aborts any
    case commands
    ${steering.replaceAll("|", "\n")}
    read 1000`;
  const rod = "magnet 2 set 200\nmagnet 2 remove\nmagnet 2 insert\nread 6020:2 = 20000";
  for (const [text, ...flags] of [[script], [rod, "--model", "linear", "--magnets", "2"]]) {
    const { code, stdout } = await vencoder(["test", scratchFile("a.cantest", text), ...flags]);
    expect([code, stdout]).toEqual([0, expect.stringContaining(" 0 failed, 0 not run")]);
  }
});

test("the routes have their fields", async () => {
  const { panel } = await simulator("--shaft", "1");
  const call = async (path: string, body?: object | string) => {
    const text = typeof body === "object" ? JSON.stringify(body) : body;
    return (await fetch(`${panel}api${path}`, body ? { method: "POST", body: text } : {})).json();
  };
  const status = {
    ...{
      node: 1,
      nodeId: 1,
      model: "tr-c582",
      deviceName: "C__582 CANopen",
      serial: 1_000_001,
      powered: true,
    },
    ...{
      nmt: "pre-operational",
      lss: "waiting",
      bitRate: 250,
      position: 4096,
      shaft: 1,
      speed: 0,
      range: 2 ** 24,
    },
    ...{
      temperature: 25,
      alarms: [],
      warnings: [],
      errors: [],
      errorRegister: 0,
      faults: [],
      workArea: "inside",
    },
    channels: [{ position: 4096, shaft: 1, speed: 0, present: true }],
    leds: { device: { colour: "green", pattern: "on" }, network: { colour: "green", pattern: "blinking" } },
    ssi: { word: "0000000000001100000000000", code: "gray", content: "position", monoTimeUs: 20 },
    incremental: { k1: true, k2: false, k0: false, pulses: 1024, level: "TTL" },
    display: { numeric: 4096, text: "4096", buttons: 0 },
  };
  const { channel, faults } = await call("");
  expect([channel, faults.length, faults[3]]).toMatchObject([
    "can0",
    19,
    { name: "jump", usage: "STEPS", about: expect.any(String) },
  ]);
  expect([await call("/nodes"), await call("/nodes/1")]).toMatchObject([[status], status]);
  expect((await call("/nodes/1/dictionary"))[0]).toMatchObject({
    object: "1000h",
    hex: "00020196",
    unsaved: false,
  });
  expect([
    await call("/command", "read 6004"),
    await call("/command", { command: "read 6004", node: 1 }),
    await call("/nodes/1/sdo", { object: "6004" }),
    await call("/nodes/1/sdo", { object: "2007", value: 0 }),
    await call("/nodes/2"),
  ]).toEqual([
    { output: "4096" },
    { output: "4096" },
    { ok: true, text: "4096" },
    { ok: false, text: expect.any(String), abortCode: 0x0609_0032 },
    { error: expect.any(String) },
  ]);

  const stream = (await fetch(`${panel}api/events?interval=10&node=1&trace`)).body.pipeThrough(
    new TextDecoderStream(),
  );
  expect([await call("/frame", "000#0101"), await call("/frame", { frame: "080#" })]).toEqual([{}, {}]);
  let text = "";
  for await (const chunk of stream) if (/event: trace\n.*\n\n/.test((text += chunk))) break;
  const first = (name: string) => JSON.parse(new RegExp(`^event: ${name}\ndata: (.*)$`, "m").exec(text)[1]);
  expect([first("nodes"), first("node"), first("trace")[0]]).toMatchObject([
    [status],
    { ...status, timeMs: expect.any(Number) },
    { time: expect.stringMatching(/^\d+\.\d{6}$/), frame: "000#0101", text: "node 1 NMT start" },
  ]);
});

test("decode has its JSON fields", async () => {
  const input = [
    "601#4004600000000000",
    "581#4304600005000000",
    "581#8000500000000206",
    "081#0050010100000000",
  ]
    .concat("701#05", "181#05000000", "181#05")
    .map((frame) => `(1.5) can0 ${frame}\n`);
  const { stdout } = await vencoder(["decode", "--json"], { input: input.join("") });
  expect(JSON.parse(`[${stdout.trim().split("\n")}]`)).toMatchObject([
    {
      time: 1.5,
      channel: "can0",
      frame: "601#4004600000000000",
      service: "SDO",
      node: 1,
      text: expect.any(String),
    },
    { index: 0x6004, subIndex: 0, name: "Position value", value: 5 },
    { abortCode: 0x0602_0000 },
    { service: "EMCY", errorCode: 0x5000 },
    { service: "heartbeat", state: "operational" },
    { service: "PDO", values: { "6004h": 5 } },
    { frame: "181#05" },
    { problem: expect.any(String) },
  ]);
});

test("state format 1 opens, and what is written keeps its name and shape", async () => {
  const folder = scratchFolder();
  cpSync("test/fixtures/state-format-1", folder, { recursive: true });
  const running = await simulator("--state", folder);
  const master = await slcanMaster(running.ports.slcan);
  expect(await master.ask("60C#4004600000000000", "58C")).toBe("58C#43046000D2040000");
  await running.stop();
  const [before, after] = ["test/fixtures/state-format-1", folder].map((path) =>
    JSON.parse(readFileSync(join(path, "node-1.json"), "utf8")),
  );
  const records = { ...before.records, operatingSeconds: expect.any(Number) };
  expect(after).toMatchObject({ format: 1, device: before.device, records });
});
