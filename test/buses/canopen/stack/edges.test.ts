// What CiA 301 and CiA 305 say of requests that come out of turn, or at the edge of what is allowed.
import { describe, expect, test } from "vitest";
import { createSimulation } from "../../../../src/index.js";
import { Store } from "../../../../src/storage/store.js";
import { entry, ROTARY } from "../../../support/eds.js";
import { rig } from "../../../support/rig.js";

const lss = (data: string) => `7E5#${data.padEnd(16, "0")}`;
const lssAnswer = (data: string) => `7E4#${data.padEnd(16, "0")}`;
const identity = { productCode: 0x11, revision: 0x22, serial: 0x33 };

describe("SDO", () => {
  const withDomain = () =>
    rig({ eds: ROTARY + entry("2000", 15, "rw") + entry("1008", 9, "const", "ABCDEFGHI") });

  test.each(["60", "70", "00", "10"])(
    "the segment %s with no transfer is refused, and names no object",
    (command) => {
      rig().exchange(`601#${command}04600000000000`, "581#8000000001000405");
    },
  );

  test.each([
    ["a download segment in an upload", "1008", ["4008100000000000"], "0000000000000000"],
    ["an upload segment in a download", "2000", ["2100200009000000"], "6000000000000000"],
    [
      "an acknowledgement before the start of a block upload",
      "1008",
      ["A00810007F000000"],
      "A2017F0000000000",
    ],
    [
      "a segment in place of a block download's end",
      "2000",
      ["C200200001000000", "8141000000000000"],
      "0000000000000000",
    ],
  ])("%s is an unknown command", (_what, index, before, request) => {
    const { send, exchange } = withDomain();
    send(...before.map((data) => `601#${data}`));
    exchange(`601#${request}`, `581#80${index.slice(2)}${index.slice(0, 2)}0001000405`);
  });
});

describe("COB-IDs", () => {
  test.each([
    ...[0x000, 0x07f, 0x101, 0x180, 0x581, 0x5ff, 0x601, 0x67f, 0x6e0, 0x6ff, 0x701, 0x7ff].map((id) => [
      id,
      "06090030",
    ]),
    ...[0x080, 0x100, 0x181, 0x580, 0x600, 0x680, 0x6df, 0x700].map((id) => [id, "ok"]),
  ])("a PDO on identifier %i is %s, by 7.3.5", (id, answer) => {
    const { configure, write } = rig({ model: "cia406" });
    configure(["1800:1", 0x8000_0181]);
    expect(write("1800:1", id)).toBe(answer);
  });

  test("only the first four PDOs have a predefined one", () => {
    const { read } = rig({ model: "linear", magnets: 6, nodeId: 2 });
    expect(["1803:1", "1804:1", "1806:1"].map((object) => read(object))).toEqual([
      0x482, 0x8000_0000, 0x8000_0000,
    ]);
  });
});

describe("LSS", () => {
  const identify = (...bounds: string[]) => ["465C02", "4711", ...bounds].map(lss);

  test.each([
    [["4822", "4922", "4A33", "4B33"], true],
    [["4823", "49FF", "4A00", "4BFF"], false],
    [["4800", "4921", "4A00", "4BFF"], false],
    [["4800", "49FF", "4A34", "4BFF"], false],
    [["4800", "49FF", "4A00", "4B32"], false],
  ])("the bounds %j identify the node: %s", (bounds, found) => {
    expect(rig(identity).send(...identify(...bounds))).toEqual(found ? [lssAnswer("4F")] : []);
  });

  test("a selection that was broken off begins anew with its first request", () => {
    const requests = ["405C02", "4111", "405C02", "4111", "4222", "4333"].map(lss);
    expect(rig(identity).send(...requests)).toEqual([lssAnswer("44")]);
  });

  test("a mode other than 0 and 1 switches nothing", () => {
    const { send, node } = rig();
    send(lss("0402"));
    expect(node.status().lss).toBe("waiting");
    send(lss("0401"), lss("0402"));
    expect(node.status().lss).toBe("configuration");
  });

  test("a node is unconfigured only while it has neither an active nor a pending ID", () => {
    const [fresh, running] = [rig({ nodeId: "unconfigured" }), rig()];
    fresh.exchange(lss("4C"), lssAnswer("50"));
    fresh.send(lss("0401"), lss("1105"));
    running.send(lss("0401"), lss("11FF"));
    for (const { exchange } of [fresh, running]) exchange(lss("4C"));
  });

  test("switches offer every bit rate but 100 kbit/s", () => {
    expect(rig({ dipSwitches: true, nodeBitRate: 125 }).node.status().bitRate).toBe(125);
    expect(() => rig({ dipSwitches: true, nodeBitRate: 100 })).toThrow("node-bit-rate");
  });
});

test.each(["100C", "100D"])("writing 0 to %s ends life guarding, and its error", (object) => {
  const { configure, node, send, wait } = rig({ set: ["100C=10", "100D=2"] });
  send("701#R");
  wait(15);
  configure([object, 0]);
  expect(wait(100)).toEqual([]);
  configure([object, 5]);
  send("701#R");
  wait(100);
  expect(node.status().errors).toEqual([0x8130]);
  configure([object, 0]);
  expect(node.status().errors).toEqual([]);
});

test("change of state compares with the position at the start, and not with one sent before a reset", () => {
  const { send, steer, wait } = rig({ set: ["2010=5"], operational: true });
  send("000#8201");
  steer("set 1");
  wait(10);
  send("000#0101");
  expect(wait(100)).toEqual([]);
});

describe("frames of an odd length", () => {
  test("only an LSS request below 8 bytes is remarked on", () => {
    const { send, warnings } = rig();
    send(lss("0401"));
    expect(warnings).toEqual([]);
    send("7E5#0400");
    expect(warnings).toEqual(["an LSS request is shorter than 8 bytes"]);
  });

  test("an SDO request without its data is ignored, with a word", () => {
    const { send, warnings } = rig();
    expect([send("601#2303600001"), warnings]).toEqual([[], ["an SDO request that lacks bytes was ignored"]]);
  });

  test("a stopped node does not look at a SYNC", () => {
    const { send, warnings } = rig({ model: "cia406" });
    send("000#0201", "080#0102");
    expect(warnings).toEqual([]);
    send("000#8001", "080#0102");
    expect(warnings).toEqual(["a SYNC of the wrong length was ignored"]);
  });
});

test("a stored bit rate that CiA 305 does not know is not used", () => {
  const simulation = createSimulation({ bitRate: 250 });
  simulation.openStore = () => new Store({ bitRate: 123 });
  expect(rig({}, {}, simulation).node.status().bitRate).toBe(250);
});
