import { cpSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { bus } from "../../../../src/buses/profibus/bus.js";
import { gsdOf } from "../../../../src/buses/profibus/description/gsd.js";
import { fromGsd } from "../../../../src/buses/profibus/models/from-gsd/model.js";
import { createSimulation, startSimulator } from "../../../../src/index.js";
import { shortfalls } from "../../../scripts/support.js";
import { vencoder } from "../../../support/command.js";
import { frame, request, SAP } from "../../../support/profibus.js";
import { scratchFile, scratchFolder } from "../../../support/scratch.js";
import { listener } from "../../../support/tracing.js";
import { fieldsAt, plain, ROTARY } from "../gsd-files.js";
import { rig } from "../rig.js";

const slow = { tags: "slow" };
const LOCK = "80 0101 0B 4711 00";
const OWN = gsdOf(bus.describe(bus.model({})));
const class2 = (bits = "0A", units = "000003E8", range = "00000FA0", filter = "03") =>
  `00${bits} ${units} ${range} ${filter} 00000000000000`;
/** 3600 steps in 10/3 revolutions, which are 1080 in each. */
const gear = ({ bits = "02", code = "01", turns = "0000000A" } = {}) =>
  `00${bits} FE 00000E10 ${turns} 0003 ${code} 00000007 00`;
const notesOf = (gsd, nameplate = {}) =>
  fromGsd(gsd, nameplate).findings.map(({ verdict, item, note }) => `${verdict}: ${item}: ${note}`);

/** The shaft stands at 2.25 revolutions. */
function shaft(settings = {}) {
  const own = rig({ model: undefined, magnets: undefined, gsd: ROTARY, shaft: 2.25, ...settings });
  return {
    ...own,
    start: (userData: string, identifiers = "F1") => own.start(userData, identifiers, LOCK),
    inputs: (outputs = "00000000") => own.ask(undefined, outputs),
  };
}

describe("a rotary encoder", () => {
  test("starts with 1000 steps in each of 4 revolutions, and shows them in its diagnosis", () => {
    const { send } = shaft();
    const setPrm = "681E1E6883826D3D3E8001010B471100000A000003E800000FA003000000000000007916";
    expect(send(setPrm, "6806066883825D3E3EF1CF16")).toEqual(["E5", "E5"]);
    expect(send("6805056883827D3C3EFC16")).toEqual([
      frame(
        "8283083E3C 000400024711 33 00 0A 01 00002000 1000 00 0011 0000 0000 0110 0100 00000000" +
          "00000000 00000000 000003E8 00000FA0 30303031303030303033",
      ),
    ]);
    expect(send("6807076803025D000000006216")).toEqual(["68070768020308000008CADF16"]);
  });

  test.each([
    ["unscaled, 18432", class2("02"), "F1", "00004800"],
    ["decreasing, 4000 - 2250", class2("0B"), "F1", "000006D6"],
    ["past a range of 2000, 250", class2("0A", "000003E8", "000007D0"), "F1", "000000FA"],
    ["with class 2 off, unscaled", class2("08"), "F1", "00004800"],
    ["in 16 bits", class2(), "F0", "08CA"],
    ["in class 1 and decreasing, the low word of 2^25 - 18432", "0001", "D0", "B800"],
    ["through the gear, 2430, and zeros after it", gear(), "F1D1", "0000097E00000000"],
    ["in Gray code", gear({ code: "00" }), "F1D1", "00000DC100000000"],
    ["in cut Gray code, that of 2430 + 248", gear({ code: "02" }), "F1D1", "00000F4D00000000"],
  ])("gives its position %s", (_name, userData, identifiers, expected) => {
    const { start, inputs } = shaft();
    start(userData, identifiers);
    expect(inputs({ D0: "", F0: "0000" }[identifiers])).toBe(expected);
  });

  test("is preset within its range, wraps from there, and keeps that without power", () => {
    const { start, inputs, steer, cause } = shaft();
    start(class2());
    expect([inputs("80000FA0"), inputs(), cause()]).toEqual([
      "000008CA",
      "000008CA",
      "its value is 4000, expected 0 to 3999",
    ]);
    expect([inputs("80000F3C"), inputs()]).toEqual(["000008CA", "00000F3C"]);
    steer("power off", "set 2.75", "power on");
    start(class2());
    // 3900 + 500 - 4000
    expect(inputs()).toBe("00000190");
  });

  test("a maker's mode takes presets with a short diagnosis too, and from its second input", () => {
    const { start, inputs, steer, wait } = shaft();
    expect(start(gear({ bits: "00" }), "F1D1")).toBe("0004000247110A000A01000020001000");
    inputs("80000064");
    expect(inputs()).toBe("0000006400000000");
    steer("input 2");
    wait(31);
    expect(inputs()).toBe("0000000700000000");
  });

  test("gives the speed where the module's name or --bind says so, signed like the position", () => {
    const { start, inputs } = shaft({ rpm: 300, bind: ["getriebe, input 2=speed"] });
    start(class2("0B"), "F1D0");
    expect(inputs()).toBe("000006D6FED4");
    start(gear(), "F1D1");
    expect(inputs()).toBe("0000097E0000012C");
  });

  test("keeps a field that it does not know, to be read back", () => {
    const { start, node } = shaft();
    start(class2("0A", "000003E8", "00000FA0", "05"));
    expect([node.read("filter"), node.read("range")]).toEqual([5, 4000]);
    start(gear().replace("FE", "9C"), "F1D1");
    expect([node.read("korrektur"), node.read("range")]).toEqual([-100, 3600]);
  });

  test.each([
    ["Filter is 2, expected 1, 3 or 5", class2("02", "00000000", "00000000", "02"), "F1"],
    ["per revolution is 8193, expected 1 to 8192", class2("0A", "00002001"), "F1"],
    ["range is 33554433, expected 1 to 33554432", class2("0A", "00002000", "02000001"), "F1"],
    [
      "range is 4097, expected at most 1 steps x 4096 revolutions",
      class2("0A", "00000001", "00001001"),
      "F1",
    ],
    [
      "it asks for 10800 steps in a revolution, and the encoder has 8192",
      gear({ turns: "00000001" }),
      "F1D1",
    ],
    ["identifier 2 is D1h, expected none after Klasse 2, 32 Bit", class2(), "F1D1"],
    ["the first identifier is C3h", class2(), "C3C1C5FD0051"],
  ])("refuses a start-up, as %s", (words, userData, identifiers) => {
    const { start, state, said } = shaft();
    start(userData, identifiers);
    expect([state(), said[0].cause]).toEqual(["wait-prm", expect.stringContaining(words)]);
  });

  test("reports a position error, and a memory error that leaves its inputs valid", () => {
    const { start, inputs, steer, diagnosis } = shaft();
    start(class2());
    steer("fault eeprom-error");
    expect([inputs(), diagnosis().slice(0, 16)]).toEqual(["000008CA", "0804000247113310"]);
    steer("fault position-error");
    expect([inputs(), diagnosis().slice(0, 16)]).toEqual(["00000000", "0806000247113311"]);
  });

  test("takes the bit of fail-safe, and then no outputs, only where its file offers that", () => {
    const outcomes = ["Fail_Safe=1", ""].map((keyword) => {
      const { start, inputs } = shaft({ gsd: plain(keyword) });
      start("400A 00001000 00001000");
      return inputs("");
    });
    expect(outcomes).toEqual(["00000400", "refused"]);
  });
});

describe("recognition", () => {
  test("the findings give the sign of each thing", () => {
    expect(notesOf(ROTARY)).toEqual(
      expect.arrayContaining([
        "recognised: its steps in a revolution: 8192, by the limit of units; see --resolution",
        "recognised: its revolutions: 4096, by the limit of range; see --revolutions",
        "recognised: Gesamtauflösung (high) + Gesamtauflösung (low): range, by its text; bytes 14 to 15 and bytes 16 to 17; 1 to 33554432",
        "only kept: Filter: as filter, with no effect; byte 18; 1 to 5",
        "not simulated: Getriebe, input 2: 4 bytes of zeros; see --bind",
        "not simulated: Standard: it needs DP-V2, as its identifier names a PROFIdrive telegram",
        "not simulated: Set_Slave_Add_supp: Set_Slave_Add is refused; give --address",
      ]),
    );
  });

  const foreign = fieldsAt(
    [1, "Sens", "Bit(0) 0 0-1"],
    [2, "Pas a", "Unsigned16 0 0-0"],
    [4, "Pas b", "Unsigned16 4096 1-4096"],
  );
  test.each([
    ["no fields", "", "no field: units, by the profile's place"],
    ["texts in another language", foreign, "Pas a + Pas b: units, by the profile's place"],
  ])("with %s the profile's places hold", (_name, fields, note) => {
    const { start, inputs } = shaft({ gsd: plain(fields) });
    // 4096 steps in a range of 4096 make it a single-turn encoder.
    expect(start("000B 00000064 00000064").slice(12, 32)).toBe("33000B00000010000001");
    expect(inputs()).toBe("0000004B");
    expect(notesOf(plain(fields)).join()).toContain(note);
  });

  test("--bind ties halves whose texts tell nothing, and takes a meaning away", () => {
    const fields = fieldsAt(
      [1, "Code sequence", "Bit(0) 0 0-1"],
      [2, "X low", "Unsigned16 4096 0-65535"],
      [4, "X high", "Unsigned16 0 0-16"],
      [6, "Y", "Unsigned32 4096 1-4096"],
    );
    const bind = ["X low=range", "X high=range", "Y=units", "Code sequence=none"];
    const { start, inputs } = shaft({ gsd: plain(fields), bind });
    start("0001 00C8 0000 00000064");
    expect(inputs()).toBe("00000019");
  });

  test("flags win over the file's resolution", () => {
    const { start } = shaft({ resolution: 1024, revolutions: 16 });
    expect(start("0000", "D0").slice(12)).toBe("0A000001000004000010");
  });

  test("a linear encoder is told by its name, and spreads the range over its length", () => {
    const { start, inputs } = shaft({
      gsd: plain('Info_Text="Linear encoder"'),
      shaft: 250,
      resolution: 1000,
    });
    expect(start("0002 00000000 00000000").slice(12, 28)).toBe("33000207000003E8");
    expect(inputs()).toBe("0003D090");
    start("000A 00000000 00000FA0");
    expect(inputs()).toBe("000003E8");
  });

  test.each([
    [
      'it describes no encoder: "Plain" is not of Slave_Family 7',
      { gsd: plain().replace("Family=7", "Family=3") },
    ],
    ['of "Class 4", it needs DP-V2', { gsd: plain().replace("Class 2", "Class 4") }],
    ['has a field or a further input "Filtre"', { gsd: ROTARY, bind: ["Filtre=units"] }],
    ['"Filter" takes 1 to 5, and so cannot be scaling', { gsd: ROTARY, bind: ["Filter=scaling"] }],
    ["give that with --gsd", { model: "tr-la-profibus", bind: ["Filter=units"] }],
  ])("it is refused with: %s", (message, settings) => {
    expect(() => createSimulation().addNode(settings)).toThrow(message);
  });
});

describe("our own tools", () => {
  test("the master starts class 2, or the module that has the given parameters", async () => {
    const node = createSimulation().addNode({ gsd: ROTARY, shaft: 2.25 });
    const encoder = await node.connect({ parameters: { units: 1000, range: 4000 } });
    expect([await encoder.position(), await encoder.preset(7), await encoder.read("filter")]).toEqual([
      2250, 7, 3,
    ]);
    await encoder.disconnect();
    const geared = await node.connect({ parameters: { numerator: 5 } });
    // 2160 steps a revolution give 4860, and the offset of -2243 stays.
    expect([await geared.positions(), node.status().modules]).toEqual([[2617], ["Getriebe"]]);
    expect(await geared.preset(100)).toBe(100);
  });

  test("the decoder names the file's fields, and takes no speed for a position", () => {
    const { hear } = listener(bus.tracing, { others: bus.describe(bus.model({ gsd: ROTARY })) });
    const told = hear(
      ...[request(SAP.prm, LOCK + gear()), "E5", request(SAP.cfg, "F1D1"), "E5"],
      ...[request(undefined, "00000000"), frame("020308 0000097E 0000012C")],
    );
    expect(told[0]).toContain(
      "short-diagnosis = off, korrektur = -2, range = 3600, numerator = 10, denominator = 3",
    );
    expect(told.at(-1)).toBe("3 Data_Exchange gives positions 2430, then 0000012C");
  });

  test.each([{}, { model: "tr-la-profibus", magnets: 2, shaft: 250 }])(
    "our own GSD, read back with %j, passes the rod's suite",
    slow,
    async (flags) => {
      const found = await shortfalls("tr-la-profibus", {
        gsd: scratchFile("own.gsd", Buffer.from(OWN)),
        ...flags,
      });
      expect(found.failed).toEqual([]);
      expect(found["not-run"].filter((line) => !/it needs a rod with/.test(line))).toEqual([]);
    },
  );

  test("describe hands out the file unchanged, and the findings beside it", slow, async () => {
    const { stdout, stderr } = await vencoder(["describe", "--gsd", scratchFile("a.gsd", ROTARY)]);
    expect(stdout).toBe(ROTARY);
    expect(stderr).toMatch(/^only kept +Filter +as filter/m);
  });

  test("its first state folder opens with its preset, and not for another device", async () => {
    const state = scratchFolder();
    cpSync("test/fixtures/state-gsd", state, { recursive: true });
    const open = (gsd: string) => startSimulator({ gsd: scratchFile("a.gsd", gsd), state, serialPort: 0 });
    await expect(open(ROTARY.replace("0x4711", "0x4712"))).rejects.toThrow("gsd 4711h");
    const simulator = await open(ROTARY);
    onTestFinished(() => simulator.close());
    // It was preset to 100 with the shaft at 2.25.
    expect(simulator.node(3, "profibus").status()).toMatchObject({ position: 100, offset: -18332 });
  });
});
