import { describe, expect, test } from "vitest";
import { memory } from "../../../support/memory.js";
import { be, block, join } from "../../../support/profinet.js";
import { MAP, rig, RUN, started, trRecord } from "../rig.js";

const running = (telegram = 81, record?: object, settings = {}, openStore = undefined) =>
  started(telegram, record && trRecord(record), settings, openStore);

describe("the worked rows", () => {
  test("the default record", () => {
    expect(running().read(MAP, 0xbf00)).toBe(
      join("26 0000000000002000 0000000008000000 01 03 453B8000 00000000 00"),
    );
  });

  test("83, passing 2.5 at 600 rpm", () => {
    // The start-up and the cycle take 8 ms each.
    running(83, undefined, { shaft: 2.5 - 0.16, rpm: 600 }).answers(
      RUN,
      "0200 2000 00005000 00005000 00000258",
    );
  });

  test("81, moved to -0.5", () => {
    const { answers, steer } = running();
    steer("set -0.5");
    answers(RUN, "0200 2000 FFFFF000 01FFF000");
  });

  test("81, byte 0 = 2Fh, 3600 in 57600", () => {
    running(81, { functions: "2F", units: 3600, range: 57600 }).answers(RUN, "0200 2000 0000BDD8 0000BDD8");
  });

  test("81, preset value 1000, then absolute, then relative, and the offset", () => {
    const { answers, pnu } = running();
    expect(pnu("01020001 1000FDE80000 4301 000003E8")).toBe("01020001");
    answers("0400 3000", "0200 3000 00005000 000003E8");
    answers("0400 2000", "0200 2000 00005000 000003E8");
    answers("0400 3800", "0200 3000 00005000 000007D0");
    expect(pnu("02010001 1000FDE90008")).toBe(join("02010001 4301 FFFFB7D0"));
  });

  test("writing 922", () => {
    expect(running().pnu("03020001 1000039A0000 4201 0052")).toBe(join("03820001 4401 0001"));
  });

  test.each([
    [0, "8000", "FFFCE000"],
    [1, "B000", "FFFFB000"],
    [2, "F800", "FFFFF800"],
    [3, "FA24", "FFFFFA24"],
    [4, "E000", "E0000000"],
  ])("-1500 rpm in unit %i", (unit, ...speeds) => {
    expect(
      [82, 83].map((telegram) => running(telegram, { unit }, { rpm: -1500 }).cycle(RUN).slice(24)),
    ).toEqual(speeds);
  });
});

describe("telegrams", () => {
  test.each([
    [82, RUN, "0200 2000 00005000 00005000 0000"],
    [84, RUN, "0200 2000 0000000000005000 00005000 00000000"],
    [86, "00000000", "00005000 00000000"],
    [87, "00000000", "00005000"],
  ])("%i", (telegram, outputs, inputs) => {
    const { answers, get } = running(telegram);
    answers(outputs, inputs);
    expect(get(922)).toBe(`4201${be(telegram, 2)}`);
  });

  test("speed is the travel over 32 ms, in scaled steps, and signed like the position", () => {
    const { cycle, steer } = running(83, { functions: "2F", units: 1000, range: 1000, unit: 0 });
    steer("spin 60");
    expect([1, 2, 3, 4, 5].map(() => parseInt(cycle(RUN).slice(24), 16) | 0)).toEqual([
      -250, -500, -750, -1000, -1000,
    ]);
  });
});

describe("the parameters", () => {
  test.each([
    ["scaling off: units and range are not checked", { units: 1, range: 3 }, "00005000"],
    ["more revolutions than the nameplate's", { functions: "2E" }, "00005000"],
    ["upper halves that are set", { functions: "2E", units: 2 ** 32 + 16, range: 2 ** 32 + 64 }, "00000028"],
  ])("%s", (_what, record, position) => {
    running(81, record).answers(RUN, `0200 2000 ${position} ${position}`);
  });

  test.each([
    [
      { functions: "2E", units: 15, range: 15 * 2 },
      "Measuring units per revolution is 15, expected 16 to 8192",
    ],
    [{ functions: "2E", units: 8193, range: 8193 }, "is 8193"],
    [{ functions: "2F", units: 100, range: 300 }, "expected 100 times a power of two"],
    [{ functions: "2E", units: 100, range: 50 }, "power of two"],
    [{ unit: 5 }, "Velocity measuring unit is 5"],
    [{ reference: "00000000" }, "expected more than 0"],
    [{ reference: "7FC00000" }, "is NaN"],
    [{ control: "02" }, "Parameter initialization is 2"],
  ])(
    "%j is acknowledged, but the defaults apply, and the error lasts until the next start-up",
    (record, words) => {
      const { answers, cause, node, run } = running(81, record);
      answers("0400 A000", "0208 8800 00005000 00001002");
      expect([cause(), node.status().leds]).toMatchObject([
        expect.stringContaining(words),
        { device: { colour: "green" }, network: { colour: "red", pattern: "blinking" } },
      ]);
      run(81);
      answers(RUN, "0200 2000 00005000 00005000");
    },
  );

  test("in V3.1 mode control is neither requested nor needed, and the version says so", () => {
    const { answers, get } = running(81, { functions: "06", tolerated: 7 });
    answers("0000 2000", "0000 2000 00005000 00005000");
    expect([get(965), get(925), running(81, { tolerated: 7 }).get(925)]).toEqual([
      "42013D1F",
      "42010007",
      "42010001",
    ]);
  });

  test("XIST1 counts on through 32 bits, also on a single-turn encoder", () => {
    const { answers, steer } = running(81, undefined, { singleTurn: true });
    answers(RUN, "0200 2000 00001000 00001000");
    steer(`set ${2 ** 19 + 3.25}`);
    answers(RUN, "0200 2000 00002800 00000800");
  });
});

describe("a preset", () => {
  test("moves XIST1 too where bit 2 is 0, takes its value from the record, and is stored at once", () => {
    const disk = memory();
    running(81, { functions: "22", preset: 7 }, {}, disk.open).answers(
      "0400 3000",
      "0200 3000 00000007 00000007",
    );
    running(81, undefined, {}, disk.open).answers(RUN, "0200 2000 00005000 00000007");
    running(81, { functions: "24" }, {}, disk.open).answers("0400 3000", "0200 2000 00005000 00005000");
  });

  test("its offset is kept through a change of scaling", () => {
    const { answers, run } = running(81, { preset: 0x5010 });
    answers("0400 3000", "0200 3000 00005000 00005010");
    run(81, trRecord({ functions: "2E", units: 100, range: 400 }));
    answers(RUN, "0200 2000 000000FA 0000010A");
  });

  test.each([
    ["3000", 2 ** 25],
    ["3000", -1],
    ["3800", -(2 ** 25)],
  ])(
    "with G1_STW %s and the value %i is error 1003h, until a valid value is written and that is acknowledged",
    (control, preset) => {
      const { answers, node, set } = running(81, { preset });
      answers(`0400 ${control}`, "0208 8000 00005000 00001003");
      answers("0400 A000", "0208 8800 00005000 00001003");
      expect(node.status().leds.device.colour).toBe("red");
      set(65000, "00000005");
      answers("0400 3000", "0200 8000 00005000 00001003");
      answers("0400 A000", "0200 2800 00005000 00005000");
    },
  );
});

describe("errors", () => {
  test("need the rising edge of bit 15 after their cause has gone, and the oldest shows", () => {
    const { answers, get, steer } = running(81, { preset: -1 });
    answers("0400 3000", "0208 8000 00005000 00001003");
    steer("fault eeprom-error", "fault position-error");
    answers("0400 A000", "0208 8800 00005000 00001003");
    steer("clear");
    answers("0400 A000", "0208 8800 00005000 00001003");
    expect(get(65001, 2, 2)).toBe(join("4302 00000021 00000021"));
    answers(RUN, "0208 8000 00005000 00001003");
    answers("0400 A000", "0208 8800 00005000 00001003");
    expect(get(65001, 2)).toBe(join("4301 00000000"));
  });

  test("parking clears them; it ends at once, and a cause that persists raises its error anew", () => {
    const { answers, steer } = running(83, undefined, { rpm: 0 });
    steer("fault position-error", "fault eeprom-error count 1");
    answers("0400 7000", "0200 4000 00000000 00000000 00000000");
    answers(RUN, "0208 8000 00005000 00000001 00000000");
  });

  test.each([
    ["position-error", "900A"],
    ["eeprom-error", "9000"],
  ])(
    "in V3.1 mode with the alarm channel, %s is the alarm %s, with a bad IOPS until it is acknowledged",
    (fault, type) => {
      const { answers, plc, read, steer, wait } = running(81, { functions: "16" });
      steer(`fault ${fault}`);
      answers(RUN, "0008 8000 00005000 00000001 BAD");
      expect([read(MAP, 0xe00c), read([0, 0, 1], 0x800c), wait(8)[0].payload.slice(-4)]).toEqual([
        block(0x10, "00003D00 0001 0001 8000 0800 8000 8000 0800", type).replace(/^(.{8})0100/, "$10101"),
        "",
        "1500",
      ]);
      steer("clear");
      answers("0400 A000", "0000 2800 00005000 00005000");
      expect(plc.alarms).toEqual([
        `FC01 0001 00010001 800080000800${type}`,
        `FC01 000C 00010001 800080001000${type}`,
        "FE01 000B 00010002",
      ]);
    },
  );

  test.each(["06", "26", "36"])("with byte 0 = %s there is no channel alarm", (functions) => {
    const { cycle, plc, steer } = running(81, { functions });
    steer("fault position-error");
    expect([cycle(RUN).endsWith("00000001"), plc.alarms]).toEqual([true, []]);
  });

  test("an error from before the start-up is told once it is through", () => {
    const { plc, run, steer } = rig();
    steer("fault position-error");
    run(81, trRecord({ functions: "16" }));
    expect(plc.alarms).toHaveLength(1);
  });
});

describe("the sign of life", () => {
  function counting(record?: object, signOfLife = true) {
    const bench = running(81, record, { signOfLife });
    bench.plc.silent = true;
    return {
      ...bench,
      counts: (...counts: number[]) => counts.map((count) => bench.cycle(`${count.toString(16)}400 2000`)),
    };
  }

  test("is ignored and sent as 0 by default", () => {
    expect(counting(undefined, false).counts(1, 5, 9, 2).at(-1)).toBe(join("0200 2000 00005000 00005000"));
  });

  test("begins with the PLC's first count, and runs from 15 to 1", () => {
    const counts = [0, 0, ...Array.from({ length: 17 }, (_, i) => ((i + 6) % 15) + 1)];
    expect(
      counting()
        .counts(...counts)
        .map((inputs) => inputs.slice(0, 5))
        .join(),
    ).toBe([..."00123456789ABCDEF12"].map((own) => `${own}2002`).join());
  });

  test("one wrong count is tolerated; a second within ten right ones is 0F02h, with TR's own alarm", () => {
    const { counts, plc } = counting();
    expect(counts(1, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 12, 14).at(-1).slice(1)).toBe(
      join("200 2000 00005000 00005000"),
    );
    expect(counts(14, 1).map((inputs) => inputs.slice(1))).toEqual([
      `${join("208 8000 00005000 00000F02")} BAD`,
      `${join("200 8000 00005000 00000F02")} BAD`,
    ]);
    expect(plc.alarms).toEqual(["FC01 0001 00010001 555500000010"]);
  });

  test.each(["0000", "FFFF"])("PNU 925 = %s turns the check off", (tolerated) => {
    const { counts, set } = counting();
    set(925, tolerated);
    expect(counts(1, 1, 1, 1).at(-1).slice(4, 8)).toBe("2000");
  });
});

describe("parameter access", () => {
  test.each([
    [964, 0, 3, "4203 0153 0404 00FA"],
    [965, 0, 0, "4201 3D2A"],
    [971, 0, 1, "4201 0000"],
    [974, 0, 3, "4203 00F0 0001 0000"],
    [975, 5, 3, "4203 0005 C000 0001"],
    [979, 0, 7, "4307 00005112 C0000002 00002000 00000000 00000000 00001000 00000000"],
    [979, 30, 1, "4301 00000000"],
    [
      980,
      0,
      18,
      "4212 039A 039D 03C4 03C5 03CB 03CC 03CE 03CF 03D3 EA60 EA61 FDE8 FDE9 FDEC FDED FDEE FDEF 0000",
    ],
    [60000, 0, 0, "4301 453B8000"],
    [60001, 0, 0, "4201 0003"],
    [
      65001,
      0,
      14,
      "430E 00120102 00000026 00000000 00000021 00000000 00000000 00000402 FFFFFFFF 00000000 00002000 02000000 00000003 453B8000 00000000",
    ],
    [65004, 0, 0, "4301 00000026"],
    [65005, 0, 0, "4201 0000"],
    [65006, 0, 0, "4301 00002000"],
    [65007, 0, 0, "4301 08000000"],
    [65002, 0, 0, "4401 0000"],
    [65001, 19, 0, "4401 0003"],
    [979, 30, 2, "4401 0003"],
    [922, 1, 0, "4401 0004"],
    [922, 0, 2, "4401 0004"],
  ])("%i[%i], %i elements, reads %s", (number, subIndex, elements, answer) => {
    expect(running().get(number, subIndex, elements)).toBe(join(answer));
  });

  test.each([
    ["any reference and axis", "7F01 0901 1000039A0000", "7F010901 4201 0051"],
    ["a whole buffer", `01010001 1000039A0000 ${"00".repeat(200)}`, "01010001 4201 0051"],
    ["the data type as format", "01020001 1001EA600000 0801 44FA0000", "01020001"],
    ["a word for a double word", "01020001 1000FDE80000 4201 0001", "01820001 4401 0005"],
    ["two values", "01020001 1000FDE80000 4302 00000001 00000002", "01820001 4401 0018"],
    ["a description", "01010001 2000039A0000", "01810001 4401 0016"],
    ["another request ID", "01030001 1000039A0000", "01830001 4401 0021"],
    ["two parameters", "01010002 1000039A0000 1000039D0000", "01810001 4401 0023"],
    ["too few units", "01020001 1000FDEE0000 4301 0000000F", "01820001 4401 0002"],
    ["a unit that is not listed", "01020001 1000EA610000 4201 0005", "01820001 4401 0014"],
    ["a reference of 0", "01020001 1000EA600000 4301 00000000", "01820001 4401 0002"],
    ["971 = 2", "01020001 100003CB0000 4201 0002", "01820001 4401 0014"],
  ])("%s", (_what, request, response) => {
    expect(running().pnu(request)).toBe(join(response));
  });

  test("written values read back at once, and act at 972 = 100 if they go together", () => {
    const { answers, get, set } = running();
    expect([
      set(65004, "0000002E"),
      set(65006, "00000064"),
      get(65006),
      set(972, "0064"),
      get(979, 2),
    ]).toEqual(["", "", "430100000064", "44010014", "430100002000"]);
    answers(RUN, "0200 2000 00005000 00005000");
    expect([set(65007, "00000190"), set(972, "0064"), get(979, 2, 4)]).toEqual([
      "",
      "",
      join("4304 00000064 00000000 00000000 00000004"),
    ]);
    answers(RUN, "0200 2000 000000FA 000000FA");
  });

  test("972 reads 20 after a wrong value until the next valid one, and 1 restarts the device after its write", () => {
    const { get, set, state, wait } = running();
    expect([set(972, "0003"), get(972), set(972, "0002"), get(972), set(972, "0001"), state()]).toEqual([
      "44010014",
      "42010014",
      "",
      "42010000",
      "",
      "data-exchange",
    ]);
    wait(0);
    expect(state()).toBe("waiting");
  });

  test.each([
    ["neither asks for them", "0000", "00", "00005000"],
    ["the record asks", "0000", "01", "01FFB000"],
    ["the stored 65005 asks", "0001", "00", "01FFB000"],
  ])(
    "971 stores the written values; when %s they replace the record, or not",
    (_what, stored, control, position) => {
      const disk = memory();
      const { set } = running(81, undefined, {}, disk.open);
      expect([set(65004, "00000027"), set(65000, "00000009"), set(65005, stored), set(971, "0001")]).toEqual([
        "",
        "",
        "",
        "",
      ]);
      const { answers, get } = running(81, { control }, {}, disk.open);
      answers(RUN, `0200 2000 ${position} ${position}`);
      expect(get(65000)).toBe(position === "00005000" ? "430100000000" : "430100000009");
    },
  );
});

test("the status has the connection and the words, and `read` the parameters", () => {
  const { cycle, node, simulation } = running(81, { functions: "27" });
  cycle(RUN);
  expect(node.status()).toMatchObject({
    bus: "profinet",
    position: 0x1ffb000,
    range: 2 ** 25,
    connection: { controller: "plc", updateMs: 8, watchdogMs: 24, running: true },
    submodules: ["Parameter access point", "Telegram 81"],
    signals: { ZSW2_ENC: "0200", G1_XIST2: "01FFB000", G1_STW: "2000" },
  });
  expect([node.read("979:2"), simulation.command("read counter-clockwise")]).toEqual([8192, "1"]);
  expect(simulation.command("status")).toMatch(
    /^node 1: data-exchange, enc, 192.168.0.10\/24, controller plc, position 33533952 /,
  );
});
