// Errors, written parameters and counters belong to the device, and last until the power goes.
import { describe, expect, test } from "vitest";
import { ACCESS_POINT, be, dcp, submodule } from "../../../support/profinet.js";
import { heidenhainRecord, rig, RUN, started, trRecord } from "../rig.js";

const HEIDENHAIN = { model: "heidenhain-profinet" };
const trProfile = (...submodules: object[]) => [
  ACCESS_POINT,
  { api: 0, slot: 1, ident: 0x200, submodules: [submodule(1, 0x200), submodule(2, 0x201, 4), ...submodules] },
];
const [PRESET, STATUS] = [submodule(3, 0x203, 1, 5), submodule(3, 0x205, 1, 1)];

describe.each([
  { model: "tr-c582-profinet", recordOf: trRecord, word: "42" },
  { model: "heidenhain-profinet", recordOf: heidenhainRecord, word: "06" },
])("$model", ({ model, recordOf, word }) => {
  const running = (settings = {}) => started(81, recordOf(), { model, ...settings });

  test("a latched error outlasts a new connection, with another telegram too, until it is acknowledged", () => {
    const { answers, run, steer } = running();
    steer("fault position-error", "clear");
    run(82, recordOf());
    answers(RUN, "0200 8000 00005000 00000001 0000");
    answers("0400 A000", "0200 2800 00005000 00005000 0000");
  });

  test("an error that came and went before the first connection is there for it", () => {
    const { cycle, run, steer } = rig({ model });
    steer("fault position-error", "clear");
    run(81);
    expect(cycle(RUN)).toBe("020080000000500000000001");
  });

  test.each([
    ["the power", ({ steer }) => steer("power cycle")],
    ["972 = 1", ({ set, wait }) => set(972, "0001") || wait(0)],
    ["a reset of the application's data", ({ send }) => send(dcp(4, [["0506", "0002"]]))],
  ])("%s ends a latched error, and takes a written PNU back", (_what, restart) => {
    const bench = running();
    bench.set(925, "0009");
    bench.steer("fault position-error", "clear");
    restart(bench);
    bench.run(81);
    bench.answers(RUN, "0200 2000 00005000 00005000");
    expect(bench.get(925)).toBe(`${word}010001`);
  });

  test("a telegram that cannot acknowledge an error does not inherit one whose cause is gone", () => {
    const { node, run, steer } = running();
    steer("fault position-error", "clear");
    run(87);
    expect(node.status().errors).toEqual([]);
  });

  test("such a telegram leaves the error for the next one that can, but adds none of its own (TR 8.3.6.1)", () => {
    const { answers, run, steer } = running();
    steer("fault position-error", "clear");
    run(86);
    run(87);
    run(81);
    answers(RUN, "0200 8000 00005000 00000001");
    answers("0400 A000", "0200 2800 00005000 00005000");
    run(86);
    steer("fault position-error", "clear");
    run(81);
    answers(RUN, "0200 2000 00005000 00005000");
  });

  test("a reset ends an error that waits behind such a telegram", () => {
    const { answers, run, send, steer } = running();
    steer("fault position-error", "clear");
    run(86);
    send(dcp(4, [["0506", "0002"]]));
    run(81);
    answers(RUN, "0200 2000 00005000 00005000");
  });

  test("a preset bit that is held through a new connection makes no second edge", () => {
    const { answers, plc, run, set } = started(81, undefined, { model });
    set(65000, be(100, 4));
    answers("0400 3800", `0200 3000 ${model.startsWith("tr") ? "00005000" : "00005064"} 00005064`);
    Object.defineProperty(plc, "outputs", { get: () => ["0400 3800"], set() {} });
    run(81);
    answers("0400 3800", `0200 3000 ${model.startsWith("tr") ? "00005000" : "00005064"} 00005064`);
  });

  test("what a PNU has written stands where the next start-up has no record, and else the record does", () => {
    const { get, run, set } = running();
    expect([set(60001, "0001"), set(972, "0064"), set(60000, "44FA0000")]).toEqual(["", "", ""]);
    run(81);
    // The reference of 2000 rpm is written, but 3000 is in effect until 972 = 100.
    expect([get(60001), get(65001, 11, 2).slice(4), get(60000).slice(4)]).toEqual([
      `${word}010001`,
      "00000001453B8000",
      "44FA0000",
    ]);
    run(81, recordOf());
    expect([get(60001), get(60000).slice(4)]).toEqual([`${word}010003`, "453B8000"]);
  });

  test("the record of one start-up does not stand for the next", () => {
    const { answers, run } = started(81, recordOf({ functions: "27" }), { model });
    run(81);
    answers(RUN, "0200 2000 00005000 00005000");
  });
});

test("Heidenhain's preset value outlasts a new connection, and is not replaced by the stored one", () => {
  const { answers, run, set } = started(81, undefined, HEIDENHAIN);
  expect([set(65000, be(500, 4)), set(971, "0001"), set(65000, be(1000, 4))]).toEqual(["", "", ""]);
  run(81, heidenhainRecord());
  answers("0400 3000", "0200 3000 000003E8 000003E8");
});

describe("TR", () => {
  test("PNU 925 outlasts a record whose tolerance does not count", () => {
    const { get, run, set } = started(81);
    set(925, "0009");
    run(81, trRecord({ tolerated: 4 }));
    expect(get(925)).toBe("42010009");
  });

  test("error 1003h outlasts a new connection, and its record's valid value ends the cause", () => {
    const { answers, run } = started(81, trRecord({ preset: 2 ** 25 }));
    answers("0400 3000", "0208 8000 00005000 00001003");
    run(81, trRecord({ preset: 2 ** 25 }));
    answers(RUN, "0208 8000 00005000 00001003");
    run(81, trRecord({ preset: 5 }));
    answers(RUN, "0200 8000 00005000 00001003");
  });

  test.each([
    ["a new connection", ({ run }) => run(81, trRecord())],
    ["a new speed unit", ({ set }) => set(60001, "0000") + set(972, "0064")],
    ["a connection in the TR profile, and back", ({ run, start }) => start(trProfile()) && run(81)],
  ])("XIST1 does not jump at %s (8.3.1.10)", (_what, change) => {
    const bench = started(81);
    bench.steer("set -0.5");
    change(bench);
    bench.answers(RUN, "0200 2000 FFFFF000 01FFF000");
  });

  test("XIST1 counts from power-on, and not from the first connection", () => {
    const { cycle, run, steer } = rig();
    steer("set -0.5");
    run(81);
    expect(cycle(RUN).slice(8)).toBe("FFFFF00001FFF000");
  });

  test("XIST1 keeps counting through a new connection with the same scaling, and is loaded for another", () => {
    const scaled = trRecord({ functions: "2E", units: 100, range: 400 });
    const { answers, run, steer } = started(81, scaled);
    steer("set 4.5");
    run(81, scaled);
    answers(RUN, "0200 2000 000001C2 00000032");
    run(81, trRecord({ functions: "2E", units: 100, range: 200 }));
    answers(RUN, "0200 2000 00000032 00000032");
  });

  test("where presets affect XIST1, a relative one shifts it, and an absolute one loads it", () => {
    const { answers, steer } = started(81, trRecord({ functions: "22", preset: 16 }));
    steer("set -0.5");
    answers("0400 3800", "0200 3000 FFFFF010 01FFF010");
    answers(RUN, "0200 2000 FFFFF010 01FFF010");
    answers("0400 3000", "0200 3000 00000010 00000010");
  });

  test("a preset in the TR profile shows in an XIST1 that presets affect", () => {
    const record = trRecord({ functions: "22" });
    const { answers, cycle, run, start } = started(81, record);
    start(trProfile(PRESET));
    // There a revolution has 4096 steps, so the offset is 10250 - 10240.
    cycle(`01 ${be(10_250, 4)}`);
    run(81, record);
    answers(RUN, "0200 2000 0000500A 0000500A");
  });

  test("the TR profile's status keeps an error through a new connection", () => {
    const { cycle, start, steer } = rig();
    start(trProfile(STATUS));
    steer("fault position-error", "clear");
    start(trProfile(STATUS));
    expect([cycle("00"), cycle("01")]).toEqual(["00002800 BAD C1", "00002800 40"]);
  });
});

test.each([
  ["application's data", "0002", "enc", 0],
  ["communication", "0004", "", -20_480],
  ["engineering data", "0006", "enc", 0],
  ["all stored data", "0008", "", 0],
])("a reset of the %s (%s) leaves the name %j and the offset %i", (_what, qualifier, name, offset) => {
  const { cycle, node, send, steer } = started(81);
  cycle("0400 3000");
  send(dcp(4, [["0506", qualifier]]));
  const { stationName, ip, position } = node.status();
  steer("power cycle");
  expect([stationName, ip !== undefined, position, node.status().stationName, node.read("offset")]).toEqual([
    name,
    name !== "",
    20_480 + offset,
    name,
    offset,
  ]);
});
