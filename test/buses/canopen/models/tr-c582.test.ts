import { crc32 } from "node-crc";
import { describe, expect, test } from "vitest";
import { LOAD, rig, SAVE } from "../../../support/rig.js";

test("the objects are those of tables 8 and 9 and the two TPDOs, and no others", { tags: "slow" }, () => {
  const listed = `1000 1001 1002 1003 1005 1008 1009 100A 100C 100D 1010 1011 1014 1016 1017 1018 1021 1022 1029
    1800 1801 1A00 1A01 1F50 1F51 1F56 1F57 1F80 2000 2001 2002 2003 2004 2005 2006 2007 2008 200A 2010 2011 2100 2101
    2110 2111 2200 2500 2501 2502 2503 2504 2510 2511 2512 2520 2521 2522 2523 2524 2525 2526 2530 2531 2532 2533 2534
    2535 2536 2537 2538 2700 2710 2720 2721 2722 2750 2751 2752 2753 2754 2755 2756 2757 2758 2759 2760 2761
    6000 6001 6002 6003 6004 6030 6200 6400 6401 6402 6500 6501 6502 6503 6504 6505 6506 6507 6508 6509 650A 650B`;
  const { upload } = rig();
  const indices = Array.from({ length: 0x10000 }, (_, index) => index.toString(16).toUpperCase());
  expect(indices.filter((index) => upload(index) !== "06020000")).toEqual(listed.split(/\s+/));
});

describe("storage", () => {
  const parameters = ["1017", "6001", "2007"];

  test.each([
    [1, [500, 500, 500]],
    [2, [500, 4096, 1]],
    [3, [0, 500, 1]],
    [4, [0, 4096, 500]],
  ])("1010h:%i saves its own area", (area, values) => {
    const { configure, read, steer } = rig();
    configure(["1017", 500], ["6001", 500], ["2007", 500], [`1010:${area}`, SAVE]);
    steer("power cycle");
    expect(parameters.map((object) => read(object))).toEqual(values);
  });

  test.each([
    [1, [0, 4096, 1]],
    [2, [0, 500, 500]],
    [3, [500, 4096, 500]],
    [4, [500, 500, 1]],
  ])("1011h:%i restores its own area, at once and for good", (area, values) => {
    const { configure, read, steer } = rig({ set: ["1017=500", "6001=500", "2007=500"] });
    configure([`1011:${area}`, LOAD]);
    expect(parameters.map((object) => read(object))).toEqual(values);
    steer("power cycle");
    expect(parameters.map((object) => read(object))).toEqual(values);
  });

  test("preset and cyclic timer are stored on write; load drops them and leaves the node-ID", () => {
    const { configure, read, steer } = rig({ shaft: 1 });
    configure(["6003", 7], ["1800:5", 20]);
    steer("power cycle");
    expect([read("6004"), read("6200")]).toEqual([7, 20]);
    configure(["2110", 5], ["1010:1", SAVE], ["1011:1", LOAD]);
    expect(steer("power cycle")).toEqual(["705#00"]);
    expect([read("6004"), read("6003"), read("6509"), read("6200")]).toEqual([4096, 0, 0, 0]);
  });

  test("the operating time counts tenths of an hour under power", () => {
    const { read, steer, wait } = rig();
    wait(359_999);
    expect(read("6508")).toBe(0);
    steer("power off");
    wait(3_600_000);
    steer("power on");
    wait(1);
    expect(read("6508")).toBe(1);
  });
});

describe("work area and warnings", () => {
  test("the limits belong to the area, lie in the range, and cannot cross", () => {
    const { configure, read, steer, write } = rig();
    configure(["6401:1", 4096], ["6402:1", 8192]);
    expect([4095, 4096, 8192, 8193].map((steps) => steer(`set ${steps / 4096}`) && read("6400:1"))).toEqual([
      4, 0, 0, 2,
    ]);
    expect([
      write("6401:1", -1),
      write("6401:1", 8193),
      write("6402:1", 4095),
      write("6402:1", 16777216),
    ]).toEqual(Array(4).fill("06090030"));
  });

  test.each([
    ["spin 6000", 0],
    ["spin -6001", 0x0001],
    ["temperature 75", 0],
    ["temperature 75.1", 0x1000],
    ["temperature -21", 0x1000],
  ])("after %s the warnings read %i, with no EMCY", (command, bits) => {
    const { read, steer } = rig();
    expect([steer(command), read("6505")]).toEqual([[], bits]);
  });
});

test.each([
  [[], [], "green on", "green blinking"],
  [["000#0101"], [], "green on", "green on"],
  [["000#0201"], [], "green on", "green single-flash"],
  [["7E5#0401000000000000"], [], "green on", "green flickering"],
  [["601#2F511F0100000000"], [], "red on", "green blinking"],
  [[], ["temperature 90"], "green blinking", "green blinking"],
  [[], ["fault eeprom-error"], "red blinking", "green blinking"],
  [[], ["fault position-error"], "red flickering", "green blinking"],
  [[], ["fault controller-errors"], "green on", "red single-flash"],
  [[], ["fault emcy 8130"], "green on", "red double-flash"],
  [[], ["fault bus-off"], "green on", "red on"],
  [[], ["power off"], "green off", "green off"],
])("after %j %j the LEDs of 11.1.1 are %s and %s", (frames, commands, device, network) => {
  const { node, send, steer } = rig();
  send(...frames);
  commands.forEach(steer);
  expect(Object.values(node.status().leds).map(({ colour, pattern }) => `${colour} ${pattern}`)).toEqual([
    device,
    network,
  ]);
});

describe("firmware update", () => {
  test("stop, clear, download and start", () => {
    const { configure, download, read, steer, write } = rig();
    configure(["1F51:1", 0], ["1F51:1", 3]);
    expect([read("1F51:1"), read("1F57:1"), write("1F51:1", 1)]).toEqual([3, 2, "08000022"]);
    expect(download("1F50:1", Buffer.from("123456789"))).toBe("ok");
    expect([read("1F51:1"), read("1F56:1"), read("1F57:1")]).toEqual([0, 0xcbf43926, 0]);
    configure(["1F51:1", 1]);
    steer("power cycle");
    expect([read("1F51:1"), read("1F56:1"), read("6004")]).toEqual([1, 0xcbf43926, 0]);
  });

  test("what is impossible now is refused", () => {
    const { download, send, write } = rig();
    expect([1, 2, 3, 4].map((command) => write("1F51:1", command))).toEqual([
      "08000022",
      "08000022",
      "08000022",
      "06090030",
    ]);
    expect(download("1F50:1", Buffer.of(1))).toBe("08000021");
    send("000#0101");
    expect(write("1F51:1", 0)).toBe("08000021");
  });

  test("while stopped there are no PDOs and no objects above 1FFFh", () => {
    const { configure, read, send } = rig();
    configure(["1F51:1", 0]);
    expect([read("1000"), read("6004"), send("000#0101", "080#")]).toEqual([0x20196, "08000022", []]);
  });

  test("a download that breaks off leaves no valid program, even after a power cycle", () => {
    const { configure, read, send, steer } = rig();
    configure(["1F51:1", 0]);
    send("601#21501F0120000000", "601#0001020304050607");
    steer("power cycle");
    expect([read("1F57:1"), read("6004")]).toEqual([2, "08000022"]);
  });

  test("an image takes from 1 byte to 4 MiB", () => {
    const { configure, download, exchange, read } = rig();
    const image = Buffer.alloc(100_000, "firmware");
    configure(["1F51:1", 0]);
    expect([download("1F50:1", Buffer.of()), download("1F50:1", image), read("1F56:1")]).toEqual([
      "06070013",
      "ok",
      crc32(image),
    ]);
    exchange("601#21501F0101004000", "581#80501F0100000606");
    exchange("601#21501F0100004000", "581#60501F0100000000");
  });
});

describe("options", () => {
  test.each([
    [[], "0000000000011110000000000"],
    [["2502=1"], "0000000000010100000000000"],
    [["2502=1", "2503=12"], "100000000000"],
    [["2502=1", "2501=2", "2503=16"], "1111111111011000"],
    [["2502=1", "2501=3", "2503=32"], "00101000000000001111111111011000"],
  ])("with %j position 10240 at -40 steps/ms is the SSI word %s", (set, word) => {
    expect(rig({ shaft: 2.5, rpm: -600, set }).node.status().ssi.word).toBe(word);
  });

  test("cut Gray changes one bit at each step, the wrap of 360 included", () => {
    const { node } = rig({ set: ["6001=360", "6002=360", "2502=2", "2503=9"] });
    const wordAt = (step: number) => {
      node.shaft.set((step + 0.5) / 360);
      return parseInt(node.status().ssi.word, 2);
    };
    expect(wordAt(0)).toBe(76 ^ 38);
    for (let step = 0; step < 360; step++)
      expect((wordAt(step) ^ wordAt(step + 1)).toString(2)).toMatch(/^10*$/);
  });

  const tracks = (set: string[], shaft = 0) => {
    const { node } = rig({ shaft, set: ["2521=4", ...set] });
    const quarters = Array.from(
      { length: 16 },
      (_, quarter) => (node.shaft.set((quarter + 0.5) / 16), node.status().incremental),
    );
    return ["k1", "k2", "k0"].map((track) => quarters.map((levels) => Number(levels[track])).join(""));
  };

  test("K1 leads K2 by a quarter period, or lags", () => {
    expect(tracks([])).toEqual(["1100110011001100", "0110011001100110", "0100000000000000"]);
    expect(tracks(["2522=1"]).slice(0, 2)).toEqual(["0110011001100110", "1100110011001100"]);
  });

  test.each([
    [0, "11"],
    [1, "01"],
    [2, "10"],
    [3, "00"],
  ])("with condition %i, K0 comes while K1 and K2 are %s", (condition, levels) => {
    const [k1, k2, k0] = tracks([`2523=${condition}`]);
    expect(k1[k0.indexOf("1")] + k2[k0.indexOf("1")]).toBe(levels);
  });

  test("K0 has the length of 2525h, and 2526h puts it that many pulses from the shaft", () => {
    expect(
      [0, 1, 2, 3, 4, 5].map((length) => tracks([`2525=${length}`])[2].replaceAll("0", "").length),
    ).toEqual([1, 2, 3, 4, 8, 16]);
    expect(tracks(["2526=1"], 0.5)[2].indexOf("1")).toBe(12);
    expect(rig().write("2526", 1025)).toBe("06090031");
  });

  test("the preset inputs set their values, for good", () => {
    const { read, steer, write } = rig({ shaft: 9, set: ["2511=11", "2512=22"] });
    expect(["input 1", "input 2", "power cycle"].map((command) => steer(command) && read("6004"))).toEqual([
      11, 22, 22,
    ]);
    expect(write("2511", 16777216)).toBe("06090031");
  });

  test("the display shows the position until it is written, and its buttons show in 2538h", () => {
    const { configure, node, read, steer, upload } = rig({ shaft: 2.5 });
    expect([read("2536"), upload("2537").toString()]).toEqual([10240, "10240"]);
    configure(["2536", -5]);
    ["button 1 down", "button 4 down", "button 1 up"].forEach(steer);
    expect([node.status().display.numeric, read("2538")]).toEqual([-5, 8]);
  });

  test("an option that is left out reads 0 and has no terminals", () => {
    const { node, read } = rig({ options: ["ssi"] });
    expect(["2500", "2510", "2520", "2530"].map((object) => read(object))).toEqual([1, 0, 0, 0]);
    expect(node.status().incremental).toBeUndefined();
    expect(() => node.presetInput(1)).toThrow("has no preset inputs");
  });
});
