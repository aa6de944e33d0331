import { expect, test } from "vitest";
import { UsageError } from "../../../../src/base/errors.js";
import { bus } from "../../../../src/buses/canopen/bus.js";
import { modelOf } from "../../../../src/buses/canopen/models/catalogue.js";
import { parseFrame } from "../../../../src/buses/canopen/wire/notation.js";
import type { Observation } from "../../../../src/fieldbus/trace.js";

const { tracing } = bus;
const described = (model) => bus.describe(modelOf({ model }));

/** The frames come 10 ms apart. */
function observed(frames: string, known = {}): Observation[] {
  const observations: Observation[] = [];
  const decoder = tracing.decoder(known, (observation) => observations.push(observation));
  frames.split(" ").forEach((frame, i) => decoder.decode(parseFrame(frame), 10_000 * i));
  return observations;
}
const changes = (frames: string) =>
  observed(frames).flatMap((each) =>
    each.kind === "connected" ? "connected" : each.kind === "disconnected" ? each.cause : [],
  );

test.each([
  ["000#0101 701#05 000#0201", ["connected", "NMT stop"]],
  ["701#05 701#7F", ["connected", "it is pre-operational"]],
  ["181#01000000 701#00 181#01000000", ["connected", "boot-up", "connected"]],
  ["701#00 000#0100 000#8100 701#00", ["connected", "NMT reset node"]],
  ["000#0101 000#8001 181#01000000", ["connected", "NMT pre-operational"]],
  ["701#05 701#05 701#05 080# 080#", ["connected", "missed heartbeat"]],
  ["605#4000100000000000 000#0100", []],
])("a node is connected while it is operational: %s", (frames, expected) => {
  expect(changes(frames)).toEqual(expected);
});

test("a PDO gives its signals, and an encoder's its position too", () => {
  expect(observed("181#00280000").slice(1)).toEqual([
    { node: 1, kind: "inputs", signals: { "6004h": 10240 } },
    { node: 1, kind: "position", position: 10240 },
  ]);
  const nodes = new Map([[3, described("cia402-drive")]]);
  expect(observed("203#0F00", { nodes })).toEqual([{ node: 3, kind: "outputs", signals: { "6040h": 15 } }]);
});

test("a transfer is observed with the node's answer", () => {
  const frames = [
    "601#4004600000000000 581#4304600007000000",
    "601#2303600064000000 581#6003600000000000",
    "601#2303600065000000 581#8003600031000906",
    "601#2F03100000000000 581#6003100000000000",
    "601#4008100000000000 581#4108100002000000 601#6000000000000000 581#0B41420000000000",
    "601#4000200100000000 601#8000200100000405",
  ];
  expect(observed(frames.join(" "))).toEqual([
    { node: 1, kind: "read", name: "6004h", value: 7 },
    { node: 1, kind: "position", position: 7 },
    { node: 1, kind: "write", name: "6003h", value: 100 },
    { node: 1, kind: "preset", value: 100 },
    { node: 1, kind: "write", name: "6003h", value: 101, refusal: 0x06090031 },
    { node: 1, kind: "write", name: "1003h", value: 0 },
    { node: 1, kind: "acknowledge" },
    { node: 1, kind: "read", name: "1008h", value: "AB" },
  ]);
});

test("6020h:1 of an I/O module is no position", () => {
  const frames = "602#4000100000000000 582#4300100091010300 602#4020600100000000 582#4F20600101000000";
  expect(observed(frames).map(({ kind }) => kind)).toEqual(["read", "read"]);
});

test("an EMCY of code 0 ends the alarms, by their codes once the register is clear", () => {
  const frames = "081#0050010000000000 081#3081110000000000 081#0000010000000000 081#0000000000000000";
  expect(observed(frames)).toMatchObject([
    { kind: "alarm", appears: true, code: 0x5000 },
    { appears: true, code: 0x8130 },
    { appears: false, code: 0 },
    { appears: false, code: 0x5000 },
    { appears: false, code: 0x8130 },
  ]);
});

test("a parameter has one spelling", () => {
  const spelt = (name: string) => tracing.parameterName(name, described("cia406"));
  expect(["6004", "0x1800sub5", "6004:0"].map(spelt)).toEqual(["6004h", "1800h:5", "6004h"]);
  expect(() => spelt("position")).toThrow(UsageError);
});

test("the summary comes as data and as lines", () => {
  const summary = tracing.summary({});
  for (const time of [0, 100_000]) summary.add(parseFrame("702#05"), time);
  expect(summary.report()).toMatchObject({ frames: 2, nodes: [{ node: 2, states: ["operational"] }] });
  expect(summary.describe()).toContain("  states     operational");
});

test.each(["000#0201", "000#8000", "701#04", "701#7F"])(
  "a summary counts the pause after %s as no period of a PDO",
  (stop) => {
    const [summary, pdo] = [tracing.summary({}), "181#00280000"];
    const frames = { 0: pdo, 10: pdo, 15: stop, 5000: "000#0101", 5010: pdo, 5020: pdo };
    for (const [time, frame] of Object.entries(frames)) summary.add(parseFrame(frame), 1000 * Number(time));
    expect(summary.report()).toMatchObject({ nodes: [{ periods: { TPDO1: { count: 4, longestMs: 10 } } }] });
  },
);
