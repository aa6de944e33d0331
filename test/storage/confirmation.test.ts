// On every bus a master sees success only once the value is on the disk, and a store that fails changes nothing.
import { describe, expect, test } from "vitest";
import { createSimulation } from "../../src/index.js";
import { rig as interbus } from "../buses/interbus/rig.js";
import { rig as profibus } from "../buses/profibus/rig.js";
import { rig as profinet, started, trRecord } from "../buses/profinet/rig.js";
import { memory } from "../support/memory.js";
import { ACCESS_POINT, ascii, be, cut, dcp, join, recordHeader, submodule } from "../support/profinet.js";
import { rig as canopen } from "../support/rig.js";

const HEIDENHAIN = { model: "heidenhain-profinet" };
const POSITION = [0, 1, 2];

function trProfile(open, records = []) {
  const bench = profinet({}, open);
  const kinds = [[0x200], [0x201, 4], [0x203, 1, 5], [0x204]];
  const submodules = kinds.map((kind, i) => submodule(i + 1, ...kind));
  bench.start([ACCESS_POINT, { api: 0, slot: 1, ident: 0x200, submodules }], records);
  return bench;
}

function cyclic({ cycle }, outputs: string) {
  return { ask: () => cycle(outputs), look: () => cycle().replace(" BAD", "") };
}

/** The answers that have come to requests whose frames `isAnswer` knows. */
const answersIn =
  ({ wire }, pattern: RegExp, from = wire.length) =>
  () =>
    wire
      .slice(from)
      .flatMap((frame) => pattern.exec(frame)?.[1] ?? [])
      .join();

/** What a master looks at, and what that shows: before the value is stored, after it, and after a failure. */
const WAYS = {
  "CANopen, 6003h"(open) {
    const { node, send, simulation } = canopen(
      {},
      {},
      Object.assign(createSimulation(), { openStore: open }),
    );
    const answers = [];
    simulation.attach(({ id, data }) => id === 0x581 && answers.push(be(data[0], 1)));
    const look = () => `${node.status().position} ${answers}`;
    return { ask: () => send("601#2303600064000000"), look, shows: ["0 ", "100 60", "0 80"] };
  },
  "PROFIBUS, the output bit"(open) {
    const { positions, start } = profibus({}, open);
    start();
    const look = () => `${positions("80000064")}`;
    return { ask: look, look, shows: ["25000,35000", "100,10100", "25000,35000"] };
  },
  "PROFIBUS, the preset input"(open) {
    const { positions, start, steer, wait } = profibus({}, open);
    start();
    const ask = () => (steer("input 1"), wait(30));
    return { ask, look: () => `${positions()[0]}`, shows: ["25000", "1", "25000"] };
  },
  "INTERBUS, K3's zero shift"(open) {
    const { node, send } = interbus({}, open);
    const ask = () => send("0001 0000 000B 01 10 2328 0002 04 40000000");
    const look = () => `${node.status().in} ${node.status().position}`;
    return { ask, look, shows: ["00002800 10240", "C0000000 0", "C0000000 10240"] };
  },
  "INTERBUS, TR's preset"(open) {
    const { node, send } = interbus({ profile: "tr" }, open);
    const ask = () => send("0001 0000 000B 01 10 2328 0002 04 C6000064");
    const look = () => `${node.status().in} ${node.status().position}`;
    return { ask, look, shows: ["00002800 10240", "C6000064 100", "E6000064 10240"] };
  },
  "TR on PROFINET, telegram 81": (open) => ({
    ...cyclic(started(81, trRecord({ functions: "22", preset: 100 }), {}, open), "0400 3000"),
    shows: ["020020000000500000005000", "020030000000006400000064", "020880000000500000000001"],
  }),
  "TR on PROFINET, telegram 87": (open) => ({
    ...cyclic(started(87, undefined, {}, open), "80000064"),
    shows: ["00005000", "00000064", "00005000"],
  }),
  "Heidenhain, telegram 81": (open) => ({
    ...cyclic(started(81, undefined, HEIDENHAIN, open), "0400 3000"),
    shows: ["020020000000500000005000", "020030000000000000000000", "020880000000500000001001"],
  }),
  "Heidenhain, telegram 89": (open) => ({
    ...cyclic(started(89, undefined, HEIDENHAIN, open), "0401 00000064"),
    shows: ["02060000500000000000", "02070000006400000000", "02080000500000000000"],
  }),
  "the TR profile, its preset submodule": (open) => ({
    ...cyclic(trProfile(open), "01 00000064"),
    shows: ["00002800 00", "00000064 01", "00002800 00"],
  }),
  "the TR profile, a preset input"(open) {
    const bench = trProfile(open);
    return {
      ...cyclic(bench, ""),
      ask: () => bench.steer("input 1"),
      shows: ["00002800 00", "00000000 00", "00002800 00"],
    };
  },
  "the TR profile, K0"(open) {
    const { cycle, node } = trProfile(open);
    const look = () => `${node.status().incremental.k0}`;
    return { ask: () => cycle("80 00000000"), look, shows: ["false", "true", "false"] };
  },
  "the TR profile, record 2"(open) {
    const bench = trProfile(open);
    const statuses = answersIn(bench, /8008003C0100.{68}0{8}(.{8})/);
    return {
      ask: () => bench.call(3, join(recordHeader(8, POSITION, 2, 4), "00000064")),
      look: () => `${cut(bench.cycle(), 0, 4)} ${statuses().slice(0, 4)}`,
      shows: ["00002800 ", "00000064 0000", "00002800 DF80"],
    };
  },
  ...Object.fromEntries(
    [
      ["a name", "0202", `0001${ascii("new")}`, "new 192.168.0.10/24 waiting"],
      ["a reset to the factory's settings", "0506", "0008", " undefined no-name"],
    ].map(([what, item, data, after]) => [
      `DCP, ${what}`,
      (open) => {
        const bench = started(81, undefined, {}, open);
        const errors = answersIn(bench, new RegExp(`05040003${item}(..)`));
        const look = () => {
          const { stationName, ip, state } = bench.node.status();
          return `${stationName} ${ip} ${state} ${errors()}`;
        };
        const before = "enc 192.168.0.10/24 data-exchange";
        return {
          ask: () => bench.send(dcp(4, [[item, data]])),
          look,
          shows: [`${before} `, `${after} 00`, `${before} 04`],
        };
      },
    ]),
  ),
  "DCP, an address that is set again while it is being stored"(open) {
    const bench = profinet({}, open);
    const [set, errors] = [
      dcp(4, [["0102", "0001 C0A80014 FFFFFF00 00000000"]]),
      answersIn(bench, /050400030102(..)/),
    ];
    const look = () => `${bench.node.status().ip} ${errors()}`;
    return {
      ask: () => bench.send(set, set),
      look,
      shows: ["192.168.0.10/24 ", "192.168.0.20/24 00,00", "192.168.0.10/24 04,04"],
    };
  },
};

describe.each(Object.entries(WAYS))("%s", (_way, prepare) => {
  test.each([
    ["shows once it is on the disk, and not before", false],
    ["changes nothing where the disk is full", true],
  ])("%s", (_what, full) => {
    const disk = memory();
    const { ask, look, shows } = prepare(disk.open);
    const held = (disk.held = []);
    ask();
    const whileWriting = look();
    Object.assign(disk, { full, held: undefined });
    while (held.length > 0) held.shift()();
    expect([whileWriting, look()]).toEqual([shows[0], shows[full ? 2 : 1]]);
  });
});

describe("while a preset is being stored", () => {
  function storing() {
    const disk = memory();
    const bench = started(81, trRecord({ preset: 100 }), {}, disk.open);
    disk.held = [];
    bench.cycle("0400 3800");
    return { ...bench, finish: () => disk.held.shift()() };
  }

  test("a trigger that is taken back gets no acknowledgement later, and a second relative one is not taken", () => {
    const { answers, cause, cycle, finish } = storing();
    for (const outputs of ["0400 2000", "0400 3800"]) cycle(outputs);
    finish();
    answers("0400 3800", "0200 2000 00005000 00005064");
    expect(cause()).toContain("not stored yet");
  });

  test("a new connection may come, and gets the offset by its own parameters", () => {
    const { answers, finish, run } = storing();
    run(81, trRecord({ functions: "24" }));
    finish();
    answers("0400 2000", "0200 2000 00005000 00005000");
    run(81, trRecord({ functions: "22" }));
    answers("0400 2000", "0200 2000 00005064 00005064");
  });
});

describe("the state of a rod that was zeroed", () => {
  function zeroed() {
    const disk = memory();
    const { positions, start } = profibus({ shaft: 500 }, disk.open);
    start();
    positions("80000000");
    return disk;
  }

  test.each([
    [{ step: 0.005 }, '"1000 mm in steps of 0.005 mm"'],
    [{ length: 2000 }, '"2000 mm in steps of 0.01 mm"'],
  ])("is refused with %j, and stays as it is", (settings, words) => {
    const disk = zeroed();
    const before = structuredClone(disk.records);
    expect(() => profibus(settings, disk.open)).toThrow(words);
    expect(disk.records).toEqual(before);
  });

  test("opens with the same rod, and with any if it names none", () => {
    const disk = zeroed();
    const offsetWith = (settings) => profibus(settings, disk.open).node.status().offset;
    expect(offsetWith({ step: 0.01, magnets: 1 })).toBe(-50_000);
    delete disk.records.rodScale;
    expect(offsetWith({ step: 0.005 })).toBe(-50_000);
  });

  test("is refused with another length on CANopen too", () => {
    const disk = memory();
    const add = (length) => {
      const simulation = Object.assign(createSimulation(), { openStore: disk.open });
      simulation.addNode({ model: "linear", length });
      return simulation;
    };
    add(1000).command("write 6003 0");
    expect(() => add(500)).toThrow('a rod of "1000 mm"');
  });
});
