// What the manuals' devices refuse, and what the log then says to change.
import { describe, expect, test } from "vitest";
import {
  ACCESS_POINT,
  be,
  controlBlock,
  cut,
  dcp,
  PROFILE,
  submodule,
  withTelegram,
} from "../../../support/profinet.js";
import { heidenhainRecord, rig, RUN, started, trRecord } from "../rig.js";

const HEIDENHAIN = { model: "heidenhain-profinet" };
const BLINKING = { colour: "red", pattern: "blinking", hz: 0.5 };
const inSlot = (api: number, ident: number, ...submodules: object[]) => [
  ACCESS_POINT,
  { api, slot: 1, ident, submodules },
];

test.each([
  ["no module", {}, [ACCESS_POINT], "Telegram 81"],
  ["no telegram", {}, inSlot(PROFILE, 0x100, submodule(1, 0xffff)), "Telegram 81"],
  ["no telegram", HEIDENHAIN, inSlot(PROFILE, 0x102, submodule(1, 0xffff)), "EO Multiturn"],
  [
    "the secondary interface alone",
    {},
    inSlot(0, 0x200, submodule(1, 0x200), submodule(2, 0x204)),
    "Position",
  ],
])("a project with %s does not start %j (TR 8.1)", (_what, settings, modules, remedy) => {
  const { call, cause, connect, node, state, wait } = rig(settings);
  connect(modules);
  call(4, controlBlock(0x0110, 1));
  const frames = wait(100);
  expect(frames.filter(({ rpc }) => rpc)).toEqual([]);
  expect(cut(frames.findLast(({ frameId }) => frameId === "8001").payload, 2, 40)).toBe("00".repeat(40));
  expect([state(), node.status().leds.network]).toEqual(["start-up", BLINKING]);
  wait(20_000);
  expect([state(), cause()]).toEqual(["waiting", expect.stringContaining(remedy)]);
});

describe.each([
  ["tr-c582-profinet", "00005000"],
  ["heidenhain-profinet", "00005064"],
])("%s", (model, xist1) => {
  test.each([
    ["without control by the PLC", ({ cycle }) => cycle("0000 3800")],
    ["in STOP", (bench) => whileOutputsAre(bench, { status: "25" })],
    ["with a bad IOPS", (bench) => whileOutputsAre(bench, { iops: "00" })],
  ])("outputs that do not count for a while, %s, make no second relative preset", (_what, interrupt) => {
    const bench = started(81, undefined, { model });
    bench.set(65000, be(100, 4));
    bench.cycle("0400 3800");
    expect(interrupt(bench).slice(4, 8)).toBe("0000");
    bench.answers("0400 3800", `0200 3000 ${xist1} 00005064`);
  });

  test("nor a second preset in a telegram that carries the value", () => {
    const bench = started(87, undefined, { model });
    bench.answers("80000064", "00000064");
    bench.steer("set 3");
    whileOutputsAre(bench, { status: "25" });
    bench.answers("80000064", "00001064");
  });

  test("an edge that comes with control by the PLC counts", () => {
    const { answers, set } = started(81, undefined, { model });
    set(65000, be(100, 4));
    answers("0000 3800", "0200 0000 00005000 00000000");
    answers("0400 3800", `0200 3000 ${xist1} 00005064`);
  });

  test.each([
    [[1, 2, 2, 4, 5], "2000"],
    [[1, 2, 9, 4, 5], "2000"],
    [[1, 2, 0, 4, 5], "2000"],
    [[1, 2, 2, 2, 5], "8000"],
    [[1, 2, 4, 5, 6], "8000"],
  ])("the signs of life %j leave G1_ZSW at %s, as one fault is tolerated (TR 8.3.3.6)", (counts, status) => {
    const { cycle, plc } = started(81, undefined, { model, signOfLife: true });
    plc.silent = true;
    expect(counts.map((count) => cycle(`${count}400 2000`).slice(4, 8)).at(-1)).toBe(status);
  });

  test("971 takes 1 alone (TR 8.3.4.7.7)", () => {
    expect(started(81, undefined, { model }).set(971, "0000")).toBe("44010014");
  });
});

function whileOutputsAre({ cycle, plc }, options: object) {
  const before = { ...plc.options };
  plc.options = { ...before, ...options };
  const inputs = cycle();
  plc.options = before;
  return inputs;
}

describe("TR", () => {
  test("an acknowledgement that is held while the outputs do not count is no new edge", () => {
    const { answers, cycle, steer } = started(81);
    cycle("0400 A000");
    steer("fault position-error", "clear");
    cycle("0000 A000");
    answers("0400 A000", "0200 8800 00005000 00000001");
  });

  test.each([
    [{ singleTurn: true }, 8192, 2 ** 25, "8192 units times 1 revolution"],
    [{ singleTurn: true }, 4096, 8192, "4096 units times 1 revolution"],
    [{}, 16, 16 * 32_768, "16 units times 16384 revolutions"],
    [{ revolutions: 65_536 }, 16, 16 * 131_072, "16 units times 65536 revolutions"],
  ])("%j refuses %i units in a range of %i (8.3.3.7.2)", (settings, units, range, limit) => {
    const { cause, cycle } = started(81, trRecord({ functions: "2E", units, range }), settings);
    expect([cycle(RUN).slice(16), cause()]).toEqual(["00001002", expect.stringContaining(limit)]);
  });

  test.each([
    [{ singleTurn: true }, 4096, 4096],
    [{}, 8192, 2 ** 27],
    [{ revolutions: 65_536 }, 16, 16 * 65_536],
  ])("%j takes %i units in a range of %i", (settings, units, range) => {
    expect(started(81, trRecord({ functions: "2E", units, range }), settings).node.status().errors).toEqual(
      [],
    );
  });

  test("an absolute preset value is unsigned where the range has all 32 bits (8.3.3.11)", () => {
    const { answers } = started(81, trRecord({ preset: 0xc000_0000 }), {
      resolution: 65_536,
      revolutions: 65_536,
    });
    answers("0400 3000", "0200 3000 00028000 C0000000");
  });

  test("a stored 65005 that protects itself gives way to the record (8.3.2)", () => {
    const { answers, get, run, set, steer } = started(81);
    expect([set(65005, "0021"), set(971, "0001")]).toEqual(["", ""]);
    steer("power cycle");
    run(81);
    expect([get(65005), set(65005, "0000")]).toEqual(["42010021", "44010001"]);
    run(81, trRecord({ functions: "27" }));
    answers(RUN, "0200 2000 01FFB000 01FFB000");
    expect([get(65005), set(971, "0001")]).toEqual(["42010000", ""]);
  });

  test("a record that asks for the stored values still sets the protection", () => {
    const { get, run, set } = started(81);
    expect([set(65005, "0040"), set(971, "0001")]).toEqual(["", ""]);
    run(81, trRecord({ control: "21" }));
    expect(get(65005)).toBe("42010021");
    run(81, trRecord({ control: "09" }));
    expect(get(65001, 0, 3)).toBe("4303001201020000002600000000");
  });

  test.each([86, 87])(
    "in %i a preset out of range turns the LED red until a valid value comes (8.3.5)",
    (telegram) => {
      const { cycle, node } = started(telegram);
      const after = (outputs: string) => [cycle(outputs).slice(0, 8), node.status().leds.device.colour];
      expect(["82000000", "02000000", "80000064"].map(after)).toEqual([
        ["00005000", "red"],
        ["00005000", "red"],
        ["00000064", "green"],
      ]);
    },
  );

  test("an alarm spoils the velocity of the TR profile, as it does the position (8.4.7)", () => {
    const { cycle, start, steer } = rig();
    start(inSlot(0, 0x200, submodule(1, 0x200), submodule(2, 0x202, 4)));
    steer("fault position-error");
    expect(cycle()).toBe("00000000 BAD");
  });

  test("a preset of the TR profile that is held through STOP acts once", () => {
    const bench = rig();
    bench.start(inSlot(0, 0x200, submodule(1, 0x200), submodule(2, 0x201, 4), submodule(3, 0x203, 1, 5)));
    bench.cycle("01 00000064");
    bench.steer("set 3");
    expect([whileOutputsAre(bench, { status: "25" }), bench.cycle()]).toEqual(["00000864 00", "00000864 01"]);
  });
});

describe("Heidenhain", () => {
  test.each(["0400 2001", "0400 2080", "0480 2000"])(
    "the outputs %s have a bit that is not supported: error 0F01h, a warning, and alarm 910Fh (6.2, 6.3)",
    (outputs) => {
      const { answers, cause, get, node, plc } = started(81, undefined, HEIDENHAIN);
      answers(outputs, "0280 8000 00005000 00000F01");
      expect([plc.alarms, get(65001, 4), node.status().leds.device.colour, cause()]).toEqual([
        ["FE01 0001 00010001 800080000800910F"],
        "040100008000",
        "orange",
        expect.stringContaining("bits 0080h and 00FFh"),
      ]);
      answers(RUN, "0200 8000 00005000 00000F01");
      expect(get(65001, 4)).toBe("040100000000");
      answers("0400 A000", "0200 2800 00005000 00005000");
    },
  );

  test.each(["0400 2700", "0B7E 0000", "0080 20FF"])("the outputs %s are no error", (outputs) => {
    expect(started(81, undefined, HEIDENHAIN).cycle(outputs).slice(0, 4)).toBe("0200");
  });

  test("in 89 the error of STW2 bit 7 ends with its cause, and the preset value has no such bits", () => {
    const { answers } = started(89, undefined, HEIDENHAIN);
    answers("0480 00000000", "0280 00005000 00000000");
    answers("0400 000000FF", "0206 00005000 00000000");
  });

  test("with 4 units in a revolution, 100 rpm is one or two steps in 200 ms (8.13)", () => {
    const record = heidenhainRecord({ functions: "2A", units: 4, range: 16 });
    const { cycle } = started(83, record, { ...HEIDENHAIN, rpm: 100 });
    const speeds = Array.from({ length: 75 }, () => parseInt(cycle(RUN).slice(24), 16));
    expect(new Set(speeds)).toEqual(new Set([75, 150]));
    expect(speeds.reduce((sum, speed) => sum + speed) / speeds.length).toBe(100);
  });

  test.each([
    ["a telegram that does not fit", withTelegram(84, 0x102), "00000002"],
    ["a module that does not fit", withTelegram(81, 0x101), "00000002"],
    ["a telegram that fits", withTelegram(82, 0x102), "80000002"],
  ])("with %s, 979[1] reads %s (7.4.9)", (_what, modules, type) => {
    const { get, start } = rig(HEIDENHAIN);
    start(modules);
    expect(get(979, 1)).toBe(`0701${type}`);
  });
});

describe("the command write", () => {
  test("writes a PNU as a controller would", () => {
    const { answers, steer } = started(81);
    steer("write 65000 5", "write 65004 0x27", "write 972 100");
    answers("0400 3000", "0200 3000 01FFB000 00000005");
  });

  test.each([
    [{}, "write 60000 1500.5", "60000", 1500.5],
    [{}, "write 65000 = 4294967295", "65000", -1],
    [{ ...HEIDENHAIN, resolution: 2 ** 25 }, "write 65002 -68719476735", "65002", -68_719_476_735n],
  ])("on %j, %s reads back", (settings, command, object, value) => {
    const { node, steer } = rig(settings);
    steer(command);
    expect(node.read(object)).toBe(value);
  });

  test.each([
    ["write 922 82", "node 1, PNU 922: the device refuses it with error 01h"],
    ["write 65006 1", "error 02h, as Measuring units per revolution is 1, expected 16 to 8192"],
    ["write 925 65536", "PNU 925: expected a whole number from 0 to 65535"],
    ["write units 5", "expected the number of a PNU that can be written: 925, 971, 972, 60000"],
  ])("%s is refused", (command, message) => expect(() => rig().steer(command)).toThrow(message));

  test("goes to the nodes that have the object, and names a bus whose master alone can write", () => {
    const { node, simulation } = rig();
    const [canopen] = [simulation.addNode({ nodeId: 2 }), simulation.addNode({ model: "tr-la-profibus" })];
    for (const command of ["write 65000 5", "write 6200 100"]) simulation.command(command);
    expect([node.read("65000"), canopen.read("6200")]).toEqual([5, 100]);
    expect(() => simulation.command("node 3 write offset 1")).toThrow("only the device's master can set it");
  });
});

describe("Heidenhain's stored PNU 65005 (table 81)", () => {
  const [REVERSED, AS_STORED, AS_RECORDED] = [heidenhainRecord({ functions: "23" }), "00005000", "01FFB000"];

  function stored(control: string) {
    const bench = started(81, heidenhainRecord(), HEIDENHAIN);
    expect([bench.set(65005, control), bench.set(971, "0001")]).toEqual(["", ""]);
    bench.run(81, REVERSED);
    return { ...bench, position: () => bench.cycle(RUN).slice(-8) };
  }

  test("replaces the record with a warning, until it is stored anew", () => {
    const { position, run, said, set } = stored("0001");
    expect(position()).toBe(AS_STORED);
    expect(said.filter(({ message }) => message.includes("record is ignored"))).toMatchObject([
      { cause: expect.stringContaining("clear bit 0 of PNU 65005, and store that with 971 = 1") },
    ]);
    expect([set(65005, "0000"), set(971, "0001")]).toEqual(["", ""]);
    said.length = 0;
    run(81, REVERSED);
    expect(position()).toBe(AS_RECORDED);
    expect(said.filter(({ message }) => message.includes("record is ignored"))).toEqual([]);
  });

  test("that protects itself names the reset by DCP, which frees it", () => {
    const { cause, position, run, said, send, set, simulation } = stored("0021");
    expect(said.findLast(({ message }) => message.includes("record is ignored")).cause).toMatch(/by DCP/);
    expect([position(), set(65005, "0000")]).toEqual([AS_STORED, "44010001"]);
    expect(cause()).toMatch(/write-protected; .*by DCP/);
    expect(() => simulation.command("write 971 1")).toThrow(/write-protected; (?!.*byte 27).*by DCP/);
    send(dcp(4, [["0506", "0002"]]));
    run(81, REVERSED);
    expect([position(), set(65005, "0000")]).toEqual([AS_RECORDED, ""]);
  });

  test("that protects PNU 972 is changed by storing it", () => {
    const { cause, run, set } = stored("0041");
    expect(set(972, "0064")).toBe("44010001");
    expect(cause()).toMatch(
      /protected; clear that bit of PNU 65005, store that with 971 = 1, and start up again$/,
    );
    expect([set(65005, "0001"), set(971, "0001")]).toEqual(["", ""]);
    run(81, REVERSED);
    expect(set(972, "0064")).toBe("");
  });
});

test.each([
  [
    "heidenhain-profinet",
    "04",
    65000,
    "clear that bit of PNU 65005 and write 972 = 100, or clear it in byte 27 of the record",
  ],
  ["heidenhain-profinet", "20", 65005, "clear that bit in byte 27 of the record"],
  ["tr-c582-profinet", "04", 65000, "clear that bit in byte 27 of the record"],
])(
  "%s with byte 27 = %s refuses PNU %i, and advises only what it allows",
  (model, control, number, advice) => {
    const record = (model.startsWith("tr") ? trRecord : heidenhainRecord)({ control });
    const { simulation } = started(81, record, { model });
    expect(() => simulation.command(`write ${number} 0`)).toThrow(new RegExp(`protected; ${advice}$`));
  },
);
