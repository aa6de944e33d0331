// What the encoder profile does alike in every vendor's device.
import { describe, expect, test } from "vitest";
import { memory } from "../../../support/memory.js";
import { be, join, withTelegram } from "../../../support/profinet.js";
import { heidenhainRecord, MAP, rig, RUN, started, trRecord } from "../rig.js";

describe.each([
  { model: "tr-c582-profinet", ident: 0x100, recordOf: trRecord, word: "42" },
  { model: "heidenhain-profinet", ident: 0x102, recordOf: heidenhainRecord, word: "06" },
  { model: "heidenhain-gateway", ident: 0x102, recordOf: heidenhainRecord, word: "06" },
])("$model", ({ model, ident, recordOf, word }) => {
  const isTr = model.startsWith("tr");
  const running = (telegram = 81, record?: object, settings = {}, openStore = undefined) =>
    started(telegram, record && recordOf(record), { model, ...settings }, openStore);

  test("81, no control by PLC", () => running().answers("0000 2000", "0200 0000 00005000 00000000"));

  test("81, parking", () => running().answers("0400 6000", "0200 4000 00000000 00000000"));

  test("81, position error; cause gone; acknowledged", () => {
    const { answers, steer } = running();
    steer("fault position-error");
    answers(RUN, "0208 8000 00005000 00000001");
    steer("clear");
    answers(RUN, "0200 8000 00005000 00000001");
    answers("0400 A000", "0200 2800 00005000 00005000");
  });

  test("87 presets on its trigger's rising edge whatever bit 2 says, ignores what is invalid, and wraps with the range", () => {
    const { answers, node, steer } = running(87);
    answers("80000064", "00000064");
    answers("800000C8", "00000064");
    answers("00000000", "00000064");
    answers("82000000", "00000064");
    steer("set 2");
    answers("00000000", be(2 ** 25 + 100 - 4096, 4));
    expect(node.status().errors).toEqual([]);
  });

  test("in 86 an error ends with its cause, and no preset acts while it stands", () => {
    const { answers, node, steer } = running(86);
    steer("fault position-error");
    answers("80000001", "00005000 00000000");
    expect([node.status().errors, steer("clear") && node.status().errors]).toEqual([["position"], []]);
  });

  test("a response is read once, at either subslot; a new request replaces it, and one that is cut off is refused", () => {
    const { read, write } = running();
    const telegram = [0x3d00, 1, 2];
    expect([
      read(MAP, 0xb02e),
      write(MAP, 0xb02e, "01010001 1000039A"),
      write(MAP, 0xb02f, "00"),
      write(MAP, 47, "00"),
    ]).toEqual(["DE80B500", "DF80B100", "DF80B000", "DF80B000"]);
    for (const reference of ["01", "02"]) write(telegram, 0xb02e, `${reference}010001 1000039A0000`);
    expect([read(MAP, 0xb02e), read(telegram, 0xb02e)]).toEqual([
      join("02010001", word, "01 0051"),
      "DE80B500",
    ]);
  });

  test("the response to 971 waits for the disk, and tells when storing failed", () => {
    const disk = memory();
    const { pnu, read, set, steer } = running(81, undefined, {}, disk.open);
    disk.held = [];
    expect(pnu("01020001 100003CB0000 4201 0001")).toBe("DE80B500");
    disk.held.shift()();
    expect([read(MAP, 0xb02e), steer("fault eeprom-error") && set(971, "0001")]).toEqual([
      "01020001",
      "44010011",
    ]);
  });

  test.each([
    // TR 8.3.3.13 has no exception for 971 and 972, as Heidenhain's table 81 does.
    ["04", isTr ? [65000, 925, 971, 972] : [65000, 925]],
    ["20", [65005, 971]],
    ["40", [972]],
  ])("with byte 27 = %s, %j are read-only", (control, numbers) => {
    const { set } = running(81, { control });
    const tries = [
      [65000, "00000000"],
      [925, "0001"],
      [65005, "0000"],
      [971, "0001"],
      [972, "0002"],
    ];
    expect(
      tries.filter(([number, value]) => set(number, value) === "44010001").map(([number]) => number),
    ).toEqual(numbers);
  });

  test("the LEDs show connection, error and power", () => {
    const { connect, node, run, steer } = rig({ model });
    const after = (action: () => unknown) => (
      action(),
      Object.values(node.status().leds)
        .map(({ colour, pattern }) => (pattern === "off" ? "off" : `${colour} ${pattern}`))
        .join(", ")
    );
    expect(
      [
        () => {},
        () => connect(withTelegram(81, ident)),
        () => run(81),
        () => steer("fault position-error"),
        () => steer("power off"),
      ].map(after),
    ).toEqual([
      "green on, red on",
      "green on, red blinking",
      "green on, green on",
      "red on, green on",
      "off, off",
    ]);
  });

  test.each([
    ["class 4 off: no direction and no scaling", { functions: "2D", units: 16, range: 16 }, "00005000"],
    ["scaling off: units and range are not checked", { units: 0, range: 0 }, "00005000"],
    ["counter-clockwise", { functions: "27" }, "01FFB000"],
    ["a range of one revolution", { functions: "2E", units: 100, range: 100 }, "00000032"],
    ["3600 in 57600, counter-clockwise", { functions: "2F", units: 3600, range: 57600 }, "0000BDD8"],
  ])("%s", (_what, record, position) => {
    running(81, record).answers(RUN, `0200 2000 ${position} ${position}`);
  });

  test.each([
    ["22", "000003E8", "01FFFFFF"],
    ["26", "00005000", "00005000"],
  ])(
    "with byte 0 = %s, an absolute and a relative preset make XIST1 %s and %s",
    (functions, first, second) => {
      const disk = memory();
      const { answers, set } = running(81, { functions }, {}, disk.open);
      set(65000, be(1000, 4));
      answers("0400 3000", `0200 3000 ${first} 000003E8`);
      set(65000, be(-1001, 4));
      answers(RUN, `0200 2000 ${first} 000003E8`);
      // TR's XIST1 counts on below 0, until the power comes again.
      answers("0400 3800", `0200 3000 ${isTr && functions === "22" ? "FFFFFFFF" : second} 01FFFFFF`);
      running(81, { functions }, {}, disk.open).answers(RUN, `0200 2000 ${second} 01FFFFFF`);
    },
  );

  test("in V3.1 mode control is neither requested nor needed, and the record's tolerance counts", () => {
    const { answers, get } = running(81, { functions: "06", tolerated: 7 });
    answers("0000 2000", "0000 2000 00005000 00005000");
    expect([get(965).slice(4), get(925)]).toEqual(["3D1F", `${word}010007`]);
  });

  test("a record of a wrong length, and one after the start-up, are refused", () => {
    const { connect, run, write } = rig({ model });
    connect(withTelegram(81, ident));
    expect([write(MAP, 0xbf00, `${recordOf()}00`), run(81) && write(MAP, 0xbf00, recordOf())]).toEqual([
      "DF80B100",
      "DF80B500",
    ]);
  });

  test("written values act at 972 = 100, and 972 = 1 restarts the device", () => {
    const { answers, set, state, wait } = running();
    expect([set(65004, "0000002E"), set(65006, be(100, 4)), set(65007, be(400, 4))]).toEqual(["", "", ""]);
    answers(RUN, "0200 2000 00005000 00005000");
    set(972, "0064");
    answers(RUN, "0200 2000 000000FA 000000FA");
    set(972, "0001");
    expect([state(), wait(0) && state()]).toEqual(["data-exchange", "waiting"]);
  });

  test("-1500 rpm in NIST_A and NIST_B", () => {
    const speeds = [82, 83].map((telegram) =>
      running(telegram, undefined, { rpm: -1500 }).cycle(RUN).slice(24),
    );
    expect(speeds).toEqual(["FA24", "FFFFFA24"]);
  });
});
