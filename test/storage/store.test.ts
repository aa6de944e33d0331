import { expect, test } from "vitest";
import { createSimulation, formatFrame } from "../../src/index.js";
import { Store } from "../../src/storage/store.js";
import { rig } from "../support/rig.js";

test("a slow disk holds up the acknowledgement and later commands, but no PDO and no other node", () => {
  const writes = [];
  const simulation = createSimulation();
  simulation.openStore = () => new Store({}, (_records, done) => writes.push(done));
  const heard = [];
  const master = simulation.attach((frame) => heard.push(formatFrame(frame)));
  for (const nodeId of [1, 2]) simulation.addNode({ nodeId, operational: nodeId === 1 });
  heard.length = 0;
  for (const frame of ["601#2303600005000000", "601#4004600000000000", "080#", "602#4004600000000000"])
    master.send(frame);
  expect(heard.splice(0)).toEqual(["281#00000000", "582#4304600000000000"]);
  writes.shift()();
  expect(heard).toEqual(["581#6003600000000000", "581#4304600005000000"]);
});

test("a node-ID and a bit rate that are set are saved, and hold from the first boot-up", () => {
  const { bootUp, node, steer } = rig({ set: ["2110=5", "2111=2"] });
  expect([bootUp, node.status().bitRate, steer("power cycle"), node.status().bitRate]).toEqual([
    ["705#00"],
    500,
    ["705#00"],
    500,
  ]);
});

test.each([
  ["a save", ["601#2B07200005000000", "601#2310100173617665"], "2007", 5],
  ["a preset", ["601#2303600005000000"], "6004", 5],
  ["a stored node-ID", ["7E5#0401000000000000", "7E5#1109000000000000", "7E5#1700000000000000"], "2110", 9],
  ["a cleared program", ["601#2F511F0100000000", "601#2F511F0103000000"], "1F51:1", 3],
])(
  "%s that the power cuts short is the same at boot-up and after the next reset",
  (_what, frames, object, value) => {
    const writes = [];
    const simulation = createSimulation();
    simulation.openStore = () => new Store({}, (_records, done) => writes.push(done));
    const [master, node] = [simulation.attach(), simulation.addNode()];
    for (const frame of frames) master.send(frame);
    node.power("cycle");
    const atBootUp = node.read(object);
    while (writes.length > 0) writes.shift()();
    master.send("000#8100");
    expect([atBootUp, node.read(object)]).toEqual([value, value]);
  },
);
