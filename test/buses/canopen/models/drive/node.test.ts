import { expect, test } from "vitest";
import { createSimulation } from "../../../../../src/index.js";
import { nodeDetailOf } from "../../../../../src/panel/node-detail.js";
import { driveRig, Mode, REV } from "../../../../support/drive.js";
import { rig, SAVE } from "../../../../support/rig.js";

test("it is a servo drive, with none of an encoder's objects", () => {
  const { read } = driveRig();
  expect(["1000", "6004", "6503", "6508"].map((object) => read(object))).toEqual([
    0x0002_0192,
    ...Array(3).fill("06020000"),
  ]);
});

test("an encoder behind a gear agrees with it", () => {
  const drive = driveRig({ resolution: 1000 });
  const encoder = drive.simulation.addNode({ model: "cia406" });
  encoder.shaft.follow(drive.node.shaft, { ratio: 0.25 });
  drive.enable(Mode.position);
  drive.moveTo(10_000);
  drive.wait(750);
  expect([drive.position(), encoder.read("6004"), encoder.shaft.speed]).toEqual([5000, 1.25 * 8192, 150]);
});

test("as delivered it repeats the status word and the mode, well within python-canopen's 0.2 s", () => {
  const { timeline } = rig({ model: "cia402-drive" as never, operational: true });
  expect(timeline(100)).toEqual(["50 181#5002", "50 281#00", "100 181#5002", "100 281#00"]);
});

test("a TPDO with the position goes out as that changes, within its inhibit time", () => {
  const drive = driveRig({ set: ["1802:1=0x80000381", "1802:2=255", "1802:3=2500", "1802:1=0x381"] });
  drive.enable(Mode.position);
  drive.moveTo(10 * REV);
  const times = drive.timeline(3000).flatMap((line) => (line.includes("381#") ? parseInt(line) : []));
  expect(times).toEqual([250, 500, 750, 1000, 1250, 1500]);
});

test("a reset keeps the saved parameters, and drops the control word and the targets", () => {
  const drive = driveRig();
  drive.enable(Mode.velocity);
  drive.configure(["6083", 1234], ["60FF", 5], ["1010:1", SAVE], ["6084", 99]);
  drive.send("000#8101");
  expect(["6060", "6083", "6084", "60FF", "6040", "6041"].map((object) => drive.read(object))).toEqual([
    ...[Mode.velocity, 1234, 20 * REV],
    ...[0, 0, 0x0250],
  ]);
});

test("its state is told in words", () => {
  const drive = driveRig({ shaft: 2 });
  drive.enable(Mode.homing);
  drive.control(0x1f);
  expect(drive.simulation.command("status")).toBe(
    "node 1: operational, operation enabled, homing, homed, target reached, position 0 (2 rev, 0 rpm), 25 °C",
  );
  drive.node.fault({ name: "overcurrent" });
  expect(drive.node.status()).toMatchObject({
    position: 0,
    faults: ["overcurrent"],
    drive: { state: "fault", mode: "homing", controlWord: 0x1f, torque: 0, errors: ["overcurrent"] },
  });
  expect(nodeDetailOf(drive.node, 0).facts).toContainEqual({
    name: "Drive",
    text: "fault (overcurrent)",
    tone: "bad",
  });
});

test("a drive and an encoder each refuse the other's faults", () => {
  const simulation = createSimulation();
  const [drive, encoder] = [simulation.addNode({ model: "cia402-drive" }), simulation.addNode()];
  expect(() => simulation.command("node 1 fault freeze")).toThrow("cia402-drive, which has no fault freeze");
  expect(() => simulation.command("node 2 fault overcurrent")).toThrow(
    "tr-c582, which has no fault overcurrent",
  );
  simulation.command("fault undervoltage");
  expect([drive.status().faults, encoder.status().faults]).toEqual([["undervoltage"], []]);
});
