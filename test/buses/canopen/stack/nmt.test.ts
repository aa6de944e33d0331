import { describe, expect, test } from "vitest";
import { rig, SAVE } from "../../../support/rig.js";

describe("NMT", () => {
  test("a node boots into PRE-OPERATIONAL and says so once", () => {
    const { bootUp, node, wait } = rig({ nodeId: 0x21 });
    expect(bootUp).toEqual(["721#00"]);
    expect(node.status().nmt).toBe("pre-operational");
    expect(wait(60_000)).toEqual([]);
  });

  test("it obeys commands for itself and for all, and no others", () => {
    const { exchange } = rig();
    exchange("000#0102");
    exchange("000#0100", "181#00000000");
    exchange("000#0101");
    exchange("000#8102");
    exchange("000#8200", "701#00");
  });

  test("a command of the wrong length is ignored, with a warning", () => {
    const { exchange, warnings } = rig();
    exchange("000#01");
    exchange("000#010100");
    expect(warnings).toHaveLength(2);
  });

  test("29-bit and FD frames are never taken for CANopen", () => {
    const { exchange } = rig();
    exchange("00000601#4000100000000000");
    exchange("601##04000100000000000");
    exchange("00000000#8101");
  });

  test("Reset Communication reloads only 1000h to 1FFFh, Reset Node everything, and neither moves the shaft", () => {
    const { configure, exchange, read } = rig({ shaft: 2.5 });
    configure(["1017", 100], ["2007", 9]);
    exchange("000#8201", "701#00");
    expect([read("1017"), read("2007"), read("6004")]).toEqual([0, 9, 10240]);
    exchange("000#8101", "701#00");
    expect([read("2007"), read("6004")]).toEqual([1, 10240]);
  });

  test("1F80h = 08h starts the node by itself", () => {
    const { configure, exchange, write } = rig();
    expect(write("1F80", 0x00)).toBe("06090030");
    configure(["1F80", 0x08], ["1010:1", SAVE]);
    exchange("000#8101", "701#00", "181#00000000");
  });

  test("2100h moves the boot-up frame or leaves it out, and the heartbeat stays", () => {
    const { configure, exchange, wait, write } = rig();
    configure(["2100", 0x080], ["1017", 10], ["1010:1", SAVE]);
    exchange("000#8101", "081#00");
    expect(wait(10)).toEqual(["701#7F"]);
    expect(write("2100", 0x0800)).toBe("06090030");
    configure(["2100", 0x8700], ["1010:4", SAVE]);
    exchange("000#8101");
  });
});

describe("heartbeat", () => {
  test("it begins at once, keeps its grid and shows the state", () => {
    const { configure, send, timeline } = rig();
    configure(["1017", 100]);
    expect(timeline(150)).toEqual(["0 701#7F", "100 701#7F"]);
    send("000#0201");
    expect(timeline(150)).toEqual(["200 701#04", "300 701#04"]);
  });

  test("after a reset the boot-up frame counts as the first", () => {
    const { exchange, timeline, wait } = rig({ set: ["1017=100"] });
    wait(250);
    exchange("000#8201", "701#00");
    expect(timeline(200)).toEqual(["350 701#7F", "450 701#7F"]);
  });

  test("the consumer waits for a first heartbeat, then raises 8130h and clears both times (8.14)", () => {
    const { configure, node, read, send, timeline, wait } = rig();
    configure(["1016:1", 0x0005_0064]);
    send("000#0101");
    expect(wait(1000)).toEqual([]);
    configure(["1017", 60_000]);
    wait(0);
    send("705#05");
    expect(timeline(1000)).toEqual(["1100 081#3081110000000000"]);
    expect(node.status().nmt).toBe("pre-operational");
    expect([read("1017"), read("1016:1")]).toEqual([0, 0x0005_0000]);
  });

  test("nodes in one process hear each other", () => {
    const { simulation, configure, steer, wait } = rig();
    simulation.addNode({ nodeId: 2, set: ["1017=50"] });
    configure(["1016:1", 0x0002_0064]);
    expect(wait(500).filter((frame) => frame.startsWith("081"))).toEqual([]);
    steer("node 2 power off");
    expect(wait(100)).toEqual(["081#3081110000000000"]);
  });
});

describe("guarding", () => {
  test("the toggle starts at 0 after each reset, and a request may have any length", () => {
    const { exchange } = rig();
    exchange("701#R", "701#7F");
    exchange("701#R1", "701#FF");
    exchange("701#R8", "701#7F");
    exchange("000#8201", "701#00");
    exchange("701#R", "701#7F");
  });

  test("there is no answer while the heartbeat is on", () => {
    rig({ set: ["1017=1000"] }).exchange("701#R");
  });

  test("life guarding starts with the first request, and its error ends with the next", () => {
    const { configure, exchange, timeline, wait } = rig();
    configure(["100C", 100], ["100D", 3]);
    expect(wait(1000)).toEqual([]);
    exchange("701#R", "701#7F");
    expect(timeline(1000)).toEqual(["1300 081#3081110000000000"]);
    exchange("701#R", "701#FF", "081#0000000000000000");
  });
});

describe("emergencies", () => {
  test("a position error has the bytes of chapter 10", () => {
    const { steer, read } = rig();
    expect(steer("fault position-error")).toEqual(["081#0050010100000000"]);
    expect([read("1003:0"), read("1003:1"), read("1001"), read("1003:0")]).toEqual([1, 0x5000, 1, 0]);
    expect(steer("clear")).toEqual(["081#0000000000000000"]);
  });

  test("an EMCY carries the warnings too, and the alarms that are left", () => {
    const { steer } = rig();
    steer("temperature 76");
    expect(steer("fault position-error")).toEqual(["081#0050010100001000"]);
    expect(steer("fault eeprom-error")).toEqual(["081#0050010110001000"]);
    expect(steer("clear position-error")).toEqual(["081#0000010010001000"]);
    expect(steer("clear eeprom-error")).toEqual(["081#0000000000001000"]);
  });

  test("reading 1001h drops the newest of 8 entries (11.3.1), and 1003h:0 takes only 0", () => {
    const { steer, read, write } = rig();
    for (const code of [1, 2, 3, 4, 5, 6, 7, 8, 9]) steer(`fault emcy 100${code}`);
    steer("clear");
    expect([read("1003:0"), read("1003:1"), read("1001"), read("1003:0"), read("1003:1")]).toEqual([
      8, 0x1009, 0, 7, 0x1008,
    ]);
    expect([write("1003:0", 1), write("1003:0", 0), read("1003:1")]).toEqual(["06090030", "ok", "08000024"]);
  });

  test.each([
    [0, "pre-operational"],
    [1, "operational"],
    [2, "stopped"],
  ])("with 1029h:2 = %i the EMCY goes out and the node is %s", (reaction, state) => {
    const { steer, node } = rig({ set: [`1029:2=${reaction}`], operational: true });
    expect(steer("fault position-error")).toEqual(["081#0050010100000000"]);
    expect(node.status().nmt).toBe(state);
  });

  test("none is sent in STOPPED, and one that outlasts a reset is sent again", () => {
    const { exchange, steer } = rig();
    exchange("000#0201");
    expect(steer("fault position-error")).toEqual([]);
    exchange("000#8101", "701#00", "081#0050010100000000");
  });

  test("1014h changes its identifier only together with bit 31", () => {
    const { write, steer } = rig();
    expect([0x91, 0x2000_0081, 0x81, 0x8000_0091].map((cobId) => write("1014", cobId))).toEqual([
      "06090030",
      "06090030",
      "ok",
      "ok",
    ]);
    expect(steer("fault position-error")).toEqual([]);
    expect(write("1014", 0x92)).toBe("ok");
    expect(steer("clear")).toEqual(["092#0000000000000000"]);
  });
});
