import { describe, expect, test } from "vitest";
import { be, LOCK, SAP, USER_DATA } from "../../../support/profibus.js";
import { Store } from "../../../../src/storage/store.js";
import { rig } from "../rig.js";

const { class1, class2, extended } = USER_DATA;
const scaled = (range: number, operating = "0A", preset = "") =>
  `00${operating} 00000000 ${be(range, 4)} ${preset}`;

describe("positions", () => {
  test.each([
    ["PNO Class 1 16 bit", class1, "D0D0", "", "61A888B8"],
    ["PNO Class 1 32 bit", class1, "D1D1", "", "000061A8000088B8"],
    ["PNO Class 2 16 bit", class2, "F0D0", "0000", "61A888B8"],
    ["PNO Class 2 32 bit", class2, "F1D1", "00000000", "000061A8000088B8"],
    ["TR-extended 32 bit", extended, "F1D1", "00000000", "000061A8000088B8"],
  ])("%s", (name, userData, identifiers, outputs, inputs) => {
    const { ask, node, start } = rig();
    start(userData, identifiers);
    expect([ask(undefined, outputs), node.status().modules[0]]).toEqual([inputs, name]);
  });

  test.each([
    ["decreasing, in class 1", {}, "0001", 75000],
    ["scaled, rounded down", { shaft: 333.339 }, scaled(7), 2],
    ["scaled and decreasing", { shaft: 333.339 }, scaled(7, "0B"), 5],
    ["not scaled without class 2", {}, scaled(7, "08"), 25000],
    ["at the rod's end", { shaft: 1000 }, scaled(2 ** 24), 2 ** 24],
    ["from whole steps of the rod", { shaft: 0.019 }, scaled(1_000_000), 10],
    ["in steps of 0.005 mm", { step: 0.005 }, class2, 50000],
    ["on a rod of 750 mm", { length: 750 }, scaled(3), 1],
  ])("%s", (_what, settings, userData, position) => {
    const { ask, start } = rig({ magnets: 1, ...settings });
    start(userData, userData.length === 4 ? "D1" : "F1");
    expect(ask(SAP.inputs)).toBe(be(position, 4));
  });

  test("16 bits are the low ones", () => {
    const { ask, start } = rig({ shaft: 700 });
    start(class1, "D0");
    expect(ask(undefined)).toBe(be(70000 - 65536, 2));
  });

  test("twelve magnets, 80 mm apart", () => {
    const { positions, start } = rig({ magnets: 12, length: 880, shaft: 0 });
    start(extended, `F1${"D1".repeat(11)}`);
    expect(positions()).toEqual(Array.from({ length: 12 }, (_, i) => 8000 * i));
  });

  test("the modules show the magnets in their order from the head, and surplus ones are ignored", () => {
    const { positions, start, steer } = rig({ magnets: 3 });
    start();
    steer("magnet 3 set 10");
    expect(positions()).toEqual([1000, 25000]);
    steer("magnet 1 remove");
    expect(positions()).toEqual([1000, 35000]);
  });

  test("a motion is sampled when it is asked for", () => {
    const { positions, start, wait } = rig({ rpm: 100 });
    start();
    wait(123.4);
    expect(positions()).toEqual([26234, 36234]);
  });

  test("jump and freeze act on every magnet, and count answers", () => {
    const { positions, start, steer, wait } = rig({ rpm: 100 });
    start();
    steer("fault jump 5 count 1", "fault freeze count 2");
    wait(1000);
    expect([positions(), positions(), positions()]).toEqual([
      [25005, 35005],
      [25000, 35000],
      [35000, 45000],
    ]);
  });
});

describe("a preset by the outputs", () => {
  test("acts on the rising edge only, and on all magnets", () => {
    const { positions, start, steer } = rig();
    start();
    expect([positions("80000064"), positions("800000C8")]).toEqual([
      [25000, 35000],
      [100, 10100],
    ]);
    steer("set 200");
    expect(positions("800000C8")).toEqual([-4900, 10100]);
  });

  test("has 15 bits in the module of 16", () => {
    const { ask, start } = rig();
    start(class2, "F0D0");
    ask(undefined, "FFFF");
    expect(ask(undefined, "0000")).toBe(`7FFF${be(32767 + 10000, 2)}`);
  });

  test.each([
    [1000, [1000, 1100]],
    [1001, [250, 350]],
  ])("of %i in a range of 1000 gives %j", (value, expected) => {
    const { cause, positions, start } = rig();
    start(scaled(1000));
    positions(be(2 ** 31 + value, 4));
    expect([positions(), cause()]).toEqual([
      expected,
      value > 1000 ? "its value is 1001, expected 0 to 1000" : undefined,
    ]);
  });

  test("is ignored during a position error", () => {
    const { positions, start, steer } = rig();
    start();
    steer("fault position-error count 1");
    positions("80000001");
    expect(positions("80000001")).toEqual([25000, 35000]);
  });

  test("acts again after a new start-up, if its bit is still set", () => {
    const { ask, positions, start, steer } = rig();
    start();
    positions("80000001");
    steer("set 100");
    ask(SAP.prm, "40 0101 0B AAAC 00");
    start();
    positions("80000001");
    expect(positions()).toEqual([1, 25001]);
  });

  test("outlasts new parameters and the power; without class 2 it is neither applied nor changed", () => {
    const { positions, start, steer } = rig();
    start();
    positions("80000000");
    steer("power cycle");
    start("0000 00000000 000186A0");
    expect([positions("80000005"), positions()]).toEqual([
      [25000, 35000],
      [25000, 35000],
    ]);
    start(scaled(1000));
    expect(positions()).toEqual([250 - 25000, 350 - 25000]);
  });

  test("is stored at once, with the magnets' places", () => {
    let file = {};
    const openStore = () => new Store(file, (records, done) => done(void (file = records)));
    const first = rig({}, openStore);
    first.start();
    first.positions("80000007");
    const second = rig({ shaft: undefined }, openStore);
    second.start();
    expect(second.positions()).toEqual([7, 10007]);
  });

  test("under eeprom-error it changes nothing", () => {
    const { node, positions, start, steer } = rig();
    start();
    steer("fault eeprom-error count 1");
    positions("80000007");
    expect([positions(), node.status().faults]).toEqual([[25000, 35000], []]);
    steer("power cycle");
    start();
    expect(positions()).toEqual([25000, 35000]);
  });
});

describe("the preset input", () => {
  test("sets Preset 1 after 30 ms, where the magnet is by then", () => {
    const { positions, start, steer, wait } = rig({ rpm: 100 });
    start(scaled(100_000, "02", "000001F4"));
    steer("input 1");
    wait(29);
    expect(positions()).toEqual([25290, 35290]);
    wait(2);
    expect(positions()).toEqual([510, 10510]);
  });

  test.each([
    [59, -14999],
    [60, 1],
  ])("a second pulse after %i ms leaves %i", (gap, position) => {
    const { positions, start, steer, wait } = rig();
    start();
    steer("input 1");
    wait(gap);
    steer("set 100", "input 1");
    wait(100);
    expect(positions()[0]).toBe(position);
  });

  test.each([class2, scaled(100_000, "00", "00000001")])(
    "does nothing with the parameters %s",
    (userData) => {
      const { cause, node, start, steer, wait } = rig();
      start(userData);
      steer("input 1");
      wait(100);
      expect([node.status().offset, cause()]).toEqual([
        0,
        expect.stringContaining("needs the module TR-extended"),
      ]);
    },
  );

  test("is cut short by the power, and there is no second input", () => {
    const { node, start, steer, wait } = rig();
    start();
    steer("input 1", "power cycle");
    start();
    wait(100);
    expect(node.status().offset).toBe(0);
    expect(() => steer("input 2")).toThrow("node 3 has no preset input 2");
  });
});

describe("the extended diagnosis", () => {
  test.each([
    ["class 1", "0001", "D1", "0A 00 01 07 00002710 0001"],
    ["class 2 switched off", scaled(5, "08"), "F1", "0A 00 00 07 00002710 0001"],
    ["TR-extended with class 2 off", scaled(5, "00", "00000001"), "F1", "0A 00 80 07 00002710 0001"],
  ])("has 16 bytes in %s", (_what, userData, identifiers, block) => {
    expect(rig().start(userData, identifiers)).toBe(`00040002AAAC${block.replaceAll(" ", "")}`);
  });

  test("has 57 in class 2, with the present offset and the operating time of the last Set_Prm", () => {
    const { diagnosis, positions, start, wait } = rig({ serial: 4_294_967_295 });
    wait(2 * 360_000);
    start(scaled(3, "0A", "00000001"));
    wait(360_000);
    positions("80000003");
    const block =
      "33 00 8A 07 13DE4355 0001 00 0001 0000 0000 0110 0100 00000002 00000003 00000000 00000003 00000003";
    expect(diagnosis()).toBe(
      `00040002AAAC${block.replaceAll(" ", "")}${Buffer.from("4294967295").toString("hex")}`,
    );
  });

  test("a measuring step too large for 32 bits is saturated", () => {
    expect(rig({ length: 5000 }).start(scaled(1)).slice(20, 28)).toBe("FFFFFFFF");
  });
});

describe("the position error", () => {
  test.each([
    ["a magnet that is taken away", "magnet 2 remove", "magnet 2 insert"],
    ["one beyond the end", "magnet 2 set 1000.01", "magnet 2 set 350"],
    ["one before the start", "set -0.01", "set 250"],
    ["two closer than 80 mm", "magnet 2 set 329.99", "magnet 2 set 350"],
    ["the fault", "fault position-error", "clear"],
  ])(
    "with %s sets both bits and the alarm, zeroes the inputs, and ends by itself",
    (_what, cause, remedy) => {
      const { diagnosis, positions, priority, start, steer, wait } = rig();
      start();
      wait(360_000);
      steer(cause);
      expect(diagnosis()).toMatch(/^08060002AAAC3301.{38}00000001/);
      expect([positions(), priority()]).toEqual([[0, 0], "0A"]);
      steer(remedy);
      expect([positions(), priority(), diagnosis().slice(0, 16), priority()]).toEqual([
        [25000, 35000],
        "0A",
        "00040002AAAC3300",
        "08",
      ]);
    },
  );

  test("one that came and went between two requests still asks for the diagnosis", () => {
    const { priority, start, steer, wait } = rig();
    start();
    steer("oscillate 50 100ms");
    wait(100);
    expect(priority()).toBe("0A");
  });

  test("more modules than magnets are one, and the log names the flag", () => {
    const { cause, start } = rig();
    expect([start(extended, "F1D1D1").slice(0, 4), cause()]).toEqual([
      "0806",
      expect.stringContaining("--magnets 3"),
    ]);
  });

  test("after a good Set_Prm or Chk_Cfg the diagnosis waits, until the owner has read it", () => {
    const { ask, priority, start } = rig();
    start();
    for (const [sap, data] of [
      [SAP.prm, LOCK + extended],
      [SAP.cfg, "F1D1"],
    ]) {
      ask(sap, data);
      ask(SAP.diag, "", { from: 1 });
      expect([priority(), ask(SAP.diag) && priority()]).toEqual(["0A", "08"]);
    }
  });
});

test("the LEDs follow 8.1", () => {
  const { node, start, steer } = rig();
  const leds = () =>
    Object.values(node.status().leds).map(({ colour, pattern, hz = "" }) =>
      `${colour} ${pattern} ${hz}`.trim(),
    );
  const after = (action: () => unknown) => (action(), leds());
  expect([
    leds(),
    after(() => start(class1, "F1")),
    after(() => start()),
    after(() => steer("magnet 2 remove")),
    after(() => start("")),
    after(() => steer("power off")),
  ]).toEqual([
    ["green on", "red blinking 1"],
    ["green flickering", "red blinking 1"],
    ["green on", "red off"],
    ["green on", "red on"],
    ["green flickering", "red blinking 1"],
    ["green off", "red off"],
  ]);
});

describe("the nameplate", () => {
  test.each([
    [{ address: 2 }, "address: expected a whole number from 3 to 99"],
    [{ address: 100 }, "from 3 to 99"],
    [{ magnets: 12, length: 879 }, "need a length of at least 880 mm"],
    [{ step: 0.001 }, "step: expected 0.01 or 0.005"],
    [{ productCode: 0x10000 }, "product-code: expected a whole number from 0 to 65535"],
    [{ vendorId: 1 }, "vendor-id does not apply to tr-la-profibus"],
    [{ resolution: 4096 }, "resolution does not apply to this model, which has length, magnets or step"],
    [{ set: ["6200=1"] }, "set is a setting of CANopen"],
    [{ nodeId: "unconfigured" }, "cannot be unconfigured"],
  ])("%j is refused", (settings, message) => {
    expect(() => rig(settings)).toThrow(message);
  });

  test("--product-code is the ident number", () => {
    expect(rig({ productCode: 0x1234 }).start(class1, "D1", "80 0101 0B 1234 00").slice(0, 12)).toBe(
      "000400021234",
    );
  });

  test("node-ID and address stand in for each other, and each slave has its own", () => {
    const { simulation } = rig();
    const add = (settings) => simulation.addNode({ model: "tr-la-profibus", ...settings }).status();
    expect(
      [{}, { address: 99 }, { nodeId: 7 }, { nodeId: 1 }, { nodeId: 2, address: 50 }].map(add),
    ).toMatchObject([
      { node: 4, address: 4, serial: 1_000_004 },
      { node: 99, address: 99 },
      { node: 7, address: 7 },
      { node: 1, address: 5 },
      { node: 2, address: 50, serial: 1_000_050 },
    ]);
    expect(() => add({ nodeId: 9, address: 50 })).toThrow("address 50 is given twice");
  });
});

test("the parameters can be looked at, and the status line says who has locked it", () => {
  const { node, simulation, start } = rig();
  start(scaled(4000, "0B"));
  expect([node.read("range"), simulation.command("read modules")]).toEqual([4000, "F1D1"]);
  expect(
    node
      .dictionary()
      .filter(({ changed }) => changed)
      .map(({ object }) => object),
  ).toEqual(["code-sequence", "scaling", "range"]);
  expect(simulation.command("status")).toBe(
    "node 3: data-exchange, address 3, master 2, position 3000 (250 mm, 0 mm/s), position 2600 (350 mm, 0 mm/s), 25 °C",
  );
});
