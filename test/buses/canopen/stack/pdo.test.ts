import { describe, expect, test } from "vitest";
import { rig } from "../../../support/rig.js";

describe("the TPDOs of the C__582", () => {
  test("6200h and 1800h:5 are one timer, and it sends the moving position", () => {
    const { configure, read, exchange, timeline } = rig({ rpm: 60 });
    configure(["1800:5", 250]);
    expect(read("6200")).toBe(250);
    exchange("000#0101", "181#00000000");
    expect(timeline(750)).toEqual(["250 181#00040000", "500 181#00080000", "750 181#000C0000"]);
    configure(["6200", 0]);
    expect([read("1800:5"), timeline(1000)]).toEqual([0, []]);
  });

  test("the inhibit time stretches a faster timer", () => {
    const { timeline } = rig({ set: ["6200=10", "1800:3=250"], operational: true });
    expect(timeline(80)).toEqual(["25 181#00000000", "50 181#00000000", "75 181#00000000"]);
  });

  test("type n answers every n-th SYNC", () => {
    const { send } = rig({ set: ["1801:2=3"], operational: true });
    expect([1, 2, 3, 4, 5, 6].map(() => send("080#").length)).toEqual([0, 0, 1, 0, 0, 1]);
  });

  test("a SYNC with data is ignored, with a warning, and 1005h moves SYNC", () => {
    const { configure, exchange, warnings, write } = rig({ operational: true });
    exchange("080#01");
    expect(warnings).toHaveLength(1);
    expect(write("1005", 0x4000_0080)).toBe("06090030");
    configure(["1005", 0x8000_0100]);
    exchange("080#");
    exchange("100#", "281#00000000");
  });

  test("a remote frame is answered in OPERATIONAL, unless bit 30 forbids it", () => {
    const { configure, exchange, send } = rig();
    exchange("181#R4");
    send("000#0101");
    exchange("181#R4", "181#00000000");
    exchange("281#R", "281#00000000");
    configure(["1800:1", 0x4000_0181]);
    exchange("181#R4");
  });

  test.each([
    [0, []],
    [2, ["281#00000000"]],
    [3, ["181#00000000", "281#00000000"]],
  ])("2101h = %i chooses what the start sends", (bits, frames) =>
    rig({ set: [`2101=${bits}`] }).exchange("000#0101", ...frames),
  );

  test("a valid PDO keeps its identifier and inhibit time, but the same value may be written", () => {
    const { write } = rig();
    expect([write("1800:1", 0x182), write("1800:1", 0xa000_0181), write("1800:3", 1)]).toEqual([
      "06090030",
      "06090030",
      "06090030",
    ]);
    expect([
      write("1800:1", 0x181),
      write("1800:3", 0),
      write("1800:1", 0x8000_0190),
      write("1800:3", 1),
      write("1800:1", 0x191),
    ]).toEqual(Array(5).fill("ok"));
  });

  test("remapping follows 7.2.1", () => {
    const { configure, exchange, write } = rig({ shaft: 1, rpm: -600 });
    expect(write("1A00:0", 0)).toBe("08000022");
    configure(["1800:1", 0x8000_0181]);
    expect(write("1A00:1", 0)).toBe("08000022");
    configure(["1A00:0", 0]);
    expect([0x6000_0010, 0x6004_0010, 0x7000_0020].map((entry) => write("1A00:1", entry))).toEqual(
      Array(3).fill("06040041"),
    );
    configure(
      ["1A00:1", 0x6030_0110],
      ["1A00:2", 0x6004_0020],
      ["1A00:3", 0x6400_0108],
      ["1A00:4", 0x6503_0010],
      ["1A00:5", 0],
    );
    expect([write("1A00:0", 4), write("1A00:0", 9)]).toEqual(["06040042", "06040042"]);
    configure(["1A00:0", 3], ["1800:1", 0x1f0]);
    // -600 rpm are -40.96 steps/ms.
    exchange("000#0101", "1F0#D8FF0010000000");
  });
});

describe("change of state", () => {
  test("with a timer it sends on a change beyond 2011h, and else every 2010h periods", () => {
    const { steer, timeline } = rig({ set: ["6200=10", "2010=5", "2011=3"], operational: true });
    expect(timeline(100)).toEqual(["50 181#00000000", "100 181#00000000"]);
    steer(`set ${3 / 4096}`);
    expect(timeline(25)).toEqual([]);
    steer(`set ${4 / 4096}`);
    expect(timeline(60)).toEqual(["130 181#04000000", "180 181#04000000"]);
  });

  test.each([
    ["6200", 50],
    ["1800:5", 50],
    ["2010", 99],
    ["1800:1", 0x4000_0181],
    ["6200", 0],
  ])("a write of %s = %i does not swallow a change (9.2.8)", (object, value) => {
    const { configure, steer, wait } = rig({ set: ["6200=100", "2010=100"], operational: true });
    steer("set 1");
    configure([object, value]);
    expect(wait(200)).toEqual(["181#00100000"]);
  });

  test("switched on later, it compares with the last position that was sent", () => {
    const { configure, steer, wait } = rig({ set: ["6200=100"], operational: true });
    steer("set 1");
    configure(["2010", 100]);
    expect(wait(200)).toEqual(["181#00100000"]);
  });

  test("with nothing sent yet, it compares with the position at the start", () => {
    const { send, steer, wait } = rig({ set: ["6200=100", "2010=100", "2101=0"], shaft: 1 });
    expect([send("000#0101"), wait(200), steer("set 2"), wait(200)]).toEqual([[], [], [], ["181#00200000"]]);
  });

  test("a change is measured the short way round the range", () => {
    const { steer, wait } = rig({ set: ["6200=10", "2010=200", "2011=3"], operational: true });
    steer(`set ${-3 / 4096}`);
    expect(wait(100)).toEqual([]);
  });

  test("without a timer it sends each change, within the inhibit time", () => {
    const { steer, timeline } = rig({ set: ["2010=1", "1800:3=1000"], operational: true });
    expect(timeline(1000)).toEqual([]);
    steer("set 1");
    expect(timeline(10)).toEqual(["1000 181#00100000"]);
    steer("set 2");
    expect(timeline(1000)).toEqual(["1100 181#00200000"]);
  });
});

describe("the further PDO functions of the neutral model", () => {
  const neutral = (...set: string[]) => rig({ model: "cia406", set, operational: true });

  test("type 0 is sent at the SYNC after a change", () => {
    const { exchange, steer } = neutral("1801:2=0");
    exchange("080#", "281#00000000");
    exchange("080#");
    steer("set 1");
    exchange("080#", "281#00200000");
  });

  test("type 252 samples at SYNC and sends on request", () => {
    const { exchange, steer } = neutral("1801:2=252");
    steer("set 1");
    exchange("080#");
    steer("set 2");
    exchange("281#R", "281#00200000");
  });

  test("type 255 runs on its event timer, in the fourth PDO too", () => {
    expect(neutral("1803:1=0x481", "1803:2=255", "1803:5=40").timeline(80)).toEqual([
      "40 481#00000000",
      "80 481#00000000",
    ]);
  });

  test("counting starts at the SYNC start value", () => {
    const { send } = neutral("1019=6", "1801:2=2", "1801:6=3");
    expect([1, 2, 3, 4, 5, 6].map((counter) => send(`080#0${counter}`).length)).toEqual([0, 0, 1, 0, 1, 0]);
  });

  test("a SYNC of the wrong length raises 8240h until a right one comes", () => {
    const { exchange } = neutral();
    exchange("080#01", "081#4082110000000000");
    exchange("080#", "081#0000000000000000", "281#00000000");
  });

  test("two nodes that answer each other for ever are cut off", () => {
    const { simulation, send, warnings } = neutral("1801:1=0x100");
    simulation.addNode({ model: "cia406", set: ["1005=0x100", "1801:1=0x80"], operational: true });
    simulation.command("fault pdo-length 0");
    send("080#");
    expect(warnings).toContain("nodes trigger each other without end; the chain was cut");
  });
});
