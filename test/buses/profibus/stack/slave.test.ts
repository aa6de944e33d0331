import { describe, expect, test } from "vitest";
import { LOCK, SAP, USER_DATA } from "../../../support/profibus.js";
import { rig } from "../rig.js";

const { class1, class2, extended } = USER_DATA;
const WAITING = "020500FFAAAC";
const OTHER = { from: 1 };

describe("start-up", () => {
  test("parameters, then modules, then data", () => {
    const { ask, diagnosis, state } = rig();
    expect([state(), diagnosis()]).toEqual(["wait-prm", WAITING]);
    ask(SAP.prm, LOCK + class1);
    expect([state(), diagnosis(), ask(undefined)]).toEqual(["wait-cfg", "02040002AAAC", "refused"]);
    ask(SAP.cfg, "D1");
    expect([state(), diagnosis().slice(0, 12), ask(undefined)]).toEqual([
      "data-exchange",
      "00040002AAAC",
      "000061A8",
    ]);
  });

  test("both LEDs flash while it boots", () => {
    const { node, steer, wait } = rig({ bootTime: 500 });
    const patterns = () => Object.values(node.status().leds).map(({ pattern }) => pattern);
    wait(499);
    expect(patterns()).toEqual(["blinking", "blinking"]);
    wait(1);
    expect(patterns()).toEqual(["on", "blinking"]);
    steer("power cycle", "power off");
    expect(patterns()).toEqual(["off", "off"]);
  });

  test("min Tsdr is 11 again after a power cycle", () => {
    const { ask, node, steer } = rig();
    ask(SAP.prm, "00 0101 20 AAAC 00");
    steer("power cycle");
    expect(node.read("min-tsdr")).toBe(11);
  });

  test("Chk_Cfg before Set_Prm is acknowledged, and changes nothing", () => {
    const { ask, cause, diagnosis } = rig();
    expect([ask(SAP.cfg, "F1"), diagnosis()]).toEqual(["E5", WAITING]);
    expect(cause()).toContain("expected Set_Prm");
  });

  test.each([
    ["another ident", `80 0101 0B AAAB 00 ${class1}`, "the ident number is AAABh, expected AAACh"],
    ["no user data", LOCK, "it has 7 bytes, expected 9 (PNO Class 1), 17 (PNO Class 2) or 21 (TR-extended)"],
    ["a byte too many", `${LOCK}${extended}00`, "it has 22 bytes"],
    ["half its standard bytes", "800101", "it has 3 bytes, expected 7"],
    ["DP-V1 in byte 8", `${LOCK} 8000`, "byte 8 is 80h"],
    ["bit 3 of byte 8", `${LOCK} 0800`, "byte 8 is 08h"],
    ["a watchdog factor of 0", `88 0100 0B AAAC 00 ${class1}`, "the factors 1 and 0"],
    [
      "a range of 0",
      `${LOCK} 000A 00000000 00000000`,
      "the total measuring range is 0, expected 1 to 16777216",
    ],
    ["a range above 2^24", `${LOCK} 000A 00000000 01000001`, "is 16777217"],
    [
      "Preset 1 above the scaled range",
      `${LOCK} 000A 00000000 00000064 00000065`,
      "Preset 1 is 101, expected at most the range, 100",
    ],
    ["Preset 1 above the rod", `${LOCK} 0002 00000000 00FFFFFF 000186A1`, "Preset 1 is 100001"],
  ])("Set_Prm with %s is Prm_Fault, and the log says why", (_what, data, cause) => {
    const { ask, diagnosis, said, start } = rig();
    start();
    expect([ask(SAP.prm, data), diagnosis()]).toEqual(["E5", "420500FFAAAC"]);
    expect(said.at(-1)).toMatchObject({
      message: "Set_Prm was refused",
      master: 2,
      sent: data.replaceAll(" ", ""),
      cause: expect.stringContaining(cause),
    });
  });

  test.each([
    ["bits 0 and 1 of byte 8", "0300", "D1"],
    ["bits that class 1 lacks", "00FE", "D1"],
    ["unlisted bits and bytes 10 to 13", "00F6 12345678 000186A0", "F1"],
    ["a range of 0 without scaling", "0002 00000000 00000000", "F0"],
    ["a range of 0 with scaling but no class 2", "0008 00000000 00000000", "F1"],
    ["the default range on 16 bits", class2, "F0"],
    ["65536 scaled steps on 16 bits", "000A 00000000 00010000", "F0"],
    ["2^24 steps, and as much in Preset 1", "000A 00000000 01000000 01000000", "F1"],
    ["any Preset 1 without class 2", "0000 00000000 000186A0 FFFFFFFF", "F1"],
  ])("it starts with %s", (_what, userData, identifiers) => {
    expect(rig().start(userData, identifiers).slice(0, 4)).toBe("0004");
  });

  test.each([
    [
      class1,
      "F1",
      "the first identifier is F1h, expected D0h (PNO Class 1 16 bit) or D1h (PNO Class 1 32 bit)",
    ],
    [class2, "D1", "expected F0h (PNO Class 2 16 bit) or F1h"],
    [extended, "F0", "expected F1h (TR-extended 32 bit) after a Set_Prm of 21 bytes"],
    [extended, "", "it has no identifier"],
    [class2, "F0D1", "identifier 2 is D1h, expected D0h (Additional magnet 16 bit)"],
    [class2, "F1D1F1", "identifier 3 is F1h, expected D1h"],
    [class1, "D0".repeat(13), "it has 13 modules, expected at most 12"],
    ["000A 00000000 00010001", "F0", "is 65537, expected at most 65536"],
  ])("after %s, the identifiers %j are Cfg_Fault", (userData, identifiers, words) => {
    const { cause, start } = rig();
    expect([start(userData, identifiers), cause()]).toEqual(["060500FFAAAC", expect.stringContaining(words)]);
  });

  test("a fault bit stays until its own service succeeds", () => {
    const { ask, diagnosis, start } = rig();
    start(class1, "F1");
    ask(SAP.prm, LOCK);
    expect(diagnosis()).toBe("460500FFAAAC");
    ask(SAP.prm, LOCK + class1);
    expect(diagnosis()).toBe("06040002AAAC");
    ask(SAP.cfg, "D1");
    expect(diagnosis().slice(0, 4)).toBe("0004");
  });

  test("Get_Cfg gives the last good list, to anyone and always", () => {
    const { ask, start, steer } = rig({ magnets: 3 });
    expect(ask(SAP.getCfg, "", OTHER)).toBe("F1D1D1");
    start(class1, "D0D0");
    ask(SAP.cfg, "D0D1");
    expect(ask(SAP.getCfg)).toBe("D0D0");
    steer("power cycle");
    expect(ask(SAP.getCfg)).toBe("F1D1D1");
  });

  test("in data exchange new parameters act at once, unless they no longer fit the modules", () => {
    const { ask, positions, start, state } = rig();
    start();
    ask(SAP.prm, `${LOCK} 0003 00000000 000186A0`);
    expect(positions()).toEqual([75000, 65000]);
    ask(SAP.cfg, "F1");
    expect(positions()).toEqual([75000]);
    ask(SAP.prm, LOCK + class1);
    expect(state()).toBe("wait-cfg");
  });

  test("outputs of the wrong length are refused, and end the data exchange", () => {
    const { ask, cause, diagnosis, start } = rig();
    start();
    expect([ask(undefined, "0000"), diagnosis(), cause()]).toEqual([
      "refused",
      WAITING,
      expect.stringContaining("2 bytes of output, expected 4"),
    ]);
  });

  test.each([SAP.setAddress, 51, 54, 63])("SAP %i is refused", (sap) => {
    const { ask, start } = rig();
    start();
    expect(ask(sap, "04AAAC00")).toBe("refused");
  });

  test("inputs and outputs can be read by anyone, in data exchange only", () => {
    const { ask, positions, start } = rig();
    const both = () => [ask(SAP.inputs, "", OTHER), ask(SAP.outputs, "", OTHER)];
    expect(both()).toEqual(["refused", "refused"]);
    start();
    positions("00001234");
    expect(both()).toEqual(["000061A8000088B8", "00001234"]);
    start(class1, "D0");
    expect(both()).toEqual(["61A8", "E5"]);
  });
});

describe("the lock", () => {
  test("keeps another master from all but looking", () => {
    const { ask, cause, positions, start } = rig();
    start();
    const tries = [
      [SAP.prm, LOCK + class1],
      [SAP.prm, "00"],
      [SAP.prm, `40 0101 0B AAAC 00`],
      [SAP.cfg, "D0"],
      [undefined, "00"],
    ];
    expect(tries.map(([sap, data]) => ask(sap, data, OTHER))).toEqual(["E5", "E5", "E5", "E5", "refused"]);
    expect([cause(), ask(SAP.diag, "", OTHER).slice(0, 8), positions()]).toEqual([
      expect.stringContaining("master 2 has locked"),
      "00040002",
      [25000, 35000],
    ]);
  });

  test.each(["40", "C0"])("ends with the status %s, and another master can then start it", (status) => {
    const { ask, diagnosis, node, start } = rig();
    start();
    ask(SAP.prm, `${status} 0101 0B AAAC 00 ${extended}`);
    expect(diagnosis()).toBe(WAITING);
    ask(SAP.prm, LOCK + class1, OTHER);
    expect(node.status().master).toBe(1);
  });

  test("with neither lock nor unlock only min Tsdr counts", () => {
    const { ask, node, positions, start } = rig();
    ask(SAP.prm, `00 0101 20 AAAC 00 ${class1}`);
    expect([node.status().state, node.read("min-tsdr")]).toEqual(["wait-prm", 32]);
    start();
    ask(SAP.prm, "08 0000 00 1234 00 FFFF");
    expect([positions(), node.read("min-tsdr")]).toEqual([[25000, 35000], 11]);
  });
});

describe("the watchdog", () => {
  test.each([
    ["00", 60],
    ["04", 6],
  ])("with byte 8 = %s and the factors 2 and 3 lasts %i ms", (chip, time) => {
    const { cause, diagnosis, start, state, wait } = rig();
    expect(start(`${chip}00`, "D1", "88 0203 0B AAAC 00").slice(0, 4)).toBe("000C");
    wait(time - 0.001);
    expect(state()).toBe("data-exchange");
    wait(0.001);
    expect([diagnosis(), cause()]).toEqual([WAITING, expect.stringContaining(`for ${time} ms`)]);
  });

  test.each([
    [2, "data-exchange"],
    [1, "wait-prm"],
  ])("requests of master %i leave it in %s", (from, expected) => {
    const { ask, start, state, wait } = rig();
    start(class1, "D1", "88 0203 0B AAAC 00");
    for (let i = 0; i < 5; i++) {
      wait(40);
      ask(SAP.diag, "", { from });
    }
    expect(state()).toBe(expected);
  });

  test("runs from Set_Prm on, and ends with parameters that have none", () => {
    const { ask, state, wait } = rig();
    ask(SAP.prm, `88 0101 0B AAAC 00 ${class1}`);
    wait(10);
    expect(state()).toBe("wait-prm");
    ask(SAP.prm, `88 0101 0B AAAC 00 ${class1}`);
    ask(SAP.prm, LOCK + class1);
    wait(1e6);
    expect(state()).toBe("wait-cfg");
  });
});

describe("Global_Control", () => {
  function controlled(standard = "B0 0101 0B AAAC 05") {
    const bench = rig();
    bench.start(extended, "F1", standard);
    const control = (data: string, options = {}) =>
      expect(bench.ask(SAP.control, data, { to: 127, control: "46", ...options })).toBe("nothing");
    return { ...bench, control };
  }

  test("each freeze samples the inputs anew, and unfreeze wins", () => {
    const { control, diagnosis, positions, steer } = controlled();
    control("0800");
    steer("set 100");
    expect([positions(), diagnosis().slice(0, 4)]).toEqual([[25000], "0014"]);
    control("0800");
    steer("set 50");
    expect(positions()).toEqual([10000]);
    control("0C00");
    expect([positions(), diagnosis().slice(0, 4)]).toEqual([[5000], "0004"]);
  });

  test.each([
    ["2000", "0024"],
    ["1000", "0004"],
    ["3000", "0004"],
  ])("after sync the outputs wait for %s", (order, status) => {
    const { ask, control, diagnosis, positions } = controlled();
    control("2000");
    positions("80000007");
    expect([positions("80000007"), ask(SAP.outputs)]).toEqual([[25000], "00000000"]);
    control(order);
    expect([positions("80000007"), diagnosis().slice(0, 4)]).toEqual([[7], status]);
  });

  test("clear sets the outputs to 0, so a preset bit that is still set acts again", () => {
    const { ask, control, positions, steer } = controlled();
    positions("80000007");
    steer("set 100");
    control("0200");
    expect(ask(SAP.outputs)).toBe("00000000");
    positions("80000007");
    expect(positions()).toEqual([7]);
  });

  test.each([
    ["one of its groups", "0806", {}, true],
    ["its own address", "0800", { to: 3 }, true],
    ["other groups", "080A", {}, false],
    ["another master", "0800", OTHER, false],
    ["three bytes", "080000", {}, false],
  ])("with %s a freeze counts: %s", (_what, data, options, counts) => {
    const { control, node } = controlled();
    control(data, options);
    expect(node.status().frozen).toBe(counts);
  });

  test.each([
    ["A0", { synced: true, frozen: false }],
    ["90", { synced: false, frozen: true }],
  ])("with the status %s in Set_Prm, only that mode is entered, and a new start ends it", (status, modes) => {
    const { ask, control, node, start } = controlled(`${status} 0101 0B AAAC 00`);
    control("2800");
    expect(node.status()).toMatchObject(modes);
    ask(SAP.cfg, "00");
    start();
    expect(node.status()).toMatchObject({ synced: false, frozen: false });
  });
});
