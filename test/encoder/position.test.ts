import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rig } from "../support/rig.js";

describe("worked values", () => {
  test("2.5 revolutions read 10240, or 16766976 counting down", () => {
    const { configure, read } = rig({ shaft: 2.5 });
    expect([read("6004"), read("6500")]).toEqual([10240, 4]);
    configure(["6000", 0x0005]);
    expect([read("6004"), read("6500")]).toEqual([16766976, 5]);
  });

  test.each([
    [2048, 16777216, 16777216],
    [3600, 10000000, 10000000],
    [3600, 10000001, 10000000],
    [4096, 0, 1048576000],
  ])(
    "6001h = %i and 6002h = %i read back %i, in either order (9.3.2.2)",
    (perRevolution, range, corrected) => {
      const writes: [string, number][] = [
        ["6001", perRevolution],
        ["6002", range],
      ];
      for (const order of [writes, writes.toReversed()]) {
        const { configure, read } = rig();
        configure(...order);
        expect(read("6002")).toBe(corrected);
      }
    },
  );

  test("the linear axis of 9.2.2.2 covers 607682 steps, and then reads its 2000 mm", () => {
    const { configure, read } = rig({ shaft: 148.35986328125 });
    expect(read("6004")).toBe(607682);
    configure(["2000", 1], ["2002", 5521709]);
    expect(read("6004")).toBe(199999);
  });

  test("the 32768 steps in 50 ms of 9.2.6 are 655 steps/ms, in the unit of 9.2.3", () => {
    expect(rig({ rpm: 4800, set: ["6001=8192", "2008=50"] }).read("200A:1")).toBe(655);
  });

  test("with a factor of 50 that is 32768, which saturates in 6030h", () => {
    const { read } = rig({ rpm: 4800, set: ["6001=8192", "2008=50", "2007=50"] });
    expect([read("200A:1"), read("6030:1")]).toEqual([32768, 32767]);
  });

  test("6507h is the example of 9.4.8", () => {
    rig().exchange("601#4007650000000000", "581#4307650002030601");
  });
});

describe("modes and presets", () => {
  test("bit 2 of 6000h always reads 1, and a reserved bit is refused", () => {
    const { read, write } = rig();
    expect([write("6000", 0), read("6000"), write("6000", 2), write("6000", 0x8004)]).toEqual([
      "ok",
      4,
      "06090030",
      "06090030",
    ]);
  });

  test("the other mode's objects can be read but not written, and 6500h follows the active one", () => {
    const { configure, read, write } = rig();
    expect(["2001", "2002", "2003", "2004"].map((object) => write(object, 1))).toEqual(
      Array(4).fill("08000021"),
    );
    configure(["2000", 1], ["2001", 1]);
    expect(["6000", "6001", "6002"].map((object) => write(object, 4))).toEqual(Array(3).fill("08000021"));
    expect([read("6000"), read("6500")]).toEqual([4, 5]);
  });

  test("a preset sets the offset, which later changes keep", () => {
    const { configure, read, steer } = rig({ shaft: 2.5 });
    configure(["6003", 240]);
    expect([read("6004"), read("6003"), read("6509", "signed")]).toEqual([240, 240, -10000]);
    configure(["6001", 8192]);
    expect(read("6004")).toBe(10480);
    steer("set 0");
    expect(read("6004")).toBe(16777216 - 10000);
  });

  test("a single-turn encoder wraps with each revolution", () => {
    const { read } = rig({ singleTurn: true, resolution: 32768, shaft: 3.25 });
    expect(["1000", "6004", "6501", "6502"].map((object) => read(object))).toEqual([
      0x0001_0196, 1024, 32768, 1,
    ]);
  });
});

describe.each(["tr-c582", "cia406"] as const)("a single-turn %s", (model) => {
  test.each([[[]], [["6001=1000"]], [["6001=1000", "6002=300", "6000=5", "6003=7"]]])(
    "reads the same at the same angle, with %j",
    (set) => {
      const { read, steer, warnings } = rig({ model, singleTurn: true, set });
      const at = (...commands: string[]) => commands.map(steer) && read("6004");
      const half = at("set 0.5");
      expect([at("set 1.5"), at("set -7.5"), at("power off", "set 9000.5", "power on")]).toEqual([
        half,
        half,
        half,
      ]);
      expect(warnings).toEqual([]);
    },
  );

  test("reads 500 of 1000 at one and a half revolutions", () => {
    expect(rig({ model, singleTurn: true, shaft: 1.5, set: ["6001=1000"] }).read("6004")).toBe(500);
  });
});

test.each([
  [100_000_000, 0],
  [-100_000_000, 0],
  [999_999_999.5, 0x80_0000],
  [100_000_000 + 3 * 2 ** -26, 0],
  [999_999_999 + 2 ** -23, 2],
])("at %d revolutions the finest element is exact, and reads %i within the revolution", (shaft, steps) => {
  expect(rig({ model: "cia406", resolution: 2 ** 24, shaft }).read("6004") % 2 ** 24).toBe(steps);
});

describe("against a plain big-integer reference", () => {
  const floorDivide = (a: bigint, b: bigint) => (a - (((a % b) + b) % b)) / b;
  const wrap = (a: bigint, range: bigint) => ((a % range) + range) % range;
  const gcd = (a: number, b: number) => (b === 0 ? a : gcd(b, a % b));
  const steps = fc
    .integer({ min: -(2 ** 31), max: 2 ** 31 - 1 })
    .chain((high) => fc.constantFrom(high, high * 1024 + 7, high >> 18));
  const range = fc.oneof(
    fc.constant(0),
    fc.integer({ min: 16, max: 100_000 }),
    fc.nat(2 ** 31 - 9).map((half) => 2 * half + 17),
  );
  const common = {
    down: fc.boolean(),
    presetShare: fc.double({ min: 0, max: 0.999, noNaN: true }),
    at: steps,
    later: fc.array(steps, { maxLength: 4 }),
  };

  function compare(
    encoder,
    gear: { range: bigint; numerator: bigint; denominator: bigint },
    { down, presetShare, at, later },
  ) {
    const plain = (raw: number) =>
      floorDivide(BigInt(raw) * gear.range * gear.denominator, 8192n * gear.numerator) * (down ? -1n : 1n);
    const preset = BigInt(Math.floor(presetShare * Number(gear.range)));
    encoder.node.shaft.set(at / 8192);
    expect(encoder.read("6004")).toBe(Number(wrap(plain(at), gear.range)));
    encoder.configure(["6003", preset]);
    for (const raw of [at, ...later]) {
      encoder.node.shaft.set(raw / 8192);
      expect(encoder.read("6004")).toBe(Number(wrap(preset - plain(at) + plain(raw), gear.range)));
    }
  }

  test("in TR mode, for any gear, direction, preset and travel", () => {
    const gears = fc.record({
      range,
      numerator: fc.integer({ min: 1, max: 256000 }),
      denominator: fc.integer({ min: 1, max: 16384 }),
      ...common,
    });
    const property = fc.property(gears, (c) => {
      const encoder = rig();
      encoder.configure(
        ["2000", 1],
        ["2001", Number(c.down)],
        ["2002", c.range],
        ["2003", c.numerator],
        ["2004", c.denominator],
      );
      compare(
        encoder,
        {
          range: BigInt(c.range || 2 ** 32),
          numerator: BigInt(c.numerator),
          denominator: BigInt(c.denominator),
        },
        c,
      );
    });
    fc.assert(property, { seed: 406, numRuns: 300 });
  });

  test("in CiA mode, with the correction found by counting down", () => {
    const property = fc.property(
      fc.record({ range, perRevolution: fc.integer({ min: 1, max: 8192 }), ...common }),
      (c) => {
        let corrected = Math.min(c.range || 2 ** 32, 256000 * c.perRevolution);
        while (corrected / gcd(corrected, c.perRevolution) > 256000) corrected--;
        const encoder = rig();
        encoder.configure(["6000", Number(c.down)], ["6001", c.perRevolution], ["6002", c.range]);
        expect(encoder.read("6002")).toBe(corrected);
        compare(
          encoder,
          { range: BigInt(corrected), numerator: BigInt(corrected), denominator: BigInt(c.perRevolution) },
          c,
        );
      },
    );
    fc.assert(property, { seed: 582, numRuns: 300 });
  });

  test("an endless axis makes no jump at the physical 4096 revolutions, and has not drifted after a month", () => {
    const { read, simulation } = rig({
      shaft: 4095,
      rpm: 60,
      set: ["2000=1", "2002=3600", "2003=10", "2004=3"],
    });
    // 1080 steps a revolution: 4095 revolutions are 1228.5 rounds.
    const positions = [0, 1, 2].map(() => [read("6004"), simulation.advance(1000)][0]);
    expect(positions).toEqual([1800, 2880, 360]);
    simulation.advance(30 * 86_400_000 - 3000);
    expect(read("6004")).toBe(1800);
  });
});

describe("travel without power (9.2.2)", () => {
  const after = (travel: number, set: string[]) => {
    const encoder = rig({ shaft: 4000, set });
    for (const command of ["power off", `set ${4000 + travel}`, "power on"]) encoder.steer(command);
    return encoder;
  };
  const oddGear = ["2000=1", "2002=3000", "2003=3000"];

  test.each([512, -512])("%i revolutions are recovered with any gear", (travel) => {
    const { read, warnings } = after(travel, oddGear);
    expect([read("6004"), warnings]).toEqual([(4000 + travel) % 3000, []]);
  });

  test("any travel is recovered with a power of two", () => {
    const { read, warnings } = after(10_000, ["2000=1", "2002=1024", "2003=1024"]);
    expect([read("6004"), warnings]).toEqual([14_000 % 1024, []]);
  });

  test("with another gear a whole physical range goes unseen, and the log says so", () => {
    const { read, warnings, steer } = after(4096, oddGear);
    expect([read("6004"), warnings.length]).toEqual([1000, 1]);
    steer("power cycle");
    expect([read("6004"), warnings.length]).toEqual([1000, 1]);
  });
});

describe("speed", () => {
  test.each([
    [8, 2],
    [13, 81],
    [18, 2621],
    [100, 40],
    [101, 409],
    [102, 4096],
    [103, 40960],
    [200, 600],
    [201, 10],
  ])("600 rpm in unit %i read %i, and are cut toward zero in both directions", (unit, value) => {
    // In 25 ms the shaft covers exactly 2048 steps.
    const set = [`2005=${unit}`, "2008=25"];
    expect(rig({ rpm: 600, set }).read("200A:1", "signed")).toBe(value);
    expect(rig({ rpm: 600, set: [...set, "6000=1"] }).read("200A:1", "signed")).toBe(-value);
  });

  test.each([0, 1e8, -1e8])("it counts whole physical steps (9.2.6), from %i revolutions on too", (shaft) => {
    const { read, steer, wait } = rig({ shaft, set: ["6001=8192", "2005=103", "2008=1"] });
    steer("spin 1");
    // 1 rpm is 136.5 steps a second. The 14th step comes at 102.5 ms.
    wait(99);
    expect([1, 1, 1, 1, 1].map((time) => wait(time) && read("200A:1"))).toEqual([0, 0, 0, 1000, 0]);
  });

  test.each([
    ["in turns of 5 and 15 ms", [5, 15]],
    ["in bursts", [0, 0, 30]],
    ["more slowly than the integration time", [400]],
  ])("positions of 60 rpm that are fed %s read 60", (_how, gaps) => {
    const { read, simulation, steer, wait } = rig({ set: ["2005=200", "2008=125"] });
    const speeds = new Set();
    for (const gap of Array(60).fill(gaps).flat()) {
      wait(gap / 2);
      if (simulation.now > 800) speeds.add(read("6030:1"));
      wait(gap / 2);
      steer(`feed ${simulation.now / 1000}`);
      if (simulation.now > 800) speeds.add(read("6030:1"));
    }
    expect([...speeds, wait(1125) && read("6030:1")]).toEqual([60, 0]);
  });

  test("a speed that is fed beside the position counts in its place", () => {
    const { read, steer, wait } = rig({ set: ["2005=200", "2008=125"] });
    for (let i = 0; i < 20; i++) wait(steer("feed 0 120") && 10);
    expect(read("6030:1")).toBe(120);
  });

  test("it is the mean over the integration time, or at 0 the true speed", () => {
    const { configure, read, steer, wait } = rig({ set: ["2005=200", "2008=100"] });
    steer("spin 1200");
    wait(25);
    expect(read("6030:1")).toBe(300);
    configure(["2008", 0]);
    expect(read("6030:1")).toBe(1200);
  });

  test("a wrap and a preset cause no spike", () => {
    const { configure, read, wait } = rig({ shaft: 4095.99, rpm: 120, set: ["2005=200", "2008=125"] });
    wait(10);
    configure(["6003", 5_000_000]);
    expect(read("6030:1")).toBe(120);
  });

  test("both objects saturate at both ends", () => {
    const { read } = rig({ rpm: -900_000, set: ["2005=103", "2007=1000"] });
    expect([read("200A:1"), read("6030:1")]).toEqual([0x8000_0000, 0x8000]);
  });
});
