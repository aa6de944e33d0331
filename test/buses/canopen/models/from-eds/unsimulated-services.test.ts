import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createSimulation } from "../../../../../src/index.js";
import { entry, pdo, ROTARY } from "../../../../support/eds.js";
import { rig } from "../../../../support/rig.js";

const MESSAGE = "the EDS declares a service that is not simulated";
const object = (title: string, value = "0") => entry(title, 7, "rw", value);
const ownEds = (model: string) => readFileSync(`eds/${model}.eds`, "utf8");
const TPDO = pdo(0x1800, "$NODEID+0x180", 254, "0x60040020");

function reported(eds: string) {
  const { warnings, warningFields } = rig({ eds });
  return warningFields
    .filter((_, i) => warnings[i] === MESSAGE)
    .map(({ service, declaredBy }) => `${service}: ${declaredBy.join(" ")}`);
}

test.each([
  ["SRDO: 1301h 1381h 13FEh", object("1301sub1") + object("1381sub1") + object("13FE")],
  ["GFC: 1300h", object("1300")],
  ["safety position and speed: 6120h", object("6120sub1")],
  ["TIME: 1012h", object("1012", "0x100")],
  ["high-resolution time stamp: 1013h", object("1013")],
  ["SYNC producer: 1005h", object("1005", "0x40000080")],
  ["SYNC cycle period: 1006h", object("1006")],
  ["synchronous window: 1007h", object("1007")],
  ["verify configuration: 1020h", object("1020sub1")],
  ["OS command and prompt: 1023h 1026h", object("1023sub1") + object("1026sub1")],
  ["EMCY consumer: 1028h", object("1028sub1")],
  ["further SDO servers: 1201h 127Fh", object("1201sub1") + object("127Fsub1")],
  ["SDO client: 1280h", object("1280sub1")],
  ["RPDO deadline: 1400h:5", pdo(0x1400, "0x201", 254) + entry("1400sub5", 6, "rw", "100")],
  ["MPDO: 1FA0h 1FD0h", object("1FA0sub1") + object("1FD0sub1")],
  ["MPDO: 1A00h", TPDO + entry("1A00sub0", 5, "rw", "254")],
  ["MPDO: GroupMessaging", "[DeviceInfo]\nGroupMessaging=1\n"],
  ["29-bit identifiers: 1800h:1", pdo(0x1800, "0x20012345", 254, "0x60040020")],
  ["NMT master: 1F80h", object("1F80", "5")],
  ["NMT master: 1F81h SimpleBootUpMaster", `${object("1F81sub1")}[DeviceInfo]\nSimpleBootUpMaster=1\n`],
  ["SDO manager: 1F00h", object("1F00")],
  ["configuration manager: 1F22h", object("1F22sub1")],
  ["program download: 1F50h 1F51h", object("1F50sub1") + object("1F51sub1")],
  ["bus redundancy: 1F60h", object("1F60sub1")],
])("a file is warned of %s", (expected, objects) => {
  expect(reported(ROTARY + objects)).toEqual([expected]);
});

test("the services that work get no warning", () => {
  const working = object("1005", "0x80") + object("1F80", "8") + object("1200sub1") + object("1016sub1");
  const idle = "[DeviceInfo]\nGroupMessaging=0\nSimpleBootUpMaster=0\n";
  const counters = entry("1015", 6, "rw") + entry("1019", 5, "rw");
  expect(reported(ROTARY + TPDO + working + counters + idle)).toEqual([]);
});

test.each(["tr-c582", "cia406", "linear"] as const)("our own EDS of %s gets none", (model) => {
  expect(reported(ownEds(model))).toEqual([]);
});

test("what only the other models can do is reported for a file of TR's", () => {
  const eds = ownEds("tr-c582") + entry("1015", 6, "rw") + entry("1019", 5, "rw");
  expect(reported(eds)).toEqual(["SYNC counter: 1019h", "EMCY inhibit time: 1015h"]);
});

test("each service has one warning, however many nodes share the file", () => {
  const services = [];
  const simulation = createSimulation({
    log: { info() {}, warn: (_, { service }) => services.push(service) },
  });
  const eds = ROTARY + object("1300") + object("1301sub1");
  for (const nodeId of [1, 2]) simulation.addNode({ eds, nodeId });
  expect(services).toEqual(["GFC", "SRDO"]);
});

test("what a warning says is true: the objects hold their values, and nothing is sent or served", () => {
  const srdo =
    entry("1301sub1", 5, "rw", "1") + entry("1301sub2", 6, "rw", "25") + object("1301sub5", "0x101");
  const server = object("1201sub1", "0x641") + object("1201sub2", "0x5C1");
  const producers = object("1005", "0x40000080") + object("1006", "1000") + object("1012", "0x40000100");
  const { send, wait, read } = rig({ eds: ROTARY + srdo + server + producers });
  expect([send("000#0101"), wait(1000), send("641#4000100000000000")]).toEqual([[], [], []]);
  expect(read("1301:2")).toBe(25);
});
