import { describe, expect, test } from "vitest";
import { crcOf } from "../../../../src/buses/interbus/stack/crc.js";
import { RingMaster } from "../../../../src/buses/interbus/stack/master.js";
import { Ring } from "../../../../src/buses/interbus/stack/ring.js";
import { be, join } from "../../../support/profinet.js";
import { adu, rig } from "../rig.js";

const MIXED = ["k1", "k3", "k2", "tr"].map((profile) => ({ profile }));

describe("the ring", () => {
  const textOf = ({ words, crc }) => `${[...words].map((word) => be(word, 2)).join("")} ${be(crc, 2)}`;

  test("of a K1, then a K3, carries the worked words and CRCs", () => {
    const taken = [];
    const device = (idWord: number, value: number) => ({
      idWord,
      isAlive: true,
      latch: () => ({ value }),
      take: (outputs) => taken.push(outputs),
    });
    const master = new RingMaster(console);
    master.join(new Ring([device(0x0136, 0x5000), device(0x0237, 0x2800)]));
    master.outputs.set([0x0200, 0x0e10]);
    master.cycle();
    expect([textOf(master.out), textOf(master.back), taken]).toEqual([
      "A50002000E100000 4A81",
      "000028005000A500 231A",
      [0, 0x02000e10],
    ]);
    master.cycle();
    expect(master.out.words[0]).toBe(0xa501);
  });

  test("a device does not take outputs whose CRC is wrong", () => {
    const taken = [];
    const ring = new Ring([
      { idWord: 0x0237, isAlive: true, latch: () => ({ value: 0 }), take: (outputs) => taken.push(outputs) },
    ]);
    const words = Uint16Array.of(0xa500, 0, 7);
    for (const crc of [crcOf(words) ^ 1, crcOf(words)]) {
      ring.shift({ words, crc }, { words: new Uint16Array(3), crc: 0 });
      ring.confirm();
    }
    expect(taken).toEqual([7]);
  });

  test("is laid out from the ID words, in the order of the node-IDs", () => {
    const { read, write } = rig([{ nodeId: 9, profile: "tr" }, ...MIXED.slice(0, 3)]);
    expect([read(1400, 6), read(1463), read(7997, 2)]).toEqual([
      join("0004 0136 0237 0236 0233 0000"),
      "0000",
      "00E00000",
    ]);
    write(9002, "83000000");
    write(8007, "84000000");
    expect([read(8000, 11), read(9000, 4)]).toEqual([
      join("5000 84001000 00005000 83001000 84000000 83000000"),
      "8400000083000000",
    ]);
  });

  test("holds 63 devices, and no more", () => {
    const { read, simulation } = rig(Array.from({ length: 63 }, (_, i) => ({ shaft: i })));
    expect([read(1400), read(8124, 2)]).toEqual(["003F", be(62 * 4096, 4)]);
    expect(() => simulation.addNode({ model: "tr-ze-interbus" })).toThrow("a ring has room for 63 devices");
  });

  test.each([
    ["power off", "power on"],
    ["fault mute", "clear"],
  ])(
    "%s breaks it and clears the outputs once, the status says where, and after %s it runs again",
    (cause, remedy) => {
      const { node, read, said, simulation, steer, write } = rig(MIXED);
      write(9000, "02000064");
      steer(`node 4 ${cause}`, `node 3 ${cause}`);
      expect([read(7997, 2), read(8000, 11), read(1400)]).toEqual(["00840300", "0000".repeat(11), "0004"]);
      expect([node.status().brokenAt, simulation.node(2).status().state]).toEqual([3, "operation"]);
      write(9002, "89000000");
      steer(remedy);
      expect([read(7997, 2), read(8000, 7)]).toEqual(["00E00000", join("5000 00002800 00005000 89000001")]);
      simulation.close();
      expect(said.map(({ message }) => message).filter((text) => text.includes("ring"))).toEqual([
        "the ring is broken",
        "the ring runs again",
      ]);
    },
  );

  test("a cycle with a wrong CRC is dropped on both sides", () => {
    const { node, read, steer, write } = rig();
    read(8000, 2);
    steer("set 1", "fault bad-checksum count 2");
    write(9000, "84000000");
    expect([read(8000, 2), node.status().out]).toEqual(["00002800", "00000000"]);
    expect([read(8000, 2), read(8000, 2)]).toEqual(["00001000", "84001000"]);
  });

  test("the sensor's faults reach it", () => {
    const { read, steer } = rig();
    steer("fault freeze", "set 1", "fault jump 5");
    expect(read(8000, 2)).toBe("00002805");
  });
});

describe("Modbus", () => {
  test("the worked request", () => {
    expect(rig().send("00010000000601041F400002")).toEqual(["00010000000701040400002800"]);
  });

  test("function 3 reads the same, and the transaction and any unit are echoed", () => {
    expect(rig().send(adu("03 1F40 0002", 0xbeef, 0xff))).toEqual([adu("03 04 00002800", 0xbeef, 0xff)]);
  });

  test("function 6 puts half a double word onto the ring, and 23 reads what was latched before its write", () => {
    const { ask, read } = rig();
    expect([ask("06 2329 0E10"), ask("06 2328 0200"), read(8000, 2)]).toEqual([
      "0623290E10",
      "0623280200",
      "C2000E10",
    ]);
    expect([ask("17 1F40 0004 2328 0002 04 80000000"), read(8000, 2)]).toEqual([
      join("17 08 C2000E10 80000000"),
      "00002328",
    ]);
  });

  test.each([
    ["01 0000 0001", "8101"],
    ["2B 0E 01 00", "AB01"],
    ["04 1F40 0000", "8403"],
    ["03 0000 007E", "8303"],
    ["04 1F40 00", "8403"],
    ["04 1F40 0001 00", "8403"],
    ["10 2328 0002 02 0200", "9003"],
    ["10 2328 0002 04 0200", "9003"],
    ["10 2328 007C F8", "9003"],
    ["17 1F40 0002 2328 007A F4", "9703"],
    ["04 0000 0001", "8402"],
    ["04 0577 0002", "8402"],
    ["04 05B7 0002", "8402"],
    ["04 1F3E 0003", "8402"],
    ["04 1F43 0002", "8402"],
    ["04 FFFF 0002", "8402"],
    ["06 1F41 0200", "8602"],
    ["06 0578 0200", "8602"],
    ["10 1F41 0002 04 0200 0200", "9002"],
    ["10 2328 0003 06 0200 0001 0000", "9002"],
    ["17 0000 0001 2328 0001 02 0200", "9702"],
  ])("%s gets %s, and changes nothing", (pdu, exception) => {
    const { ask, read } = rig();
    expect([ask(pdu), read(8000, 4)]).toEqual([exception, "0000280000000000"]);
  });

  test("requests may be split and joined", () => {
    const requests = adu("04 1F41 0001", 1) + adu("04 0578 0001", 2);
    const responses = [adu("04 02 2800", 1), adu("04 02 0001", 2)];
    expect([rig().send(requests), rig().send(...requests.match(/../g))]).toEqual([responses, responses]);
  });

  test.each([
    ["0001 0001", "the protocol is 0001h"],
    ["0001 0000 0001 01", "the length is 1"],
    ["0001 0000 00FF", "the length is 255"],
  ])("%s is no Modbus, and ends that connection after what came before it", (bytes, words) => {
    const { cause, send } = rig();
    const request = adu("04 0578 0001");
    expect([send(request + bytes, request).length, cause()]).toEqual([1, expect.stringContaining(words)]);
  });
});
