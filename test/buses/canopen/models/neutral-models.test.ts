import { describe, expect, test } from "vitest";
import { LOAD, rig } from "../../../support/rig.js";

describe("cia406", () => {
  const neutral = (settings = {}) => rig({ model: "cia406", ...settings });

  test("scaling applies only while bit 2 of 6000h is set", () => {
    const { configure, read } = neutral({ shaft: 12.5, set: ["6001=360", "6002=3600"] });
    expect(read("6004")).toBe(900);
    configure(["6000", 0]);
    expect([read("6004"), read("6500")]).toEqual([102400, 0]);
  });

  test("position and preset have 64 bits", () => {
    const { configure, read, steer, write } = neutral({
      resolution: 2 ** 20,
      revolutions: 2 ** 16,
      shaft: 8192.5,
    });
    expect([read("6008"), read("6004")]).toEqual([2 ** 33 + 2 ** 19, 2 ** 19]);
    configure(["6009", 2 ** 35]);
    steer("power cycle");
    expect([read("6008"), write("6009", 2 ** 36)]).toEqual([2 ** 35, "06090030"]);
  });

  test("speed, acceleration and jerk are in measuring units and seconds", () => {
    const { read, steer, wait } = neutral({ set: ["6001=100"] });
    const rates = () => ["6030:1", "6040:1", "6050:1"].map((object) => read(object, "signed"));
    steer("ramp -120 4s");
    wait(1000);
    expect(rates()).toEqual([-50, -50, 0]);
    // x = sin(t) revolutions. At t = π the rates are -1, 0 and 1.
    steer(`oscillate 1 ${2 * Math.PI}s`);
    wait(1000 * Math.PI);
    rates().forEach((rate, i) => expect(Math.abs(rate - [-100, 0, 100][i])).toBeLessThanOrEqual(1));
  });

  test("a cam switches at its limits, holds through its hysteresis, and sends its PDO", () => {
    const cam = ["6001=1000", "6317:1=100", "6327:1=200", "6337:1=10", "6301:1=0x80"];
    const { steer, wait } = neutral({ set: cam, operational: true });
    const at = (steps: number) => steer(`set ${(steps + 0.5) / 1000}`) && wait(5).join();
    expect([99, 100, 210, 211, 201, 200, 90, 89].map(at)).toEqual([
      "",
      "381#80",
      "",
      "381#00",
      "",
      "381#80",
      "",
      "381#00",
    ]);
  });

  test("a turning shaft finds the cam by itself", () => {
    const { timeline } = neutral({
      rpm: 60,
      set: ["6310:1=2048", "6320:1=4095", "6301:1=1"],
      operational: true,
    });
    expect(timeline(1000)).toEqual(["250 381#01", "500 381#00"]);
  });

  test("polarity inverts a cam, and a disabled one reads 0", () => {
    const { configure, read, wait } = neutral({ shaft: 1, set: ["6302:1=3", "6301:1=1"], operational: true });
    expect(read("6300:1")).toBe(1);
    wait(5);
    configure(["6301:1", 0]);
    expect(wait(5)).toEqual(["381#00"]);
  });

  test("leaving the work area sends a PDO that maps it", () => {
    const { steer, wait } = neutral({ set: ["6402:1=8192", "1A02:1=0x64000108"], operational: true });
    steer("set 2");
    expect(wait(5)).toEqual(["381#02"]);
  });

  test("1015h spaces EMCYs, and 1003h is a history that reading 1001h leaves alone", () => {
    const { read, steer, timeline } = neutral({ set: ["1015=1000"] });
    expect([steer("fault emcy 4200"), steer("fault emcy 3100")]).toEqual([["081#0042010000000000"], []]);
    expect(timeline(500)).toEqual(["100 081#0031010000000000"]);
    steer("clear");
    expect(["1001", "1003:0", "1003:1", "1003:2", "1003:3"].map((object) => read(object))).toEqual([
      0,
      2,
      0x3100,
      0x4200,
      "08000024",
    ]);
  });

  test("several heartbeats are watched, each only once, and a return ends the error", () => {
    const { exchange, send, timeline, write } = neutral({ set: ["1016:1=0x50064", "1016:4=0x600C8"] });
    expect(write("1016:2", 0x5_0001)).toBe("06040043");
    send("705#05", "706#05");
    expect(timeline(300)).toEqual(["100 081#3081110000000000", "200 081#3081110000000000"]);
    exchange("705#05");
    exchange("706#05", "081#0000000000000000");
  });

  test("load takes effect at the next reset", () => {
    const { configure, read, send } = neutral({ set: ["6001=100"] });
    configure(["1011:1", LOAD]);
    expect(read("6001")).toBe(100);
    send("000#8101");
    expect(read("6001")).toBe(8192);
  });

  test("the C__582 still refuses all of this", () => {
    const { read, write } = rig();
    expect(["1015", "1019", "1200", "1802", "6008", "6040", "6300"].map((object) => read(object))).toEqual(
      Array(7).fill("06020000"),
    );
    expect(["1016:2", "1003:2", "1800:6"].map((object) => read(object))).toEqual(Array(3).fill("06090011"));
    expect([0, 252, 255].map((type) => write("1800:2", type))).toEqual(Array(3).fill("06090030"));
  });
});

describe("linear", () => {
  const rod = (settings = {}) => rig({ model: "linear", magnets: 3, length: 500, ...settings });

  test("it is a multi-sensor device with a position, a speed and a preset for each magnet", () => {
    const { configure, read, steer } = rod();
    steer("magnet 2 set 123.45");
    steer("magnet 3 spin -250");
    expect(["1000", "6020:0", "6020:2", "6030:3", "6005:1"].map((object) => read(object, "signed"))).toEqual([
      0xa0196, 3, 12345, -250, 10000,
    ]);
    configure(["6010:2", -5]);
    expect(["6020:1", "6020:2", "650C:2"].map((object) => read(object, "signed"))).toEqual([0, -5, -12350]);
  });

  test("6005h sets the steps, and 6000h the end that it counts from", () => {
    const { configure, read } = rod({ shaft: 20, rpm: 12.5, set: ["6005:1=5000", "6005:2=10"] });
    expect([read("6004"), read("6030:1"), read("6002")]).toEqual([4000, 125, 100_000]);
    configure(["6000", 0x0c]);
    expect([read("6004"), read("6030:1", "signed")]).toEqual([96_000, -125]);
  });

  test("each magnet answers SYNC", () => {
    rod({ operational: true }).exchange("080#", "281#000000000000", "381#102700000000", "481#204E00000000");
  });

  test.each([
    ["magnet 2 remove", "magnet 2 insert"],
    ["magnet 3 set 500.1", "magnet 3 set 500"],
    ["magnet 2 set 79.9", "magnet 2 set 80"],
  ])("%s raises the position alarm, and %s ends it", (wrong, right) => {
    const { steer, wait } = rod();
    expect([...steer(wrong), ...wait(5)]).toEqual(["081#0050010100000000"]);
    expect([...steer(right), ...wait(5)]).toEqual(["081#0000000000000000"]);
  });

  test("a moving magnet raises it when it comes too close", () => {
    const { steer, timeline } = rod();
    steer("spin 100");
    expect(timeline(500)).toEqual(["202 081#0050010100000000"]);
  });

  test("a rod that is too short for its magnets is refused", () => {
    expect(() => rod({ magnets: 12, length: 879 })).toThrow("at least 880 mm");
    expect(rod({ magnets: 12, length: 880 }).read("6503")).toBe(0);
  });
});
