// What a device finds in its memory after the process has ended and started again.
import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { createSimulation } from "../../src/index.js";
import { Store } from "../../src/storage/store.js";
import { rig } from "../support/rig.js";

/** Stands for a state folder: the records and the kind of device of each file. */
function folder(files = {}, damaged: string[] = []) {
  const kinds = {};
  const openStore = (name: string, kind: string) => {
    kinds[name] = kind;
    const medium = (records, done) => {
      files[name] = JSON.parse(JSON.stringify(records));
      done();
    };
    return new Store(files[name] ?? {}, medium, damaged.includes(name));
  };
  const start = (settings = {}) => rig(settings, {}, Object.assign(createSimulation(), { openStore }));
  return { files, kinds, start };
}

test.each([
  [{}, "tr-c582, 8192 steps x 4096 revolutions"],
  [{ model: "cia406", resolution: 100, revolutions: 3 }, "cia406, 100 steps x 3 revolutions"],
  [{ model: "linear" }, "linear, linear"],
])("%j is known to format 1 as %s", (settings, kind) => {
  const { kinds, start } = folder();
  start(settings);
  expect(kinds["node-1"]).toBe(kind);
});

test.each(["tr-c582", "cia406", "linear"])("a preset of %s is stored at once, with the shaft", (model) => {
  const { start } = folder();
  start({ model, shaft: 2.5 }).configure(["6003", 77]);
  const { read, node } = start({ model });
  expect([read("6004"), node.shaft.position]).toEqual([77, 2.5]);
});

test("the count outlasts the process, so a gear keeps its zero across the element's wrap", () => {
  const { start } = folder();
  const set = ["2000=1", "2002=3000", "2003=3"];
  start({ set, shaft: 4095.5 }).simulation.close();
  // 4096.5 revolutions are 1365.5 ranges of three. The element alone would say 0.5.
  expect(start({ shaft: 4096.5 + 4096 }).read("6004")).toBe(1500);
});

test.each([["text"], [null], [[1]], [1e300]])("the record %j in place of a number counts as none", (odd) => {
  const records = { axes: [odd], count: odd, lostSteps: odd, operatingSeconds: odd };
  const { read } = folder({ "node-1": records }).start();
  expect([read("6004"), read("6508")]).toEqual([0, 0]);
});

test("an image that was flashed is the program from then on, and one that broke off leaves none", () => {
  const { start } = folder();
  const first = start();
  first.configure(["1F51:1", 0]);
  first.download("1F50:1", Buffer.from("123456789"));
  first.configure(["1F51:1", 1]);
  expect(first.read("6004")).toBe(0);
  const second = start();
  expect([second.read("1F56:1"), second.read("1F51:1")]).toEqual([crc32("123456789"), 1]);
  second.configure(["1F51:1", 0]);
  second.send("601#21501F0109000000");
  expect(start().read("1F57:1")).toBe(2);
});

test.each(["node-1", "node-1-firmware"])(
  "a damaged %s raises the EEPROM alarm, until the power goes",
  (name) => {
    const { bootUp, node, steer } = folder({}, [name]).start();
    expect([bootUp, node.status().alarms]).toEqual([["701#00", "081#0050010010000000"], ["memory"]]);
    steer("power cycle");
    expect(node.status().alarms).toEqual([]);
  },
);
