import { expect, test } from "vitest";
import { slcanMaster } from "../../../../support/command.js";
import { entry, pdo, ROTARY } from "../../../../support/eds.js";
import { LOAD, rig, SAVE } from "../../../../support/rig.js";
import { scratchFile, scratchFolder, simulator } from "../../../../support/scratch.js";

const configured = (title: string, type: number, preset: string, value: string) =>
  entry(title, type, "rw", preset, `ParameterValue=${value}`);
const BARE =
  ROTARY +
  entry("1010sub1", 7, "rw", "1") +
  [1, 2, 3].map((area) => entry(`1011sub${area}`, 7, "rw", "1")).join("") +
  configured("1017", 6, "0", "30") +
  configured("2000", 6, "7", "9") +
  configured("6001", 7, "8192", "360") +
  configured("6002", 7, "33554432", "3600");
const DCF = BARE + entry("6501", 7, "ro", "8192") + entry("6502", 6, "ro", "4096");

function start(eds = DCF, settings = {}) {
  const bench = rig({ eds, shaft: 12.5, ...settings });
  const load = (area = 1) => {
    bench.configure([`1011:${area}`, LOAD]);
    bench.send("000#8100");
  };
  return { ...bench, load, values: () => ["1017", "2000", "6001", "6004"].map((each) => bench.read(each)) };
}

test("a DCF's values are what is stored, and outlast a reset", () => {
  const { node, send, values } = start();
  send("000#8100");
  expect(values()).toEqual([30, 9, 360, 900]);
  expect(node.dictionary().find(({ object }) => object === "2000h")).toMatchObject({
    changed: true,
    unsaved: false,
  });
});

test("a load brings the default values at the next reset, and they outlast the power", () => {
  const { configure, send, steer, values } = start();
  configure(["1011:1", LOAD]);
  expect(values()).toEqual([30, 9, 360, 900]);
  send("000#8100");
  expect(values()).toEqual([0, 7, 8192, 102_400]);
  steer("power cycle");
  expect(values()).toEqual([0, 7, 8192, 102_400]);
});

test("a load of one area leaves the others configured, and a later save holds", () => {
  const { configure, load, send, values } = start();
  load(2);
  expect(values()).toEqual([0, 9, 360, 900]);
  configure(["1017", 50], ["1010:1", SAVE]);
  send("000#8100");
  expect(values()).toEqual([50, 9, 360, 900]);
});

test("the default scaling works where the file does not give the element's size", () => {
  const { load, read, write, steer } = start(BARE, { shaft: 4095 + 1 / 8192 });
  load();
  expect([read("6004"), write("6001", 8192)]).toEqual([4095 * 8192 + 1, "ok"]);
  steer("power cycle");
  expect(read("6004")).toBe(4095 * 8192 + 1);
});

test("a load restores a PDO's identifier, mapping and timer", () => {
  const tpdo =
    pdo(0x1800, "$NODEID+0x180", 254, "0x60040020") +
    configured("1800sub1", 7, "$NODEID+0x180", "0x222") +
    configured("1800sub5", 6, "100", "40") +
    configured("1A00sub0", 5, "1", "2") +
    configured("1A00sub2", 7, "0", "0x20000010");
  const { load, send, wait } = start(DCF + tpdo + configured("1017", 6, "0", "0"), { nodeId: 5 });
  expect([send("000#0105"), wait(40)]).toEqual([["222#840300000900"], ["222#840300000900"]]);
  load();
  expect([send("000#0105"), wait(99), wait(1)]).toEqual([["185#00900100"], [], ["185#00900100"]]);
});

test("a restored identifier follows the node-ID", () => {
  const emcy = `${configured("1014", 7, "$NODEID+0x80", "0xF0")}[DeviceInfo]\nLSS_Supported=1\n`;
  const { load, read, send } = start(DCF + emcy);
  load();
  send("7E5#0401000000000000", "7E5#1109000000000000", "7E5#0400000000000000", "000#8100");
  expect(read("1014")).toBe(0x89);
});

test("a blank default is the profile's, and what is only read keeps the file's value", () => {
  const blanks = configured("6001", 7, "", "360") + entry("6501", 7, "ro", "", "ParameterValue=1024");
  const { load, read } = start(DCF + configured("6002", 7, "", "3600") + blanks);
  load();
  expect([read("6001"), read("6501"), read("6002")]).toEqual([1024, 1024, 1024 * 4096]);
});

test("a load takes the offset of a configured preset away", () => {
  const offset = entry("6509", 4, "ro", "", "ParameterValue=100");
  const { load, read } = start(DCF + configured("6003", 7, "0", "1000") + offset);
  expect(read("6004")).toBe(1000);
  load();
  expect([read("6003"), read("6004")]).toEqual([0, 102_400]);
});

test("a load among the settings of the start holds from the first boot-up", () => {
  expect(start(DCF, { set: ["1011:1=load", "2000=8"] }).values()).toEqual([0, 8, 8192, 102_400]);
});

test("a state folder remembers the load", async () => {
  const flags = ["--eds", scratchFile("a.dcf", DCF), "--state", scratchFolder()];
  for (const value of ["09", "07"]) {
    const running = await simulator(...flags);
    const master = await slcanMaster(running.ports.slcan);
    expect(await master.ask("601#4000200000000000")).toBe(`581#4B002000${value}000000`);
    expect(await master.ask("601#231110016C6F6164")).toBe("581#6011100100000000");
    await running.stop();
  }
});
