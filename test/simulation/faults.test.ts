import { describe, expect, test } from "vitest";
import { FAULTS } from "../../src/buses/canopen/bus.js";
import { DRIVE_FAULTS } from "../../src/buses/canopen/faults/drive-faults.js";
import { rig } from "../support/rig.js";

type Rig = ReturnType<typeof rig>;
const sync = ({ send }: Rig) => send("080#");
const turnAndSync = (encoder: Rig) => (
  encoder.node.shaft.set(encoder.node.shaft.position + 1),
  sync(encoder)
);
const readType = ({ send }: Rig) => send("601#4000100000000000");
const TYPE = ["581#4300100096010200"];
const AT_0 = ["281#00000000"];

/** Fault, probe, what the probe gives under the fault, and what afterwards. */
const EFFECTS: [string, (encoder: Rig) => unknown, unknown, unknown][] = [
  ["position-error", ({ read }) => read("6503"), 0x0001, 0],
  [
    "eeprom-error",
    ({ read, write }) => [read("6503"), write("6003", 5), read("6004")],
    [0x1000, "06060000", 0],
    [0, "ok", 5],
  ],
  ["freeze", turnAndSync, AT_0, ["281#00200000"]],
  ["jump -1", sync, ["281#FFFFFF00"], AT_0],
  ["emcy 4200 08", ({ read }) => read("1001"), 8, 0],
  ["mute", readType, [], TYPE],
  [
    "bus-off",
    ({ send, node }) => [send("601#2B07200005000000"), node.read("2007")],
    [[], 1],
    [["581#6007200000000000"], 5],
  ],
  ["controller-errors", ({ read }) => read("1001"), 0x11, 0],
  ["no-heartbeat", ({ configure, wait }) => configure(["1017", 100]) ?? wait(50), [], ["701#05"]],
  ["double-boot-up", ({ send }) => send("000#8101"), ["701#00", "701#00"], ["701#00"]],
  ["guard-toggle", ({ send }) => send("701#R", "701#R"), ["701#85", "701#85"], ["701#05", "701#85"]],
  ["sdo-abort 08000020", readType, ["581#8000100020000008"], TYPE],
  [
    "sdo-abort 0x06060000 2007",
    ({ write, node, read }) => [write("2007", 5, 2), node.read("2007"), read("2008")],
    ["06060000", 1, 16],
    ["ok", 5, 16],
  ],
  [
    "sdo-delay 30ms",
    (encoder) => [readType(encoder), encoder.wait(29), encoder.wait(1)],
    [[], [], TYPE],
    [TYPE, [], []],
  ],
  ["sdo-silent", readType, [], TYPE],
  ["sdo-silent 1018:1", ({ read }) => [read("1018:0"), read("1018:1")], [4, "no answer"], [4, 0x25c]],
  [
    "sdo-toggle",
    ({ send }) => send("601#4009100000000000", "601#6000000000000000")[1],
    "581#19312E3000000000",
    "581#09312E3000000000",
  ],
  [
    "pdo-drop 3",
    (encoder) => [1, 2, 3, 4, 5, 6].map(() => sync(encoder).length),
    [1, 1, 0, 1, 1, 0],
    [1, 1, 1, 1, 1, 1],
  ],
  ["pdo-delay 5ms", (encoder) => [sync(encoder), encoder.wait(5)], [[], AT_0], [AT_0, []]],
  ["pdo-length 6", sync, ["281#000000000000"], AT_0],
  [
    "pdo-stale",
    (encoder) => [turnAndSync(encoder), encoder.read("6004")],
    [AT_0, 4096],
    [["281#00200000"], 8192],
  ],
];

test("every fault of an encoder is in the table below", () => {
  const names = Object.entries(FAULTS)
    .filter(([name, kind]) => !(name in DRIVE_FAULTS) && !kind.isMeasuringFault)
    .map(([name]) => name);
  expect([...new Set(EFFECTS.map(([fault]) => fault.split(" ")[0]))]).toEqual(names);
});

describe.each(EFFECTS)("fault %s", (fault, probe, during, afterwards) => {
  test("shows on the bus until it is cleared", () => {
    const encoder = rig({ operational: true });
    encoder.steer(`fault ${fault}`);
    encoder.wait(10_000);
    expect(probe(encoder)).toEqual(during);
    encoder.steer(`clear ${fault.split(" ")[0]}`);
    expect(probe(encoder)).toEqual(afterwards);
  });

  test("ends by itself after its time", () => {
    const encoder = rig({ operational: true });
    encoder.steer(`fault ${fault} for 1s`);
    expect(probe(encoder)).toEqual(during);
    encoder.wait(1000);
    expect([probe(encoder), encoder.node.status().faults]).toEqual([afterwards, []]);
  });
});

describe("a count", () => {
  test("counts the frames that a fault on the bus has struck", () => {
    const encoder = rig({ operational: true });
    encoder.steer("fault sdo-silent count 2");
    expect([readType(encoder), sync(encoder), readType(encoder), readType(encoder)]).toEqual([
      [],
      AT_0,
      [],
      TYPE,
    ]);
  });

  test("counts PDOs for a fault of the device", () => {
    const encoder = rig({ operational: true });
    encoder.steer("fault position-error count 2");
    expect([sync(encoder), sync(encoder)]).toEqual([AT_0, [...AT_0, "081#0000000000000000"]]);
  });

  test("counts refused writes for the EEPROM", () => {
    const { read, steer, write } = rig();
    steer("fault eeprom-error count 1");
    expect([write("6003", 1), read("6503"), write("6003", 1)]).toEqual(["06060000", 0, "ok"]);
  });
});

test("an EMCY can carry any bytes", () => {
  expect(rig().steer("fault emcy FF01 81 0102030405")).toEqual(["081#01FF810102030405"]);
});

test("a node that comes back from bus-off says what happened, and has left OPERATIONAL", () => {
  const { node, steer } = rig({ operational: true });
  expect([steer("fault bus-off"), steer("clear")]).toEqual([
    [],
    ["081#0081110000000000", "081#0000000000000000"],
  ]);
  expect(node.status().nmt).toBe("pre-operational");
});

test("faults add up, outlast a power cycle, and all end with clear", () => {
  const encoder = rig({ operational: true });
  ["fault jump 1", "fault pdo-length 1", "fault pdo-delay 1s"].forEach(encoder.steer);
  sync(encoder);
  encoder.steer("power cycle");
  expect(encoder.wait(1000)).toEqual(["181#01"]);
  encoder.steer("clear");
  expect(sync(encoder)).toEqual(AT_0);
});

test("a node at another bit rate than the bus is deaf and mute", () => {
  const encoder = rig({ nodeBitRate: 125 }, { bitRate: 500 });
  expect([encoder.bootUp, readType(encoder)]).toEqual([[], []]);
  encoder.steer("bit-rate any");
  expect(readType(encoder)).toEqual(TYPE);
});

describe("each fault has its own life", () => {
  describe.each(EFFECTS)("%s", (fault, probe, during, afterwards) => {
    test.each([
      ["before", [`fault ${fault} for 10ms`, `fault ${fault}`]],
      ["after", [`fault ${fault}`, `fault ${fault} for 10ms`]],
    ])("outlasts a short one of its kind that came %s it", (_order, commands) => {
      const encoder = rig({ operational: true });
      commands.forEach(encoder.steer);
      encoder.wait(20);
      expect(probe(encoder)).toEqual(during);
      encoder.steer(`fault ${fault}`);
      encoder.steer(`clear ${fault.split(" ")[0]}`);
      expect([probe(encoder), encoder.node.status().faults]).toEqual([afterwards, []]);
    });

    // Amounts are summed, and two that each drop every third PDO drop more than that.
    test.runIf(!/jump|delay|drop/.test(fault))("is the same fault when it is there twice", () => {
      const encoder = rig({ operational: true });
      [`fault ${fault}`, `fault ${fault}`].forEach(encoder.steer);
      expect(probe(encoder)).toEqual(during);
    });
  });

  test("jumps and delays are summed", () => {
    const encoder = rig({ operational: true });
    ["jump 100", "jump 20 for 10ms", "pdo-delay 2ms", "pdo-delay 3ms"].forEach((fault) =>
      encoder.steer(`fault ${fault}`),
    );
    expect([sync(encoder), encoder.timeline(10)]).toEqual([[], ["5 281#78000000"]]);
    expect(encoder.read("6004")).toBe(100);
  });

  test("of two refusals the newer one answers, for as long as it lasts", () => {
    const { read, steer } = rig();
    ["fault sdo-abort 06060000", "fault sdo-abort 08000020 count 1"].forEach(steer);
    expect([read("1000"), read("1000")]).toEqual(["08000020", "06060000"]);
  });

  test("a request that bus-off swallows does not use up another fault's count", () => {
    const { read, steer } = rig();
    ["fault bus-off", "fault sdo-abort 08000020 count 1"].forEach(steer);
    expect([read("1000"), steer("clear bus-off") && read("1000")]).toEqual(["no answer", "08000020"]);
  });

  test.each([
    ["controller-errors", "bus-off", "single-flash"],
    ["bus-off", "controller-errors", "on"],
  ])("%s outlasts %s", (lasting, short, pattern) => {
    const { node, steer, wait } = rig();
    [`fault ${lasting}`, `fault ${short} for 10ms`].forEach(steer);
    wait(20);
    expect(node.status()).toMatchObject({ errorRegister: 0x11, leds: { network: { pattern } } });
  });

  test("a node holds a thousand faults, and one more changes no node", () => {
    const { node, read, simulation, steer } = rig({ nodeId: 2 });
    for (let i = 0; i < 500; i++) ["fault jump 1", "fault double-boot-up"].forEach(steer);
    const other = simulation.addNode({ nodeId: 1 });
    expect(() => steer("fault mute")).toThrow("node 2 has 1000 faults, the limit; clear some");
    expect(() => node.fault({ name: "mute" })).toThrow("1000 faults");
    expect([other.status().faults, read("6004"), steer("node 2 power cycle")]).toEqual([
      [],
      500,
      ["702#00", "702#00"],
    ]);
  });
});

describe("faults stay, and frames from before are dropped", () => {
  test.each(["000#8101", "000#8201"])("a delayed answer or PDO does not outlive %s", (reset) => {
    const encoder = rig({ operational: true });
    ["fault sdo-delay 100ms", "fault pdo-delay 100ms"].forEach(encoder.steer);
    expect([readType(encoder), sync(encoder), encoder.send(reset)]).toEqual([[], [], ["701#00"]]);
    expect([encoder.wait(200), readType(encoder), encoder.wait(100)]).toEqual([[], [], TYPE]);
  });

  test("an EMCY that bus-off holds back does not outlive the power", () => {
    const { steer } = rig();
    ["fault bus-off", "fault emcy 4200", "clear emcy", "power cycle"].forEach(steer);
    expect(steer("clear")).toEqual(["081#0081110000000000", "081#0000000000000000"]);
  });
});

describe("freeze holds only the output", () => {
  test("a power cycle under it does not shift the zero point", () => {
    const { read, steer, warnings } = rig({ set: ["6001=1000", "6002=3000000"] });
    ["fault freeze", "set 2500", "power cycle"].forEach(steer);
    expect([read("6004"), steer("clear") && read("6004"), warnings]).toEqual([0, 2_500_000, []]);
  });

  test("a preset under it holds for the place where the shaft truly is", () => {
    const { configure, read, steer } = rig();
    ["fault freeze", "set 3"].forEach(steer);
    configure(["6003", 77]);
    expect(steer("clear") && read("6004")).toBe(77);
  });

  test("a second one holds what the first did", () => {
    const { read, steer, wait } = rig();
    ["fault freeze for 10ms", "set 3", "fault freeze"].forEach(steer);
    expect(wait(20) && read("6004")).toBe(0);
  });
});
