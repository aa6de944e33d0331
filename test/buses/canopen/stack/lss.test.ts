import { describe, expect, test } from "vitest";
import { le, rig, SAVE } from "../../../support/rig.js";

const lss = (data: string) => `7E5#${data.padEnd(16, "0")}`;
const answer = (data: string) => `7E4#${data.padEnd(16, "0")}`;
const identity = { productCode: 0x11, revision: 0x22, serial: 0x33 };

describe("LSS", () => {
  test("the procedure of 5.4.2.1 gives node-ID 12, and predefined COB-IDs follow it", () => {
    const { exchange, configure, read, steer } = rig();
    configure(["1801:1", 0x8000_0281], ["1801:1", 0x2f0], ["1010:1", SAVE]);
    exchange(lss("0401"));
    exchange(lss("110C"), answer("1100"));
    exchange(lss("17"), answer("1700"));
    exchange(lss("0400"));
    exchange("000#8201", "70C#00");
    expect([read("1800:1"), read("1014"), read("1801:1")]).toEqual([0x18c, 0x8c, 0x2f0]);
    expect(steer("power cycle")).toEqual(["70C#00"]);
  });

  test("the procedure of 5.4.2.2 gives 125 kbit/s, with silence around the switch", () => {
    const { exchange, node, steer, wait } = rig({}, { bitRate: 250 });
    exchange("000#0201");
    exchange(lss("0401"));
    exchange(lss("130004"), answer("1300"));
    exchange(lss("156400"));
    exchange(lss("5E"));
    wait(200);
    exchange(lss("17"));
    expect(node.status().leds.network).toEqual({ colour: "red", pattern: "on" });
    steer("bit-rate 125");
    exchange(lss("17"), answer("1700"));
    exchange(lss("0400"));
    expect(steer("power cycle")).toEqual(["701#00"]);
  });

  test("an ID that was not stored is lost with the power", () => {
    const { send, steer } = rig();
    expect(send(lss("0401"), lss("1105"), lss("0400"), "000#8101")).toEqual([answer("11"), "705#00"]);
    expect(steer("power cycle")).toEqual(["701#00"]);
  });

  test("what is out of range is refused, and nothing is served in the waiting state", () => {
    const { exchange } = rig();
    exchange(lss("1105"));
    exchange(lss("0401"));
    exchange(lss("1100"), answer("1101"));
    exchange(lss("1180"), answer("1101"));
    exchange(lss("130009"), answer("1301"));
    exchange(lss("130104"), answer("1301"));
  });

  test("a node is selected by its whole address, and tells it", () => {
    const { send, exchange } = rig(identity);
    expect(send(lss("405C02"), lss("4111"), lss("4222"), lss("4334"), lss("5A"))).toEqual([]);
    expect(send(lss("405C02"), lss("4111"), lss("4222"), lss("4333"))).toEqual([answer("44")]);
    for (const told of ["5A5C02", "5B11", "5C22", "5D33", "5E01"])
      exchange(lss(told.slice(0, 2)), answer(told));
  });

  test("a node identifies itself within the ranges of revision and serial number", () => {
    const { send } = rig(identity);
    const identify = (low: string) =>
      send(...["465C02", "4711", "4822", "4922", `4A${low}`, "4BFF"].map(lss));
    expect([identify("33"), identify("34")]).toEqual([[answer("4F")], []]);
  });

  test("an unconfigured node serves only LSS, has no Fastscan, and boots once it has stored an ID", () => {
    const { bootUp, exchange } = rig({ nodeId: "unconfigured" });
    expect(bootUp).toEqual([]);
    exchange("000#8100");
    exchange("6FF#4000100000000000");
    exchange(lss("4C"), answer("50"));
    exchange(lss("510000000080"));
    exchange(lss("0401"));
    exchange(lss("5E"), answer("5EFF"));
    exchange(lss("1107"), answer("11"));
    exchange(lss("17"), answer("17"));
    exchange(lss("0400"), "707#00");
    exchange(lss("4C"));
  });

  test("2110h and 2111h share the pending values with LSS, and a save of area 4 stores them", () => {
    const { configure, node, read, send, steer } = rig();
    send(lss("0401"), lss("1109"), lss("0400"));
    expect([read("2110"), read("2111")]).toEqual([9, 3]);
    configure(["2110", 20], ["2111", 2], ["1010:2", SAVE]);
    expect(steer("power cycle")).toEqual(["701#00"]);
    configure(["2110", 20], ["2111", 2], ["1010:4", SAVE]);
    expect(steer("power cycle")).toEqual(["714#00"]);
    expect(node.status().bitRate).toBe(500);
  });

  test("DIP switches turn LSS off", () => {
    const { send, write } = rig({ dipSwitches: true });
    expect(send(lss("0401"), lss("5E"))).toEqual([]);
    expect([write("2110", 5), write("2111", 2)]).toEqual(["08000021", "08000021"]);
  });

  test("Fastscan finds one of two unconfigured neutral nodes, and leaves a configured one alone", () => {
    const { simulation, send, exchange } = rig({
      model: "cia406",
      nodeId: "unconfigured",
      vendorId: 0x8000_0001,
      ...identity,
    });
    simulation.addNode({
      model: "cia406",
      nodeId: "unconfigured",
      vendorId: 0x8000_0001,
      ...identity,
      serial: 0x34,
    });
    simulation.addNode({ model: "cia406", vendorId: 0 });
    const matches = (value: number, bit: number, part: number, next: number) =>
      send(lss(`51${le(value, 4)}${le(bit, 1)}0${part}0${next}`)).length > 0;
    expect(matches(0, 0x80, 0, 0)).toBe(true);
    const found = [0, 1, 2, 3].map((part) => {
      let value = 0;
      for (let bit = 31; bit >= 0; bit--) if (!matches(value, bit, part, part)) value += 2 ** bit;
      expect(matches(value, 0, part, (part + 1) % 4)).toBe(true);
      return value;
    });
    expect(found).toEqual([0x8000_0001, 0x11, 0x22, 0x33]);
    exchange(lss("1103"), answer("11"));
    exchange(lss("0400"), "703#00");
  });
});
