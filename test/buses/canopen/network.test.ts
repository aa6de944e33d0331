import { expect, test } from "vitest";
import { createSimulation } from "../../../src/index.js";
import { rig } from "../../support/rig.js";

test("a node that was refused is off the bus, and leaves its serial number to the next", () => {
  const simulation = createSimulation();
  expect(() => simulation.addNode({ set: ["5FFF=1"] })).toThrow("5FFF");
  const { read, send } = rig({}, {}, simulation);
  expect(read("1018:4")).toBe(rig().read("1018:4"));
  expect(send("000#8100")).toEqual(["701#00"]);
});
