import { expect, test } from "vitest";
import { rig, SAVE } from "../../support/rig.js";

const MISMATCH = "the node's bit rate is not the bus's, so it is deaf and mute";

test("a node that is delivered with another bit rate says so in the status, the facts and the log", () => {
  const { node, simulation, bootUp, warnings, warningFields } = rig({ nodeBitRate: 500 }, { bitRate: 250 });
  expect([bootUp, node.status().bitRateMismatch]).toEqual([[], { node: 500, bus: 250 }]);
  expect(simulation.command("status")).toContain("deaf and mute at 500 kbit/s on a bus of 250");
  expect(node.device.facts()).toContainEqual({
    name: "Bit rate",
    text: "deaf and mute at 500 kbit/s on a bus of 250",
    tone: "bad",
  });
  expect(warnings).toEqual([MISMATCH]);
  expect(warningFields).toMatchObject([
    { bitRate: 500, busBitRate: 250, cause: expect.stringContaining("--node-bit-rate 250") },
  ]);
});

test.each([undefined, 500])("there is no word of it on a bus of %s kbit/s", (bitRate) => {
  const { node, simulation, warnings, infos } = rig({ nodeBitRate: 500 }, { bitRate });
  expect([node.status().bitRateMismatch, warnings, infos]).toEqual([undefined, [], []]);
  expect(simulation.command("status")).not.toContain("kbit/s");
});

test("each change of the wire's rate that begins, alters or ends a mismatch is logged once", () => {
  const { node, steer, warningFields, infos } = rig({}, { bitRate: 250 });
  for (const rate of [125, 125, 500, "any", 250]) steer(`bit-rate ${rate}`);
  expect(warningFields).toMatchObject([{ busBitRate: 125 }, { busBitRate: 500 }]);
  expect(infos).toMatchObject([{ message: "the node hears the bus again", bitRate: 250 }]);
  expect(node.status().bitRateMismatch).toBeUndefined();
});

test("a rate that LSS activates is reported when the node switches", () => {
  const { node, send, wait, warnings } = rig({}, { bitRate: 250 });
  send("7E5#0401000000000000", "7E5#1300020000000000", "7E5#150A000000000000");
  wait(9);
  expect(warnings).toEqual([]);
  wait(1);
  expect([warnings, node.status().bitRateMismatch]).toEqual([[MISMATCH], { node: 500, bus: 250 }]);
});

test("a rate that was saved through 2111h is reported at each power-on, and not without power", () => {
  const { node, configure, steer, warnings, warningFields } = rig({}, { bitRate: 250 });
  configure(["2111", 4], ["1010:1", SAVE]);
  steer("power off");
  expect(warnings).toEqual([]);
  steer("power on");
  steer("power off");
  expect(node.status().bitRateMismatch).toBeUndefined();
  steer("power on");
  const report = { bitRate: 125, cause: expect.stringContaining('"bit-rate 125"') };
  expect(warningFields).toMatchObject([report, report]);
});

test("a rate that is set before the first boot-up is the one that counts", () => {
  expect(rig({ set: ["2111=2"] }, { bitRate: 250 }).warnings).toEqual([MISMATCH]);
  expect(rig({ nodeBitRate: 500, set: ["2111=3"] }, { bitRate: 250 }).warnings).toEqual([]);
});
