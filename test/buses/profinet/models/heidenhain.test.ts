import { describe, expect, test } from "vitest";
import { memory } from "../../../support/memory.js";
import * as pn from "../../../support/profinet.js";
import { heidenhainRecord, MAP, rig, RUN, started } from "../rig.js";

const { ascii, be, cut, join } = pn;
const ENCODER = { model: "heidenhain-profinet" };
const GATEWAY = { model: "heidenhain-gateway" };
const WIDE = { ...GATEWAY, resolution: 2 ** 25 };
const LINEAR = { ...GATEWAY, length: 1000, shaft: 125 };
/** A start-up and one cycle take this long, in seconds. */
const LEAD = 0.016;

const running = (telegram = 81, record?: object, settings: object = ENCODER, openStore = undefined) =>
  started(telegram, record && heidenhainRecord(record), settings, openStore);
const write64 = (number: number, format: string, value: number | bigint) =>
  join("01020001 1000", be(number, 2), "0000", format, "01", be(value, 8));

describe("the worked rows", () => {
  test("the default record", () => {
    expect(running().read(MAP, 0xbf00)).toBe(
      join("22 0000000000002000 0000000002000000 01 03 453B8000 00000000 00 01 00"),
    );
  });

  test("81, moved to -0.5", () => {
    const { answers, steer } = running();
    steer("set -0.5");
    answers(RUN, "0200 2000 01FFF000 01FFF000");
  });

  test("979[1..2] and 999", () => {
    expect(running().pnu("04010102 100203D30001 100003E70000")).toBe(
      join("04810102 0702 80000002 00002000 4401 0000"),
    );
  });

  test("81, byte 0 = 2Eh, 100 in 5000, at 60", () => {
    const { answers, node } = running(
      81,
      { functions: "2E", units: 100, range: 5000 },
      { ...ENCODER, shaft: 60 },
    );
    answers(RUN, "0200 2000 00001770 00001387");
    expect(node.status()).toMatchObject({ position: 4999, range: 5000, channels: [{ position: 4999 }] });
  });

  test("89, preset 100", () => running(89).answers("0401 00000064", "0207 00000064 00000000"));

  test("gateway 84, 2^25 x 4096, passing 1000.25 at 60 rpm", () => {
    running(84, undefined, { ...WIDE, shaft: 1000.25 - LEAD, rpm: 60 }).answers(
      RUN,
      "0200 0000 00000007D0800000 00000000 0000003C",
    );
  });

  test("gateway 59000, passing 2.5 at 10 rpm", () => {
    running(59000, undefined, { ...GATEWAY, shaft: 2.5 - LEAD / 6, rpm: 10 }).answers(
      RUN,
      "0200 2000 00005000 00005000 000003E8 00000000",
    );
  });

  test("linear 86, passing 125 mm at 10 mm/s", () => {
    running(86, undefined, { ...LINEAR, shaft: 125 - 10 * LEAD, rpm: 10 }).answers(
      "00000000",
      "00BEBC20 000F4240",
    );
  });
});

describe("nameplates", () => {
  const ALL = [81, 82, 83, 84, 86, 87, 88, 89, 59000, 59001];
  const without = (...numbers: number[]) => ALL.filter((number) => !numbers.includes(number));

  test.each([
    [ENCODER, without(84, 59000), "0001"],
    [{ ...ENCODER, resolution: 2 ** 19 }, without(84, 59000), "0001"],
    [{ ...ENCODER, resolution: 2 ** 20 }, [84, 88], "0001"],
    [GATEWAY, without(84), "0001"],
    [{ ...GATEWAY, resolution: 2 ** 31, singleTurn: true }, without(84), "0000"],
    [WIDE, [84, 88], "0001"],
    [LINEAR, without(84, 59000), "0007"],
    [{ ...LINEAR, length: 3000, resolution: 1 }, [84, 88], "0007"],
  ])("%j takes %j, and I&M0 has the type %s", (settings, telegrams, type) => {
    const { node, read, run } = rig(settings);
    const taken = ALL.filter((number) => run(number) && node.status().leds.network.colour === "green");
    expect([taken, cut(read(MAP, 0xaff0), 6, 2), cut(read(MAP, 0xaff0), 52, 4)]).toEqual([
      telegrams,
      "01B2",
      `3D00${type}`,
    ]);
  });

  test("a telegram that does not fit is a module difference, and the log names those that do", () => {
    const { cause, run } = rig(WIDE);
    expect([run(81).blocks.includes("8104"), cause()]).toEqual([
      true,
      expect.stringContaining(
        "takes Telegram 84 (54h) or Telegram 88 (58h), as a position of 37 bits needs XIST3",
      ),
    ]);
  });

  test.each([
    [
      { ...GATEWAY, resolution: 2 ** 26 },
      "revolutions: expected a power of two from 1 to 2048 with 67108864 steps",
    ],
    [{ ...ENCODER, revolutions: 8192 }, "from 1 to 4096"],
    [{ ...GATEWAY, resolution: 2 ** 31 + 1 }, "to 2147483648"],
    [{ ...ENCODER, length: 100 }, "length does not apply to this model"],
    [{ ...LINEAR, revolutions: 2 }, "revolutions does not apply to this model"],
    [
      { ...LINEAR, resolution: 3 },
      "resolution: expected a step of 1 to 1000000 nm that goes into a millimetre",
    ],
    [{ ...LINEAR, positionBits: 26 }, "position-bits: expected a whole number from 27 to 48"],
    [{ ...GATEWAY, positionBits: 36 }, "give its length too"],
    [{ model: "cia406", resolution: 2 ** 25, stationName: undefined, ip: undefined }, "from 1 to 16777216"],
  ])("%j is refused", (settings, message) => expect(() => rig(settings)).toThrow(message));
});

describe("the position", () => {
  test("without binary scaling it waits at the range's end, beyond it and below 0, until the element wraps", () => {
    const { cycle, steer } = running(81, { functions: "2A", units: 100, range: 5000 });
    const at = (shaft: number) => steer(`set ${shaft}`) && cut(cycle(RUN), 4);
    expect([49.5, 50, -0.5, 4096.5].map(at)).toEqual(
      [4950, 4999, 4999, 50].map((each) => be(each, 4).repeat(2)),
    );
  });

  test("a preset there shifts the whole count, and XIST1 without it goes on beyond the range", () => {
    const { answers, set, steer } = running(
      81,
      { functions: "2E", units: 100, range: 5000 },
      { ...ENCODER, shaft: 60 },
    );
    set(65000, be(10, 4));
    answers("0400 3000", "0200 3000 00001770 0000000A");
    steer("set -1");
    answers(RUN, `0200 2000 ${be(409_500, 4)} 00001387`);
  });

  test("48 bits are exact, in the preset of 88, the offset and the position", () => {
    const { answers, get, steer } = running(88, undefined, { ...LINEAR, resolution: 1, positionBits: 48 });
    answers("8000FFFFFFFFFFFF", "0000FFFFFFFFFFFF 00000000");
    expect(get(65001, 15, 4)).toBe(join("0404", be(2 ** 48, 8), be(2 ** 48 - 1 - 125e6, 8)));
    steer("set 125.000003");
    answers("0000000000000000", "0000000000000002 00000000");
    answers("8001000000000000", "0000000000000002 00000000");
  });

  test("a linear scale ignores scaling, and counts down from the end of its bits when it is reversed", () => {
    const { answers, get } = running(81, { functions: "2B", units: 7, range: 9, unit: 0 }, LINEAR);
    answers(RUN, `0200 2000 ${be(2 ** 31 - 12_500_000, 4).repeat(2)}`);
    expect([get(979, 1, 5), get(65001, 9, 2), get(65004)]).toEqual(
      ["0705 80000003 0000000A 00000000 00000000 00000001", "0402 0000000A 00000001", "0701 0000006B"].map(
        (text) => join(text),
      ),
    );
  });

  test.each([
    [{ functions: "2A", units: 8193, range: 1 }, "expected 1 to 8192"],
    [{ functions: "2A", units: 2 ** 32 + 1, range: 1 }, "expected 1 to 8192"],
    [{ functions: "2A", units: 100, range: 409_601 }, "expected at most 100 units times 4096 revolutions"],
    [{ unit: 4 }, "Velocity measuring unit is 4, expected 0, 1, 2, 3 or 8"],
    [{ version: "02" }, "Encoder profile is 2"],
  ])("%j is a parameter error", (record, words) => {
    const { answers, cause, get, plc } = running(81, record);
    answers("0400 A000", "0208 8800 00005000 00000F01");
    expect([cause(), plc.alarms, get(979, 1)]).toEqual([
      expect.stringContaining(words),
      ["FE01 0001 00010001 8000800008009105"],
      "070100000002",
    ]);
  });
});

describe("speed", () => {
  /** After 40 ms at that speed. */
  function soonAfter(rpm: number, unit: number, telegram = 83, record = {}, settings: object = GATEWAY) {
    const { cycle, steer, wait } = running(telegram, { unit, ...record }, settings);
    steer(`spin ${rpm}`);
    wait(32);
    return cut(cycle(RUN), 12);
  }

  test.each([
    // 0.4 revolutions of 8192 steps have gone by.
    [0, 3276 * 5],
    [1, 3276],
    [2, 819],
    [3, 120],
    [4, 240],
    [5, 300],
    [6, 400],
    [7, 600],
    [8, Math.floor(2 ** 30 / 5)],
  ])("unit %i has its own window, and gives %i", (unit, speed) => {
    expect([600, -600].map((rpm) => soonAfter(rpm, unit))).toEqual([be(speed, 4), be(-speed, 4)]);
  });

  test("steps count at most 2^19 in a revolution", () => {
    const settings = { ...ENCODER, resolution: 2 ** 25, singleTurn: true };
    expect(soonAfter(600, 2, 83, {}, settings)).toBe(be(52_428, 4));
  });

  test.each([
    // From 0 to -10 rev/s within the window of 40 ms is -1570.8 rad/s².
    ["00", be(-60_000, 4) + be(-15_707, 4)],
    ["01", be(2 ** 31 + 60_000, 4) + be(2 ** 31 + 15_707, 4)],
  ])("59000 with byte 29 = %s", (numbers, rates) =>
    expect(soonAfter(-600, 7, 59000, { numbers })).toBe(rates),
  );

  test("a steady ramp of 600 rpm a second is 62.8 rad/s²", () => {
    const { cycle, steer, wait } = running(59000, undefined, GATEWAY);
    steer("ramp 600 1s");
    wait(500);
    expect(cut(cycle(RUN), 16)).toBe(be(628, 4));
  });

  test("PNU 60001 has its own numbers, and a linear scale only steps", () => {
    const { get, read, set } = running(83, { unit: 6 }, GATEWAY);
    expect([get(60001), set(60001, "0004"), set(972, "0064"), get(65001, 11), set(60001, "0008")]).toEqual([
      "06010003",
      "",
      "",
      "040100000004",
      "44010014",
    ]);
    expect([cut(read(MAP, 0xbf00), 18, 1), running(83, undefined, LINEAR).set(60001, "0003")]).toEqual([
      "06",
      "44010014",
    ]);
  });
});

describe("a preset", () => {
  test.each([
    ["3000", -1],
    ["3000", 2 ** 25],
    ["3800", -(2 ** 25)],
  ])("with G1_STW %s and the value %i is ignored", (control, value) => {
    const { answers, cause, set } = running();
    set(65000, be(value, 4));
    answers(`0400 ${control}`, "0200 2000 00005000 00005000");
    expect(cause()).toContain(`its value is ${value}`);
  });

  test.each([
    [81, "20", ENCODER, ""],
    [59000, "26", GATEWAY, "00000000 00000000"],
  ])(
    "in %i with byte 0 = %s is error 0F01h, whose cause is the held bit and a warning",
    (telegram, functions, settings, rest) => {
      const { answers, node, plc } = running(telegram, { functions }, settings);
      answers("0400 3000", `0280 8000 00005000 00000F01 ${rest}`);
      expect([node.status().leds.device.colour, plc.alarms]).toEqual([
        "orange",
        ["FE01 0001 00010001 800080000800910F"],
      ]);
      answers(RUN, `0200 8000 00005000 00000F01 ${rest}`);
      answers("0400 A000", `0200 2800 00005000 00005000 ${rest}`);
    },
  );

  test.each([
    ["22", "00000064"],
    ["26", "00005000"],
    ["20", "00005000"],
  ])("in 59001 with byte 0 = %s gives %s, and no error", (functions, position) => {
    const { answers, node } = running(59001, { functions });
    answers("80000064", `${position} 00000000`);
    expect(node.status().errors).toEqual([]);
  });

  test("in 89 needs control by the PLC, and is acknowledged while its trigger is held", () => {
    const { answers, steer } = running(89, { functions: "26" });
    answers("0001 00000064", "0206 00005000 00000000");
    answers("0401 00000064", "0207 00000064 00000000");
    answers("0400 00000064", "0206 00000064 00000000");
    answers("0401 02000000", "0206 00000064 00000000");
    steer("fault position-error");
    answers("0400 00000000", "0208 00000064 00000000");
    steer("clear");
    answers("0400 00000000", "0206 00000064 00000000");
  });

  test("in 84 takes PNU 65002, which holds any 64 bits, and the other PNU is refused", () => {
    const { answers, get, pnu, set } = running(84, undefined, WIDE);
    expect([set(65000, "00000001"), get(65000), running().get(65002)]).toEqual(Array(3).fill("44010011"));
    expect([pnu(write64(65002, "37", 2n ** 63n - 2n)), get(65002)]).toEqual([
      "01020001",
      "37017FFFFFFFFFFFFFFE",
    ]);
    pnu(write64(65002, "37", 2 ** 36 + 1));
    answers("0400 3000", "0200 1000 0000001000000001 00000000 00000000");
    pnu(write64(65002, "37", -2));
    answers(RUN, "0200 0000 0000001000000001 00000000 00000000");
    answers("0400 3800", "0200 1000 0000000FFFFFFFFF 00000000 00000000");
  });

  test("its value outlasts the power only through 971, and the record's bytes for it are unused", () => {
    const disk = memory();
    const again = () => running(81, { preset: 5 }, ENCODER, disk.open);
    again().set(65000, be(7, 4));
    const { get, set } = again();
    expect([get(65000), set(65000, be(9, 4)), set(971, "0001"), get(971)]).toEqual([
      "040100000000",
      "",
      "",
      "06010000",
    ]);
    expect(again().get(65000)).toBe("040100000009");
  });
});

describe("errors", () => {
  test("bit 15 acknowledges by its level", () => {
    const { answers, steer } = running();
    steer("fault position-error");
    answers("0400 A000", "0208 8800 00005000 00000001");
    steer("clear");
    answers("0400 A000", "0200 2800 00005000 00005000");
  });

  test.each([
    ["position-error", "0001", "9100", "00000001", "00000001"],
    ["eeprom-error", "1001", "9116", "00400000", "00000020"],
  ])("%s is the code %s and the alarm %s, and the inputs stay good", (fault, code, alarm, ...bits) => {
    ["01", "00"].forEach((version, i) => {
      const { answers, get, plc, steer } = running(81, { version });
      steer(`fault ${fault}`);
      answers(RUN, `0208 8000 00005000 0000${code}`);
      expect([plc.alarms, get(65001, 2)]).toEqual([
        [`FE01 0001 00010001 800080000800${alarm}`],
        `0401${bits[i]}`,
      ]);
    });
  });

  test("in V3.1 mode alarms need the alarm channel's bit", () => {
    const alarmsWith = (functions: string) => {
      const { plc, steer } = running(81, { functions });
      return steer("fault position-error") && plc.alarms.length;
    };
    expect(["02", "12"].map(alarmsWith)).toEqual([0, 1]);
  });

  test("parking ends 500 ms after its bit, and the cause that persists then raises its error", () => {
    const { answers, steer, wait } = running();
    steer("fault position-error");
    answers("0400 4000", "0200 4000 00000000 00000000");
    answers(RUN, "0200 4000 00000000 00000000");
    wait(480);
    answers(RUN, "0200 4000 00000000 00000000");
    answers(RUN, "0208 8000 00005000 00000001");
  });

  test.each([
    ["01", 0, "0F02"],
    ["01", 3, "5000"],
    ["00", 3, "0F02"],
  ])(
    "with byte 28 = %s and a tolerance of %i, two wrong signs of life give %s",
    (version, tolerated, xist2) => {
      const { cycle, plc } = running(81, { version, tolerated }, { ...ENCODER, signOfLife: true });
      plc.silent = true;
      expect(
        ["1", "3", "5"]
          .map((count) => cycle(`${count}400 2000`))
          .at(-1)
          .slice(-4),
      ).toBe(xist2);
      expect(plc.alarms).toEqual(xist2 === "0F02" ? ["FE01 0001 00010001 800080000800910B"] : []);
    },
  );
});

describe("the gateway's encoder", () => {
  const told = (specifier: string, type: string) => `00010001 80028000${specifier}9100${type}00000000`;

  test.each(
    [
      "checksum",
      "no-encoder",
      "light-source",
      "amplitude",
      "position",
      "overvoltage",
      "undervoltage",
      "overcurrent",
      "battery",
      "unknown",
    ].map((error, row) => [error, be(0x7fff - row, 2)]),
  )("its error %s is the extended type %s, until it is acknowledged", (error, type) => {
    const { answers, plc, steer } = running(81, undefined, GATEWAY);
    steer(`fault endat-error ${error}`, "clear");
    answers(RUN, "0200 8000 00005000 00000001");
    expect(plc.alarms).toEqual([`FE01 0001 ${told("0800", type)}`]);
    answers("0400 A000", "0200 2800 00005000 00005000");
    expect(plc.alarms.slice(1)).toEqual([`FE01 000C ${told("1000", type)}`]);
  });

  test("errors add up, and each goes with its own cause", () => {
    const { cycle, plc, steer } = running(81, undefined, GATEWAY);
    steer("fault endat-error battery", "fault position-error", "clear endat-error");
    cycle("0400 A000");
    expect(plc.alarms).toEqual([
      `FE01 0001 ${told("0800", "7FF7")}`,
      `FE01 0001 ${told("0800", "7FFB")}`,
      `FE01 000C ${told("1800", "7FF7")}`,
    ]);
  });

  test("when it is lost the position stands; without it at power-on the gateway is silent, until it is back", () => {
    const { answers, node, send, state, steer, wait } = running(81, undefined, GATEWAY);
    const identify = () => send(pn.dcp(5, [["FFFF", ""]])).length;
    steer("fault endat-error no-encoder", "set 3");
    answers(RUN, "0208 8000 00005000 00000001");
    expect([steer("power cycle"), identify(), state()]).toEqual([[], 0, "no-encoder"]);
    expect(Object.values(node.status().leds)).toEqual(Array(2).fill({ colour: "red", pattern: "on" }));
    steer("clear");
    expect([wait(0) && identify(), node.status().position]).toEqual([1, 3 * 8192]);
  });

  test("only a gateway has one", () => {
    const { node, simulation } = rig(ENCODER);
    const gateway = simulation.addNode(GATEWAY);
    simulation.command("fault endat-error battery");
    expect([node.status().faults, gateway.status().faults]).toEqual([[], ["endat-error"]]);
    expect(() => node.fault({ name: "endat-error", error: "battery" })).toThrow("has no fault endat-error");
  });
});

describe("parameter access", () => {
  const COMMON = "039A 039D 03C4 03C5 03CB";
  const STATION = "EE48 EE49 EE4A EE4B EE4C FDE8 FDE9 FDEA";

  test.each([
    [964, 0, 2, "0602 01B2 0000"],
    [964, 5, 1, "0601 0001"],
    [965, 0, 0, "0A02 3D2A"],
    [965, 1, 1, "0A01 2A00"],
    [974, 0, 3, "0603 00F0 0027 03E8"],
    [975, 1, 1, "0601 1B63"],
    [975, 5, 3, "0603 0005 8000 0001"],
    [979, 0, 6, "0706 00005111 80000002 00002000 00000000 00000000 00001000"],
    [979, 10, 2, "4401 0003"],
    [
      980,
      0,
      26,
      `061A ${COMMON} 03CC 03CE 03CF 03D3 EA60 EA61 ${STATION} FDEC FDED FDEE FDEF FDF0 FDF1 0000`,
    ],
    [60000, 0, 0, "0801 453B8000"],
    [61000, 0, 0, `0A03 ${ascii("enc")} 00`],
    [61000, 2, 4, "0A04 63000000"],
    [61000, 0, 240, "4401 0015"],
    [61001, 0, 0, "0701 C0A8000A"],
    [61002, 0, 0, `0A06 ${pn.DEVICE.mac}`],
    [61003, 0, 0, "0701 00000000"],
    [61004, 0, 0, "0701 FFFFFF00"],
    [65001, 0, 8, "0408 000C0101 00000032 00000000 00408821 00000000 00008000 00000402 00000000"],
    [
      65001,
      8,
      11,
      `040B 00000000 00002000 02000000 00000003 453B8000 ${be(8192, 8)} ${be(2 ** 25, 8)} ${be(0, 8)}`,
    ],
    [65003, 0, 0, "4401 0000"],
    [65004, 0, 0, "0701 00000022"],
    [65008, 0, 0, `3801 ${be(8192, 8)}`],
    [65009, 0, 0, `3801 ${be(2 ** 25, 8)}`],
  ])("in V4.2, %i[%i], %i elements, reads %s", (number, subIndex, elements, answer) => {
    expect(running().get(number, subIndex, elements)).toBe(join(answer));
  });

  test.each([
    [965, 0, 0, "0A02 3D29"],
    [972, 0, 0, "4401 0000"],
    [979, 1, 2, "0702 80000006 02000000"],
    [980, 0, 18, `0612 ${COMMON} 03CE 03CF 03D3 ${STATION} FDEB 0000`],
    [65001, 0, 7, "0407 000C0101 00000032 00000000 00000031 00000000 00008000 00000401"],
    [65001, 12, 1, "4401 0003"],
    [65003, 0, 4, `3704 ${[0x40101, 0, 2 ** 25, 2 ** 37].map((value) => be(value, 8)).join("")}`],
    [65004, 0, 0, "4401 0000"],
  ])("in V4.1 with 37 bits, %i[%i], %i elements, reads %s", (number, subIndex, elements, answer) => {
    expect(running(84, { version: "00" }, WIDE).get(number, subIndex, elements)).toBe(join(answer));
  });

  test.each([
    [
      "7.3.3 and 7.3.4",
      ["00020101 1000FDE80000 0401 00000064", "00010101 1000FDE80000"],
      "00010101 0401 00000064",
    ],
    ["two writes", ["01020002 1000FDE80000 1000039D0000 0401 00000001 0601 0002"], "01020002"],
    [
      "a write that fails beside two that do not, of which one waits for the memory",
      ["01020003 100003CB0000 1000039A0000 1000039D0000 0601 0001 0601 0052 4201 0002"],
      "01820003 4000 44010001 4000",
    ],
    ["a station's name", ["01020001 1000EE480000 0A02 6162"], "01820001 4401 0001"],
    ["39 reads", [`01010027 ${"1000039A0000".repeat(39)}`], `01010027 ${"06010051".repeat(39)}`],
    ["40 reads", [`01010028 ${"1000039A0000".repeat(40)}`], "01810001 4401 0015"],
    [
      "more than a response holds",
      ["01010003 10E6EE480000 1004EE480000 1000039A0000"],
      `01810003 44010015 0A04656E6300 06010051`,
    ],
    ["972 = 3", ["01020001 100003CC0000 0601 0003", "01010001 100003CC0000"], "01010001 0601 0000"],
  ])("%s", (_what, requests, response) => {
    expect(requests.map(running().pnu).at(-1)).toBe(join(response));
  });

  test("65008 and 65009 scale beyond 32 bits", () => {
    const { answers, pnu, set } = running(
      84,
      { functions: "2A", units: 2 ** 25, range: 2 ** 37 },
      { ...WIDE, shaft: 3000.5 },
    );
    pnu(write64(65008, "38", 10_000_000));
    expect([set(972, "0064"), pnu(write64(65009, "38", 10_000_000 * 2048)), set(972, "0064")]).toEqual([
      "44010014",
      "01020001",
      "",
    ]);
    answers(RUN, `0200 0000 ${be(9_525_000_000, 8)} 00000000 00000000`);
  });

  test("the operating time counts tenths of an hour under power, and is stored with each", () => {
    const disk = memory();
    rig(ENCODER, disk.open).simulation.advance(13 * 60_000);
    expect(running(81, undefined, ENCODER, disk.open).get(65001, 7)).toBe("040100000002");
  });
});
