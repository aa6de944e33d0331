import { describe, expect, test } from "vitest";
import { memory } from "../../../support/memory.js";
import { ACCESS_POINT, be, submodule } from "../../../support/profinet.js";
import { rig } from "../rig.js";

const KINDS = {
  position: [0x201, 4],
  velocity: [0x202, 4],
  preset: [0x203, 1, 5],
  secondary: [0x204],
  status: [0x205, 1, 1],
};
const OWNERS = { 1: "options", 2: "position", 3: "position", 4: "velocity" };
const gear = (range: number, numerator = 4096, denominator = 1, direction = "00") =>
  `${direction} ${be(range, 4)} ${be(numerator, 4)} ${be(denominator, 2)}`;

/** The submodules go into subslots 2 and on, in the order given. */
function running(names: string[], records = {}, settings = {}, openStore = undefined) {
  const bench = rig(settings, openStore);
  const placeOf = (index) => [0, 1, names.indexOf(OWNERS[index] ?? "secondary") + 2];
  const submodules = [submodule(1, 0x200), ...names.map((name, i) => submodule(i + 2, ...KINDS[name]))];
  bench.start(
    [ACCESS_POINT, { api: 0, slot: 1, ident: 0x200, submodules }],
    Object.entries(records).map(([index, data]) => [placeOf(index), Number(index), data]),
  );
  return { ...bench, placeOf };
}

describe("the worked rows", () => {
  test("record 3, at 148.35986328125", () => {
    expect(
      running(["position"], { 3: "00 0054412D 00001000 0001" }, { shaft: 148.35986328125 }).cycle(),
    ).toBe("00030D3F");
  });

  test("format 3, 50 ms, 4800 rpm", () => {
    expect(running(["velocity"], { 4: "03 0007 0032" }, { rpm: 4800 }).cycle()).toBe("00004000");
  });
});

test("all five submodules, in any order, with every record", () => {
  const records = {
    1: "00".repeat(6),
    3: gear(2 ** 24),
    4: "01 0001 0020",
    5: "0000 02 01 0000 01 00",
    6: "00".repeat(18),
    7: "00".repeat(18),
    8: "0000 00 00000400 000000 0000",
  };
  const { cycle, placeOf, read, write } = running(
    ["status", "secondary", "preset", "velocity", "position"],
    records,
  );
  expect([cycle(), read(placeOf(3), 3), write(placeOf(3), 3, gear(16)), write(placeOf(3), 4, "00")]).toEqual([
    "40 00 00000000 00002800",
    "0001000000000010000001",
    "DF80B500",
    "DF80B000",
  ]);
});

test.each([
  ["a round axis", gear(1000, 7, 3), 2.5, 71],
  ["counter-clockwise", gear(1000, 7, 3, "01"), 2.5, 929],
  ["past the element's wrap", gear(3000, 3), 4097.5, 2500],
  ["the largest range", gear(2 ** 30, 256_000, 16_384), 15.625 / 2, 2 ** 29],
])("the gear: %s", (_what, record, shaft, position) => {
  expect(running(["position"], { 3: record }, { shaft }).cycle()).toBe(be(position, 4));
});

test.each([
  ["00 000A 0020", -15],
  ["01 0001 0020", -90],
  ["02 03E8 03E8", -5_400_000],
])("the velocity with %s at -90 rpm is %i", (record, speed) => {
  expect(running(["velocity"], { 4: record }, { rpm: -90 }).cycle()).toBe(be(speed, 4));
});

test("the velocity saturates", () => {
  expect(running(["velocity"], { 4: "02 03E8 0001" }, { rpm: 100_000 }).cycle()).toBe("7FFFFFFF");
});

test.each([
  [{ 3: gear(15) }, "Measuring range is 15, expected 16 to 1073741824"],
  [{ 3: gear(2 ** 30 + 1) }, "Measuring range"],
  [{ 3: gear(100, 0) }, "numerator is 0"],
  [{ 3: gear(100, 1, 16_385) }, "denominator is 16385"],
  [{ 4: "01 0000 0020" }, "Velocity factor is 0"],
  [{ 5: "0000 03 01 0000 01 00" }, "SSI code is 3"],
  [{ 7: `0000 0000010000000000 ${"00".repeat(8)}` }, "Preset switch 1 is 16777216, expected 0 to 16777215"],
])("%j is a parameter error that cannot be acknowledged, and the defaults apply", (records, words) => {
  const { cause, cycle } = running(["position", "velocity", "secondary", "status"], records);
  expect([cycle("01"), cause()]).toEqual(["00002800 00000000 84", expect.stringContaining(words)]);
});

describe("the preset", () => {
  test("acts on the rising edge, is acknowledged until the bit falls, and is stored", () => {
    const disk = memory();
    const { cycle } = running(["position", "preset"], {}, {}, disk.open);
    expect(["01 00000064", "01 000000C8", "00 000000C8"].map((outputs) => cycle(outputs))).toEqual([
      "00000064 01",
      "00000064 01",
      "00000064 00",
    ]);
    expect(running(["position"], {}, {}, disk.open).cycle()).toBe("00000064");
  });

  test("out of range is 80h until the control byte is 0, and in the status until that is acknowledged", () => {
    const { cycle } = running(["position", "preset", "status"]);
    const steps = [
      ["01 01000000", "00"],
      ["02 00000000", "01"],
      ["00 00000000", "00"],
      ["00 00000000", "01"],
    ];
    expect(steps.map((outputs) => cycle(...outputs))).toEqual([
      "00002800 80 C8",
      "00002800 80 C8",
      "00002800 00 C8",
      "00002800 00 40",
    ]);
  });

  test("by record 2 acts at any time, within the range", () => {
    const { cycle, placeOf, write } = running(["position"], { 2: "00000007", 3: gear(2 ** 24) });
    expect([
      cycle(),
      write(placeOf(2), 2, "01000000"),
      write(placeOf(2), 2, "0001"),
      write(placeOf(2), 2, "00FFFFFF"),
      cycle(),
    ]).toEqual(["00000007", "DF80B700", "DF80B100", "00000000", "00FFFFFF"]);
  });

  test("by an input takes its value from record 7, low word first", () => {
    const { cycle, steer } = running(["position", "secondary"], {
      7: "0000 0002000100000000 0005000000000000",
    });
    expect([1, 2].map((input) => (steer(`input ${input}`), cycle()))).toEqual(["00010002", "00000005"]);
    const bare = running(["position"]);
    bare.steer("input 1");
    expect([bare.cycle(), bare.cause()]).toEqual([
      "00002800",
      expect.stringContaining("needs the submodule"),
    ]);
  });
});

describe("errors", () => {
  test.each([
    ["position-error", "81", "00000001"],
    ["eeprom-error", "82", "00000002"],
  ])("%s is %s in the status, and TR's own alarm, until it is acknowledged", (fault, status, code) => {
    const { cycle, plc, steer } = running(["position", "status"]);
    steer(`fault ${fault}`);
    expect([cycle("01"), cycle("00"), steer("clear") && cycle("00"), cycle("01")]).toEqual([
      `00002800 BAD ${status}`,
      `00002800 BAD ${status}`,
      `00002800 BAD C${status[1]}`,
      "00002800 40",
    ]);
    expect(plc.alarms).toEqual([
      `FC01 0001 00010001 5555${code}`,
      `FC01 000C 00010001 5555${code}`,
      "FE01 000B 00010002",
    ]);
  });

  test("without the status submodule one ends with its cause", () => {
    const { cycle, steer } = running(["position"]);
    expect(["fault position-error", "clear"].map((command) => (steer(command), cycle()))).toEqual([
      "00002800 BAD",
      "00002800",
    ]);
  });
});

describe("the secondary interface", () => {
  test.each([
    ["00 10 0000 01", { word: "0011110000000000", code: "gray", content: "position", monoTimeUs: 20 }],
    ["01 10 0003 01", { word: "0010100000000000", code: "binary", monoTimeUs: 500 }],
    ["01 08 0001 02", { word: "00000000", content: "speed", monoTimeUs: 15 }],
  ])("SSI with %s", (record, ssi) => {
    expect(running(["position", "secondary"], { 5: `0000 ${record} 00` }).node.status().ssi).toMatchObject(
      ssi,
    );
  });

  test.each([
    ["00", ["10", "11", "01", "00"]],
    ["01", ["01", "11", "10", "00"]],
  ])("with the phase %s the tracks run %j", (phase, levels) => {
    const { node, steer } = running(["position", "secondary"], { 8: `0000 ${phase} 00000004 00 01 00 0000` });
    const at = (quarter: number) => (steer(`set ${(quarter + 0.5) / 16}`), node.status().incremental);
    expect([0, 1, 2, 3].map(at).map(({ k1, k2 }) => `${+k1}${+k2}`)).toEqual(levels);
    expect([at(1), at(5)]).toMatchObject([{ k0: true, pulses: 4, level: "HTL" }, { k0: false }]);
  });

  test("bit 7 of the preset's control byte puts K0 some pulses on, and leaves the position alone", () => {
    const { cycle, node, steer } = running(["position", "preset", "secondary"], {
      8: "0000 00 00000064 00 00 00 0000",
    });
    expect(cycle("80 0000000A")).toBe("00002800 00");
    expect(
      [2.599, 2.601, 2.604].map((shaft) => (steer(`set ${shaft}`), node.status().incremental.k0)),
    ).toEqual([false, true, false]);
  });
});
