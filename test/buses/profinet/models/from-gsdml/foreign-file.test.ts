import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { modelOf } from "../../../../../src/buses/profinet/models/catalogue.js";
import { tableOf } from "../../../../../src/device/recognition.js";
import { outcomes } from "../../../../scripts/support.js";
import * as pn from "../../../../support/profinet.js";
import { rig, RUN } from "../../rig.js";

const PATH = "test/fixtures/drehgeber.xml";
const FILE = readFileSync(PATH, "utf8");
/** The rig addresses TR's identity. */
const IDENTITY = { vendorId: 0x0153, productCode: 0x0103 };

const { submodule } = pn;
const HEAD = {
  api: 0,
  slot: 0,
  ident: 0x300,
  submodules: [submodule(1, 0x10), submodule(0x8000, 0x11), submodule(0x8001, 0x12)],
};
const T81 = submodule(2, 0x2001, 12, 4);
const T86 = submodule(2, 0x186, 8, 4);
const encoder = (telegram = T81, slot = 2) => ({
  api: pn.PROFILE,
  slot,
  ident: 0x4711,
  submodules: [submodule(1, 0x1000), telegram],
});
const EXTRA = { api: 0, slot: 1, ident: 0x4700, submodules: [submodule(1, 1, 7, 0)] };
const MAP = [pn.PROFILE, 2, 1];

const record = ({
  low = 0,
  filter = 4,
  units = 65536,
  unit = 0,
  bits = "00",
  high = 1,
  rest = "A55A",
} = {}) =>
  pn.join(pn.be(low, 4), pn.be(filter, 2), pn.be(units, 4), pn.be(unit, 1), bits, pn.be(high, 4), rest);

function started(modules, data?: string, settings = {}) {
  const bench = rig({ model: undefined, gsdml: FILE, ...IDENTITY, ...settings });
  bench.start(modules, data ? [[MAP, 256, data]] : []);
  return bench;
}
const xist2 = (bench) => pn.numberAt(bench.cycle(RUN), 8, 4);
const table = (settings = {}) => tableOf(modelOf({ gsdml: FILE, ...settings }).findings).join("\n");

describe("its record", () => {
  test.each([
    ["none", undefined, 163840],
    ["the defaults", record(), 163840],
    ["3600 steps in 5000", record({ units: 3600, high: 0, low: 5000 }), 4000],
    ["scaling off, which is 1 there", record({ units: 3600, high: 0, low: 5000, bits: "01" }), 163840],
    ["counter-clockwise in a range that needs the high half", record({ bits: "10" }), 2 ** 32 - 163840],
  ])("with %s gives the position that its fields say", (_what, data, position) => {
    expect(xist2(started([HEAD, encoder()], data))).toBe(position);
  });

  test("is read back with its unknown field and its constant bytes", () => {
    const data = record({ filter: 9, rest: "0102" });
    const bench = started([HEAD, encoder()], data);
    expect([bench.read(MAP, 256), bench.simulation.command("read Filter")]).toEqual([data, "9"]);
    expect(started([HEAD, encoder()]).read(MAP, 256)).toBe(record());
  });

  test("has the file's length and index, and ours is gone", () => {
    const bench = rig({ model: undefined, gsdml: FILE, ...IDENTITY });
    bench.connect([HEAD, encoder()]);
    expect([bench.write(MAP, 256, "00"), bench.write(MAP, 0xbf00, "00".repeat(28))]).toEqual([
      "DF80B100",
      "DF80B000",
    ]);
  });

  test.each([
    [{ units: 99, high: 0, low: 99 }, "Schritte pro Umdrehung is 99, expected 100 to 65536"],
    [{ filter: 65 }, "Filtertiefe is 65, expected 1 to 64"],
    [{ unit: 2 }, "Geschwindigkeitseinheit is 2, expected 0 or 1"],
  ])("with %j gives a parameter error", (values, cause) => {
    const bench = started([HEAD, encoder()], record(values));
    expect([xist2(bench), bench.cause()]).toEqual([0x0f01, expect.stringContaining(cause)]);
    expect(bench.plc.alarms).toEqual([expect.stringMatching(/^FE01 0001 00020001/)]);
  });

  test.each([
    [0, 60],
    [1, 65536],
  ])("has its own numbers for the speed's unit: %i", (unit, speed) => {
    const bench = started([HEAD, encoder(T86)], record({ unit }), { rpm: 60 });
    bench.wait(100);
    expect(Math.abs(pn.numberAt(bench.cycle("00000000"), 4, 4) - speed)).toBeLessThanOrEqual(speed / 1000);
  });

  test("at the standard's place needs no known text", () => {
    const refs = `<ParameterRecordDataItem Index="48896" Length="21"><Const ByteOffset="0" Data="0x2B"/>
      <Ref DataType="Unsigned32" ByteOffset="5" DefaultValue="1000" TextId="Pas"/>
      <Ref DataType="Unsigned32" ByteOffset="13" DefaultValue="8000" TextId="Plage"/></ParameterRecordDataItem>`;
    const gsdml = FILE.replace(/<ParameterRecordDataItem[^]*<\/ParameterRecordDataItem>/, refs);
    expect(xist2(started([HEAD, encoder()], undefined, { gsdml }))).toBe(8000 - 2500);
    expect(table({ gsdml })).toMatch(/"Pas" +units, by its place in record BF00h/);
  });

  test("goes over a model, whose rules then hold", () => {
    const settings = { model: "tr-c582-profinet", resolution: 65536 };
    expect(xist2(started([HEAD, encoder()], record({ units: 3600, high: 0, low: 7200 }), settings))).toBe(
      1800,
    );
    expect(
      started([HEAD, encoder()], record({ units: 3600, high: 0, low: 5000 }), settings).cause(),
    ).toContain("a power of two");
  });
});

describe("its slots", () => {
  test("take a module wherever the file allows it, under either access point", () => {
    const other = { api: 0, slot: 0, ident: 0x301, submodules: [submodule(1, 0x20)] };
    expect([xist2(started([HEAD, encoder(T81, 3)])), xist2(started([other, encoder()]))]).toEqual([
      163840, 163840,
    ]);
  });

  test.each([
    [[HEAD, encoder(T81, 1)], 'slot 1 takes "Zusatzwerte" (4700h)'],
    [[HEAD, encoder(submodule(2, 81, 12, 4))], 'subslot 2 takes "Standardtelegramm 81, PZD 2/6" (2001h)'],
    [[HEAD, encoder(), encoder(T81, 3)], "the only telegram of the device"],
  ])("say what they take in place of a misfit: %#", (modules, advice) => {
    const bench = rig({ model: undefined, gsdml: FILE, ...IDENTITY });
    bench.connect(modules);
    expect(JSON.stringify(bench.said)).toContain(JSON.stringify(advice).slice(1, -1));
  });

  test("give zeros for a vendor's submodule, or what is bound", () => {
    const modules = [HEAD, EXTRA, encoder()];
    const data = record({ units: 3600, high: 0, low: 5000 });
    expect(started(modules, data).cycle().slice(0, 14)).toBe("00000000000000");
    const bench = started(modules, data, { bind: ["istwert=position", "Tempo=speed"] });
    expect(pn.numberAt(bench.cycle(), 0, 4)).toBe(4000);
    bench.steer("spin -120");
    bench.wait(100);
    expect(pn.cut(bench.cycle(), 4, 3)).toBe("FF8800");
  });

  test("take a vendor's telegram for a standard one only when told", () => {
    const modules = [HEAD, encoder(submodule(2, 0x2086, 8, 4))];
    expect(started(modules).cycle()).toBe("0000000000000000");
    expect(started(modules, undefined, { bind: ["T860=telegram-86"] }).cycle()).toBe("0002800000000000");
  });
});

test("its identity is the file's", () => {
  expect(modelOf({ gsdml: FILE }).identity).toMatchObject({
    vendorId: 0x0abc,
    deviceId: 0x0d0e,
    instance: 2,
    orderId: "DG58-PN",
    hardwareRevision: 3,
    softwareVersion: [1, 4, 2],
  });
});

test("a script drives it by our names for its fields", async () => {
  const scripts = [
    "set 2.5\nconnect units=3600 range=5000 counter-clockwise=1\nposition = 1000\nread 65001:10 = 5000\npreset 7\nposition = 7",
    "set 2.5\nconnect telegram=86 scaling=0 units=3600\nposition = 163840",
  ];
  expect(Object.values(await outcomes(scripts, { gsdml: PATH }))).toMatchObject([
    { status: "passed" },
    { status: "passed" },
  ]);
});

test.each([
  /^recognised +module "Drehgeber Multiturn" +65536 steps x 65536 revolutions/m,
  /^recognised +field "Gesamtauflösung \(höherwertig\)" +range, high part, by its text/m,
  /^recognised +submodule "Lage und Geschwindigkeit" +telegram-86, by the number in its ident/m,
  /^recognised +field "Skalierung" = 0, "ein" +enable, by its text/m,
  /^only kept +field "Filtertiefe"/m,
  /^not simulated +field "Geschwindigkeitseinheit" = 2, "Grad\/s"/m,
  /^not simulated +input "Daten" of "Telegramm 860" +it is 0; its lengths are those of telegram-86/m,
  /^not simulated +IRT/m,
])("the table has %s", (line) => expect(table()).toMatch(line));

test("a module that no access point can use is not said to be recognised", () => {
  const rows = table({ gsdml: FILE.replace('ModuleItemTarget="Zusatz"', 'ModuleItemTarget="Zusaz"') });
  expect(rows).toMatch(/^not simulated +module .* no access point can use it/m);
  expect([table(), rows].map((each) => each.includes('input "Tempo"'))).toEqual([true, false]);
});

test("a binding ties a field, or unties one", () => {
  expect(table({ bind: ["Filter=tolerated", "Zählrichtung=none"] })).toMatch(
    /"Filtertiefe" +tolerated, by --bind[^]*only kept +field "Zählrichtung"/,
  );
});

test.each([
  [{ bind: ["Nocken=units"] }, 'bind: "Nocken" is the text or ID of no'],
  [{ bind: ["Tempo=units"] }, '"Tempo" can stand for position, speed or none'],
  [{ ident: ["telegram-81=1"] }, "leave out ident"],
  [{ gsdml: undefined, model: "tr-c582-profinet", bind: ["a=units"] }, "give that with gsdml"],
  [{ gsdml: FILE.replace('"Encoders"', '"I/O"').replaceAll('API="15616"', "") }, "it describes no encoder"],
])("bad input %# is refused in words", (settings, message) => {
  expect(() => modelOf({ gsdml: FILE, ...settings })).toThrow(message);
});
