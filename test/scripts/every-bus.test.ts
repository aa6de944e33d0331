// The same scripts on all five encoders: simulated, over their TCP wires, and in a capture of that run.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { start } from "../support/command.js";
import { ANY_PORTS, post } from "../support/five.js";
import { run, statuses } from "./support.js";
import { expectPassed, expectTelling, expectTwinsToFail, outcomesOf, sound } from "./twins.js";

const RIG = `bus: embedded
nodes:
  - { node-id: 1, model: tr-c582 }
  - { node-id: 2, model: tr-c582-profinet, station-name: motor }
  - { node-id: 3, model: heidenhain-profinet, station-name: table }
  - { node-id: 4, model: tr-la-profibus, shaft: 100 }
  - { node-id: 5, model: tr-ze-interbus }
`;

/** What must come is given half a minute, which only a broken machine uses up. */
const ONE = `timeout 30s
connect
position
preset 1000
position = {1000,1001} for 50ms
fault position-error
diagnosis any within 30s
diagnosis {any,none}
clear
acknowledge
diagnosis none within 30s
diagnosis {none,any}
position {=,!=} 1000
spin 6
position in 1001..90000 within 30s
stop
position in {1001..90000,0..1000}
disconnect`;

const profinetSteps = (mac: string, name: string, code: string) => `connect
write 65000 = 77; read 65000 = {77,78}
read 999 aborts {0,1}
write 964 = 1 {aborts 1,}
word G1_ZSW mask E000 = {0x2000,0x4000}
output G1_STW = 0x4000; word G1_ZSW mask 4000 = 0x4000 within 30s; word G1_ZSW {=,!=} 0x4000 for 50ms
output G1_STW = 0x2000; word G1_ZSW = 0x2000 within 30s
fault position-error; alarm ${code}; diagnosis any within 30s; diagnosis {"position","battery"}
clear; acknowledge; diagnosis none within 30s; disconnect
> ${mac}020000000099.8892.FEFD.0300.12345678.0000.0002.0202${"00".repeat(32)}
< 020000000099${mac}8892FEFD030112345678????????0202????0000[??????????]* = {0x${Buffer.from(name).toString("hex")},0}`;

/** The codes are those of CiA 301, PROFIdrive and the manuals. The frames are an SDO, a DCP Get, an FDL status and function 4. */
const ENCODERS = [
  {
    model: "tr-c582",
    wire: "slcan",
    steps: `write 6200 = 20; read 6200 = {20,21}
read 2FFF aborts {06020000,06010002}
write 6004 = 1 {aborts 06010002,}
preset 500; > 000#0101; pdo 6004 = {500,501} for 50ms
fault position-error; alarm 5000; diagnosis {"hardware","battery"}
clear; alarm gone 5000; acknowledge; > 000#8001
> 601#4000100000000000; < 581#43001000[????]* = {406,402}`,
  },
  {
    model: "tr-c582-profinet",
    wire: "ethernet",
    node: "motor",
    steps: profinetSteps("027665000002", "motor", "1"),
  },
  {
    model: "heidenhain-profinet",
    wire: "ethernet",
    node: "table",
    steps: profinetSteps("027665000003", "table", "9100"),
  },
  {
    model: "tr-la-profibus",
    wire: "serial",
    node: "4",
    steps: `connect
write preset = 77; read preset = {77,78}
output preset = 0x80000005; word position = 5 within 30s; word position {=,!=} 5 for 50ms
output preset = 0
fault position-error; alarm "position"; diagnosis any within 30s; diagnosis {"position","battery"}
clear; alarm gone; disconnect
> 100402494F16; < 100204[??]0616 = {0,3}`,
  },
  {
    model: "tr-ze-interbus",
    wire: "modbus",
    steps: `connect
write steps = 4096; read steps = {4096,4095}
write steps = 9000 aborts {1,2}
acknowledge
output OUT = 0x82000000; word IN = 0x82001000 within 30s; word IN {=,!=} 0x82001000 for 50ms
output OUT = 0; word IN mask 80000000 = 0 within 30s
fault position-error; alarm "invalid"; diagnosis {"invalid","battery"}
clear; alarm gone; disconnect
> 7777.0000.0006.01.04.0578.0001; < 7777.0000.0005.01.04.02[????] = {1,2}`,
  },
].map((encoder, i) => ({ ...encoder, id: i + 1, steps: `timeout 30s\n${encoder.steps}` }));

type Encoder = (typeof ENCODERS)[number];

const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
const [config, capture] = [join(folder, "rig.yaml"), join(folder, "rig.pcapng")];
beforeAll(() => writeFileSync(config, RIG));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const startRig = (...args: string[]) => start(["--config", config, ...ANY_PORTS, ...args]);
const onWire = ({ wire, node }: Encoder, ports) => ({
  bus: `${wire}://127.0.0.1:${ports[wire]}`,
  node,
  httpPort: ports.http,
  allowChanges: true,
  force: true,
  // This lengthens each search too, so it cannot be as generous as the scripts are.
  answerTime: 1000,
});
/** A twin ends in the middle, and leaves its motion and its errors. */
const AFRESH = "stop; power cycle; ";

describe.each(ENCODERS)("a simulated $model", ({ model, id, wire, node, steps }) => {
  const flags = { model, nodeId: id, shaft: 100, ...(wire === "ethernet" && { stationName: node }) };
  test("passes the one script, and none of its twins", () => expectTelling(ONE, flags));

  test("passes its bus's own steps, and none of their twins", () => expectTelling(steps, flags));

  test.each([
    ["jump 7", "position = 1000 for 50ms"],
    ["position-error", "position = 1000 for 50ms"],
    ["mute", "position = 1000 for 50ms"],
    ["freeze", "position in 1001..90000 within 1s"],
  ])("fails the one script with the fault %s", async (fault, text) => {
    const script = ONE.replace(fault === "freeze" ? "spin 6" : /^position = .*/m, `fault ${fault}\n$&`);
    expect(await outcomesOf(script.replaceAll("30s", "1s"), flags)).toMatchObject([
      { status: "failed", step: { text } },
    ]);
  });
});

describe("over TCP", { tags: "slow" }, () => {
  let rig;
  beforeAll(async () => void (rig = await startRig()));
  afterAll(() => rig.stop("SIGKILL"));

  test.each(ENCODERS)("$model fails each twin, and the one script with a fault", async (encoder) => {
    const flags = onWire(encoder, rig.ports);
    await expectTwinsToFail(AFRESH + ONE, flags);
    await expectTwinsToFail(AFRESH + encoder.steps, flags);
    expect(await outcomesOf(AFRESH + ONE.replace("preset 1000", "$&; fault jump 7"), flags)).toMatchObject([
      { status: "failed", message: expect.stringContaining("expected 1000, got 1007") },
    ]);
  });

  test("a command steers only the node that is tested", async () => {
    const positions = () => Promise.all(ENCODERS.map((each) => positionOf(each, rig.ports)));
    await post(rig.ports.http, "stop");
    for (const encoder of ENCODERS) {
      const before = await positions();
      await expectPassed("set 7.25; timeout 30s; connect", onWire(encoder, rig.ports));
      const moved = (await positions()).flatMap((position, i) => (position === before[i] ? [] : i + 1));
      expect(moved).toEqual([encoder.id]);
    }
  });

  test("--node must choose among several devices, by a name or a MAC address", async () => {
    const flags = { ...onWire(ENCODERS[1], rig.ports), node: undefined };
    await expect(outcomesOf("position", flags)).rejects.toThrow(/choose motor or table with --node/);
    await expect(outcomesOf("position", { ...flags, httpPort: undefined, answerTime: 2000 })).rejects.toThrow(
      /motor.*table/,
    );
    // PNU 964:0 is the manufacturer, and 0153h is TR.
    await expectPassed("read 964:0 = 0x153", { ...flags, node: "02:76:65:00:00:02" });
    await expectPassed("read 964:0 != 0x153", { ...flags, node: "table" });
    await expectPassed("read 964:0 = 0x153; node 3 read 964:0 != 0x153", { ...flags, nodeId: 2 });
  });

  test("with --config, a case goes from node to node on its wire", async () => {
    const script = "timeout 30s; preset 20; node 3; preset 30; position = 30; node 2 position = {20,30}";
    const flags = { ...onWire(ENCODERS[1], rig.ports), node: undefined, config, nodeId: 2 };
    await expectTelling(script, flags);
    expect(await outcomesOf("node 4 position", flags)).toMatchObject([
      { status: "not-run", reason: expect.stringContaining("another wire") },
    ]);
  });
});

test("without --allow-changes no case changes a device", { tags: "slow" }, async () => {
  const { ports, stop } = await startRig();
  onTestFinished(() => stop("SIGKILL"));
  const changes = {
    slcan: ["write 6003 = 5", "> 601#2303600005000000", "let $O = 0x6003; > 601#23$O:2.0005000000"],
    ethernet: [
      "write range = 8192",
      "write 971 = 1",
      "connect counter-clockwise=1",
      "output G1_STW = 0x1000",
    ],
    serial: ["write code-sequence = 1", "connect code-sequence=1", "output preset = 0x80000005", "> 00"],
    modbus: ["write steps = 100", "output OUT = 0x40000000", "> 00"],
  };
  for (const encoder of ENCODERS) {
    const { wire, node, id } = encoder;
    const refused = ["preset 5", "needs preset 5; position", "needs changes; position", ...changes[wire]];
    const cases = [...refused.map((steps) => `${steps}; position`), "connect; acknowledge; position != 5"];
    await post(ports.http, `node ${id} set 3`);
    const before = await positionOf(encoder, ports);
    const { stdout, stderr } = await run(
      sound(`timeout 30s\n${cases.map((steps) => `case\n${steps}`).join("\n")}`),
      ...["--bus", onWire(encoder, ports).bus, "--answer-time", "1s", ...(node ? ["--node", node] : [])],
    );
    expect(statuses(stdout), stderr).toEqual([...refused.map(() => "not run"), "ok"]);
    expect(await positionOf(encoder, ports)).toBe(before);
  }
});

async function positionOf({ id }: Encoder, ports) {
  const { position } = await (await fetch(`http://127.0.0.1:${ports.http}/api/nodes/${id}`)).json();
  expect(position).toBeTypeOf("number");
  return position;
}

describe("a run on all wires of one simulator", { tags: "slow" }, () => {
  const both = ({ steps }: Encoder) => `case one\n${ONE}\ncase own\n${steps}`;
  const unsteered = (script: string) =>
    script.replace(/(^|; )(fault [\w-]+|clear|spin 6|stop)(?=$|; )/gm, "$1");
  const inCapture = ({ model, node }: Encoder) => ({
    log: capture,
    model,
    node,
  });

  test("passes", async () => {
    const { ports, stop } = await startRig("--capture", capture);
    try {
      for (const encoder of ENCODERS) await expectPassed(both(encoder), onWire(encoder, ports));
    } finally {
      await stop();
    }
  });

  test.each(ENCODERS)("passes again in its mixed capture for $model, and no twin does", (encoder) => {
    // A K3's position error ends by itself, so that acknowledgement has left no trace. Transactions were numbered anew.
    const script =
      encoder.wire === "modbus"
        ? both(encoder)
            .replace("acknowledge", "")
            .replace(/[<>] 7777/g, "< ????")
        : both(encoder);
    return expectTelling(unsteered(script), inCapture(encoder));
  });

  test.each(ENCODERS)("leaves no trace of what nobody did to $model", (encoder) =>
    expectTelling(
      "connect; preset {1000,1001}; {position,preset 1000}; alarm {,7777} within 1min; acknowledge",
      inCapture(encoder),
    ),
  );

  test("shows a start-up, a read and a write only as often as they were made", () =>
    expectTelling(
      "connect; connect; write 65000 = {77,76}; read 999 aborts 0; {,read 999 aborts 0}; {disconnect,connect}",
      inCapture(ENCODERS[1]),
    ));

  test.each([
    [{ model: "tr-c582-profinet", node: "tabel" }, /shows nothing of node tabel; choose .* with --node/],
    [{ model: "tr-la-profibus", node: "44" }, /shows nothing of node 44; choose 4 with --node/],
    [{ model: "tr-c582", node: "44" }, /shows nothing of node 44; choose 1 with --node/],
    [{ node: "motor" }, /--node: expected on CANopen a node-ID; name another bus/],
  ])("is no proof that the absent device %j raised no alarm", (flags, message) =>
    expect(outcomesOf("silence 1ms alarm", { log: capture, ...flags })).rejects.toThrow(message),
  );

  test("asks which of its devices is meant", () =>
    expect(outcomesOf("position", { log: capture, model: "tr-c582-profinet" })).rejects.toThrow(
      /several devices; choose .* with --node/,
    ));
});

test.each([
  ["tr-c582-profinet", "ethernet", "scaling=1 units={3600,3601} range=57600"],
  ["heidenhain-profinet", "ethernet", "counter-clockwise={1,0}"],
  ["tr-la-profibus", "serial", "scaling=1 range={4000,4001}"],
])("a capture of %s must show the parameters of a connect", { tags: "slow" }, async (model, wire, pairs) => {
  const log = join(folder, `${model}.pcapng`);
  const { ports, stop } = await start([
    "--model",
    model,
    "--capture",
    log,
    "--http-port",
    "0",
    `--${wire}-port`,
    "0",
  ]);
  const flags = onWire({ wire } as Encoder, ports);
  await expectPassed(`timeout 30s; connect ${pairs}; position`, flags).finally(stop);
  await expectTelling(`connect ${pairs}; position`, { log });
});
