// What the release with four buses added, and must keep working. Add to it; never change it to make it pass.
// It knows only the package's name and the built command, so that nothing here follows a move inside src.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { execute, FREE_PORTS, start, vencoder } from "../support/command.js";
import { scratchFile, scratchFolder, simulator } from "../support/scratch.js";

const words = (text: string) => text.trim().split(/\s+/);
const including = (text: string) => expect.arrayContaining(words(text));
const [aNumber, aText] = [expect.any(Number), expect.any(String)];
const MORE_FREE_PORTS = words("--serial-port 0 --ethernet-port 0 --modbus-port 0");

async function outputOf(ended: ReturnType<typeof execute>) {
  const { code, stdout, stderr } = await ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

test("a TypeScript program that uses every bus and startSimulator compiles, and runs", async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(resolve("."), join(cwd, "node_modules/vencoder"), "junction");
  writeFileSync(join(cwd, "package.json"), '{"type": "module"}');
  cpSync("test/released/four-buses-program.ts", join(cwd, "program.ts"));
  const flags = words("--strict --skipLibCheck --module nodenext --target es2022 program.ts");
  await outputOf(execute(process.execPath, [resolve("node_modules/typescript/bin/tsc"), ...flags], { cwd }));
  expect(JSON.parse(await outputOf(execute(process.execPath, ["program.js"], { cwd })))).toMatchObject({
    heard: {
      profibus: "0 100203000516",
      profinet: expect.stringMatching(/^0 0200000000990200000000038892fefd0301.*6d6f746f72/),
      interbus: "0 00010000000701040400002800",
    },
    statuses: [
      { bus: "profibus", state: "wait-prm", node: 2, address: 3, serial: 4, length: 750, position: 500 },
      { bus: "profinet", state: "waiting", mac: "02:00:00:00:00:03", stationName: "motor", range: 2 ** 20 },
      { bus: "interbus", state: "operation", profile: "k3", in: "00002800" },
    ],
    can: { bus: "canopen", state: "pre-operational", busLoad: aNumber },
    followed: [1, 6, 2.5],
    faults: [8, 9, 6],
    refusals: [true, true, true],
    read: [0, 81, 4096, "position"],
    ports: Array(6).fill(aNumber),
    advanced: [500, 2],
  });
});

const NAMEPLATE = `model vendor-id product-code revision serial device-name hardware-version software-version
  resolution single-turn revolutions length magnets eds options dip-switches bind`;
const OTHER_NAMEPLATES = "step position-bits ident sign-of-life profile";
const START = "node-id config boot-time answer-time shaft rpm set operational node-bit-rate";
const REMOTE = "http-port http-host http-token";

test.concurrent.each([
  [
    "run",
    `${NAMEPLATE} ${OTHER_NAMEPLATES} ${START} ${REMOTE} bus bit-rate state time realtime seed trace capture bus-host
    follow motion motion-node motion-channel motion-loop motion-time-column motion-column motion-time-unit motion-unit
    motion-decimal motion-date-order socketcand-port slcan-port wire-timing can-driver address serial-port pty
    station-name ip mac ethernet-port modbus-port`,
  ],
  ["describe", `${NAMEPLATE} ${OTHER_NAMEPLATES} node-id config out`],
  ["eds", `${NAMEPLATE} node-id config`],
  ["test", `${NAMEPLATE} ${START} ${REMOTE} suite bus log channel junit allow-changes`],
  ["decode", `${NAMEPLATE} json summary bit-rate node-eds config`],
])("vencoder %s has its flags", async (command, flags) => {
  const { stdout } = await vencoder([command, "--help"]);
  expect(stdout.match(/(?<=^ {2}--)[a-z-]+/gm)).toEqual(including(flags));
});

test("a configuration has its keys, and the ready line a port for each bus", async () => {
  const folder = scratchFolder();
  const trace = scratchFile("run.log", "(1.0) can1 189#00080000\n(2.0) can1 189#00080000\n");
  const table = scratchFile("run.csv", "time,deg\n01/02/2026 10:00:00,90\n01/02/2026 10:00:01,90\n");
  const eds = scratchFile(
    "vendor.eds",
    "[1000]\nDataType=7\nAccessType=ro\nDefaultValue=0x20196\n[3000]\nDataType=5\nAccessType=rw\n",
  );
  // A key without a value is checked too, so those that need Linux are pinned on every system.
  const config = `
bus: embedded
time: virtual
realtime: false
wire-timing: true
can-driver: null
pty: null
capture: ${join(folder, "run.pcapng")}
serial-port: 0
ethernet-port: 0
modbus-port: 0
nodes:
  - { node-id: 1, bus: embedded, bit-rate: 500, boot-time: 20ms, answer-time: 1ms,
      motion: ${trace}, motion-node: 9, motion-channel: can1 }
  - { node-id: 2, eds: ${eds}, bind: [3000=node-id], motion: ${table}, motion-date-order: dmy }
  - { node-id: 3, model: tr-la-profibus, address: 7, step: 0.005, follow: 1 4 100 }
  - { node-id: 4, model: tr-c582-profinet, station-name: motor, ip: 192.168.0.10/24, mac: "02:00:00:00:00:04",
      ident: [telegram-81=0x181], sign-of-life: true }
  - { node-id: 5, model: heidenhain-gateway, length: 1000, position-bits: 32 }
  - { node-id: 6, model: tr-ze-interbus, profile: tr }`;
  const running = await simulator("--config", scratchFile("rig.yaml", config));
  expect(running).toMatchObject({
    bus: "embedded",
    nodes: [1, 2, 3, 4, 5, 6],
    ports: Object.fromEntries(
      words("socketcand slcan serial ethernet modbus http").map((name) => [name, aNumber]),
    ),
  });
  expect(await (await fetch(`${running.panel}api/nodes`)).json()).toMatchObject([
    { bitRate: 500, shaft: 0.5, busLoad: aNumber },
    { shaft: 0.25 },
    { address: 7, follows: 1, shaft: 102, position: 20_400 },
    { stationName: "motor", ip: "192.168.0.10/24", mac: "02:00:00:00:00:04" },
    { length: 1000 },
    { profile: "tr" },
  ]);
  expect(readdirSync(folder)).toEqual(["run.pcapng"]);
});

const RIG = `
nodes:
  - { node-id: 1, model: tr-c582 }
  - { node-id: 2, model: heidenhain-gateway, station-name: table, ip: 192.168.0.2/24 }
  - { node-id: 3, model: tr-la-profibus }
  - { node-id: 4, model: tr-ze-interbus }
  - { node-id: 5, model: tr-c582-profinet }`;

test("describe writes each file under its name", async () => {
  const folder = scratchFolder();
  await outputOf(vencoder(["describe", "--config", scratchFile("rig.yaml", RIG), "--out", folder]));
  expect(readdirSync(folder).sort()).toEqual([
    expect.stringMatching(/^GSDML-V[\d.]+-JH-PN-Gateway-\d{8}\.xml$/),
    expect.stringMatching(/^GSDML-V[\d.]+-TR-0153-PNRotative2-\d{8}\.xml$/),
    "TRM2AAAC.GSD",
    "interbus-registers.txt",
    "tr-c582.eds",
  ]);
});

const COMMON_FAULTS = "position-error eeprom-error freeze jump mute";

describe("a rig of four buses", () => {
  const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
  let running;
  beforeAll(async () => {
    writeFileSync(join(folder, "rig.yaml"), RIG);
    const flags = ["--bus", "embedded", "--time", "virtual", ...FREE_PORTS, ...MORE_FREE_PORTS];
    running = await start(["--config", join(folder, "rig.yaml"), ...flags]);
  });
  afterAll(async () => {
    await running?.stop();
    rmSync(folder, { recursive: true });
  });

  const call = async (path: string, body?: object | string) => {
    const text = typeof body === "object" ? JSON.stringify(body) : body;
    return (await fetch(`${running.panel}api${path}`, body ? { method: "POST", body: text } : {})).json();
  };

  test("each status has its keys", async () => {
    const led = { colour: aText, pattern: aText };
    const common = {
      ...{ node: aNumber, nodeId: aNumber, model: aText, deviceName: aText, serial: aNumber, powered: true },
      ...{ position: 0, shaft: 0, speed: 0, temperature: 25, alarms: [], warnings: [], faults: [] },
      channels: [{ position: 0, shaft: 0, speed: 0, present: true }],
      leds: { device: led, network: led },
    };
    expect(await call("/nodes")).toMatchObject([
      { ...common, bus: "canopen", state: "pre-operational" },
      {
        ...common,
        ...{ bus: "profinet", state: "waiting", range: 2 ** 25, errors: [] },
        ...{ mac: "02:76:65:00:00:02", stationName: "table", ip: "192.168.0.2/24" },
        submodules: ["Parameter access point", "Telegram 81"],
        signals: { ZSW2_ENC: aText, G1_ZSW: aText, G1_XIST1: "00000000", G1_XIST2: "00000000" },
      },
      {
        ...common,
        ...{ bus: "profibus", state: "wait-prm", length: 1000, address: 3, modules: ["TR-extended 32 bit"] },
        ...{ parameterFault: false, configurationFault: false, watchdogMs: 0, synced: false, frozen: false },
        offset: 0,
        leds: { device: led, network: { ...led, hz: 1 } },
      },
      {
        ...common,
        ...{ bus: "interbus", state: "operation", range: 2 ** 24, profile: "k3", place: 1 },
        ...{ in: "00000000", out: "00000000" },
      },
      { ...common, bus: "profinet", state: "no-name", stationName: "" },
    ]);
  });

  test.each([
    [
      "canopen",
      COMMON_FAULTS,
      "quick-start sync start stop pre-operational reset-node reset-communication write read",
      "object value",
    ],
    [
      "profinet",
      `${COMMON_FAULTS} endat-error connection-abort cyclic-drop cable-pulled`,
      "identify signal reset name address",
      "name ip",
    ],
    [
      "profibus",
      `${COMMON_FAULTS} bad-checksum late-answer no-answer`,
      "quick-start exchange diagnose unlock preset",
      "value",
    ],
    ["interbus", `${COMMON_FAULTS} bad-checksum`, "read write", "words"],
  ])("GET /api lists the faults and the master's buttons of %s", async (bus, faults, actions, fields) => {
    const overview = await call("");
    expect(overview).toMatchObject({ channel: "can0", time: "virtual", timeMs: aNumber });
    const layout = overview.buses[bus];
    expect(layout).toMatchObject({
      leds: { device: aText, network: aText },
      table: { title: aText, key: aText, examples: aText },
      traceFile: aText,
    });
    const allOf = (key: string) => layout.master.flatMap((row) => row[key] ?? []);
    const fault = (name: string) => expect.objectContaining({ name, usage: aText, about: aText });
    const button = (action: string) => expect.objectContaining({ action, label: aText });
    const field = (name: string) => expect.objectContaining({ name, label: aText, value: aText });
    expect([overview.faults, layout.faults, allOf("id"), allOf("buttons"), allOf("fields")]).toEqual(
      [
        words(faults).map(fault),
        words(faults).map(fault),
        [aText],
        words(actions).map(button),
        words(fields).map(field),
      ].map((items) => expect.arrayContaining(items)),
    );
  });

  const PROFILE = `counter-clockwise class4 preset-spares-xist1 scaling alarm-channel newer-than-v31 units range tolerated
    speed-unit reference from-memory protects-all protects-storing protects-reset offset
    922 925 964:0 965 971 972 974:0 975:0 979:0 60000 60001 65000 65001:0 65004 65005 65006 65007`;

  test.each([
    [2, `${PROFILE} is-v42 sign-and-magnitude 61000 61001 61002 61003 61004 65002 65008 65009`],
    [
      3,
      "code-sequence class2 scaling range preset watchdog min-tsdr groups offset modules inputs outputs diagnosis",
    ],
    [4, "position steps revolutions coding preset shift offset divisor"],
    [5, `${PROFILE} preset`],
  ])("the parameters of node %i have their keys", async (node, keys) => {
    const entries = await call(`/nodes/${node}/dictionary`);
    expect(entries.map(({ object }) => object)).toEqual(including(keys));
  });

  test.each([
    [
      1,
      [{ action: "write", object: "6003", value: "5" }, { action: "start" }],
      { nmt: "operational", position: 5 },
    ],
    [
      3,
      [{ action: "quick-start" }, { action: "preset", value: "7" }],
      { state: "data-exchange", master: 1, offset: 7 },
    ],
    [4, [{ action: "write", words: "02000800 80000000 0" }, { action: "read" }], { range: 2 ** 23 }],
    [
      5,
      [
        { action: "name", name: "motor" },
        { action: "address", ip: "192.168.0.5/24" },
      ],
      { stationName: "motor", ip: "192.168.0.5/24" },
    ],
  ])("the master of node %i takes its actions and their fields", async (node, requests, status) => {
    for (const request of requests)
      expect(await call(`/nodes/${node}/master`, request)).toMatchObject({ output: aText });
    expect(await call(`/nodes/${node}`)).toMatchObject(status);
  });

  test("a command and a frame name their node, and the events tell of it", async () => {
    const events = await fetch(`${running.panel}api/events?node=3&trace`);
    expect([
      await call("/command?node=4", "read divisor"),
      await call("/frame?node=3", "10 03 02 49 4E 16"),
      await call("/frame", { frame: "10 03 02 49 4E 16", node: 3 }),
    ]).toEqual([{ output: "1" }, {}, {}]);
    let text = "";
    for await (const chunk of events.body.pipeThrough(new TextDecoderStream()))
      if (/event: trace\n.*\n\n/.test((text += chunk))) break;
    const first = (name: string) => JSON.parse(new RegExp(`^event: ${name}\ndata: (.*)$`, "m").exec(text)[1]);
    expect([first("node"), first("trace")[0]]).toMatchObject([
      {
        bus: "profibus",
        timeMs: aNumber,
        facts: expect.arrayContaining([expect.objectContaining({ name: aText, text: aText })]),
      },
      { time: aText, frame: aText, text: aText },
    ]);
  });

  test("the command language has its words", async () => {
    const lines = `node 1 write 6200 50 | node 1 set 3 | follow 1 | node 4 follow 1 -1/3 2 | node 3 magnet 1 follow 1 5 100
      | node 2 fault endat-error battery | node 2 fault connection-abort | node 2 fault cyclic-drop
      | node 2 fault cyclic-drop 2 | node 2 fault cable-pulled | node 3 fault late-answer 1ms | node 3 fault no-answer
      | fault bad-checksum for 1s count 2 | clear bad-checksum | clear | node 4 power off | advance 1s`;
    const before = (await call("")).timeMs;
    for (const line of lines.split("|"))
      expect(await call("/command", line.trim()), line).toEqual({ output: aText });
    expect([
      (await call("")).timeMs - before,
      await call("/command", "node 1 read 6200"),
      await call("/nodes/4"),
    ]).toMatchObject([1000, { output: "50" }, { follows: 1, shaft: 1, state: "off", brokenAt: 1 }]);
  });
});

test("decode has the JSON keys of its summary, and of dropped frames", async () => {
  const frames = words(`701#00 701#05 701#05 701#05 601#4018100100000000 581#4318100105000000
    601#4000500000000000 581#8000500000000206 081#0050010100000000`);
  const input = [
    ...frames.map((frame, i) => `(1.${i}) can0 ${frame}\n`),
    "DROPCOUNT: dropped 3 CAN frames on 'can0' socket (total drops 3)\n",
  ].join("");
  const [summary, lines] = await Promise.all(
    [["--summary"], []].map((flags) => outputOf(vencoder(["decode", "--json", ...flags], { input }))),
  );
  const once = [{ text: aText, count: 1 }];
  expect(JSON.parse(summary)).toMatchObject({
    ...{ channel: "can0", frames: 9, seconds: 0.8, load: { meanKbit: aNumber, peakKbit: aNumber } },
    ...{ sync: { count: 0 }, others: [], problems: once },
    nodes: [
      {
        ...{
          node: 1,
          hasSpoken: true,
          nameplate: { vendor: 5 },
          states: ["boot-up", "operational"],
          bootUps: 1,
        },
        periods: { heartbeat: { count: 3, periodMs: 100, deviationMs: 0, shortestMs: 100, longestMs: 100 } },
        ...{ missedHeartbeats: aNumber, aborts: once, emergencies: once, problems: [] },
      },
    ],
  });
  expect(JSON.parse(`[${lines.trim().split("\n")}]`)).toContainEqual(
    expect.objectContaining({ problem: aText, dropped: 3 }),
  );
});
