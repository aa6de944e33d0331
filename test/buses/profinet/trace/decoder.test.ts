// The controller here is the tests' own, whose frames are written out byte by byte.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bus } from "../../../../src/buses/profinet/bus.js";
import type { TraceEntry } from "../../../../src/fieldbus/view.js";
import { runs } from "../../../support/fuzz-runs.js";
import * as pn from "../../../support/profinet.js";
import { MAP, rig, RUN, started, trRecord } from "../rig.js";
import { NODE, replay, summarised, tracing, type Recorded } from "./replay.js";

const { cut, join } = pn;
const MODULES = pn.withTelegram(81);
const TR = bus.describe(bus.model({ model: "tr-c582-profinet" }));
const isCyclic = (frame: string) => /^800[12]$/.test(pn.dissect(frame).frameId ?? "");
const abort = (ending: string) =>
  pn.ethernet("8892", join("FE01 0001 0000 1401 FFFE FFFE 0004 CF81FD", ending));
const inputs = (counter: number, data = "0200 2000 00005000 00005000") => {
  const { places, sizes } = pn.layOut(MODULES);
  const bytes = Buffer.alloc(sizes.input, 0x80);
  bytes.write(join(data), places.at(-1).inputData, "hex");
  const route = { from: pn.DEVICE.mac, to: pn.PLC.mac, tag: "C000" };
  return pn.ethernet("8892", join("8001", pn.hex(bytes), pn.be((256 * counter) & 0xffff, 2), "3500"), route);
};
const outputs = (counter: number, data = RUN, options = {}) =>
  pn.outputFrame(MODULES, data, { counter: (256 * counter) & 0xffff, ...options });
/** Both directions, every 8 ms. */
const cycles = (first: number, count: number): Recorded[] =>
  Array.from({ length: count }, (_, i) => first + i).flatMap((n) => [
    [inputs(n), 8 * n] as const,
    [outputs(n), 8 * n] as const,
  ]);
const START_UP = started(81).wire.filter((frame) => !isCyclic(frame));

describe("a start-up", () => {
  test("gives a write for each field of a record, and then the connection", () => {
    const { seen, words, problems } = replay(started(81, trRecord({ units: 1000, range: 4000 })).wire);
    expect(seen("write")).toContainEqual({ node: NODE, kind: "write", name: "units", value: 1000 });
    expect(seen("write", "connected").at(-1)).toEqual({ node: NODE, kind: "connected" });
    expect(words("write")[0]).toMatch(
      /^write BF00h at 1\/1: counter-clockwise 0, class4 1, .* units 1000, range 4000/,
    );
    expect(problems).toEqual([]);
  });

  test("has each record of a MultipleWrite with its own status", () => {
    const { call, connect, wire } = rig();
    connect(MODULES);
    call(
      3,
      pn.multipleWrite([
        [MAP, 0x1234, "AB"],
        [MAP, 0xbf00, trRecord({ units: 512 })],
      ]),
    );
    const { words, seen, problems } = replay(wire);
    expect(words("write")[1]).toBe(
      "write answer of several records: 1234h at 1/1: refused with DF80B000h (invalid index)",
    );
    expect(seen("write")).toContainEqual({ node: NODE, kind: "write", name: "units", value: 512 });
    expect(problems).toEqual([
      "the start-up's record 1234h at 1/1: refused with DF80B000h (invalid index)",
      "the trace ends before the start-up does",
    ]);
  });

  const body = pn.withArguments(join(Object.values(pn.connectBlocks(MODULES))));
  const datagram = pn.udp(pn.rpc(0, body));
  test.each([
    [
      "IP",
      [
        pn.ip(17, cut(datagram, 200), { fragment: 25 }),
        pn.ip(17, cut(datagram, 0, 200), { fragment: 0x2000 }),
      ],
    ],
    [
      "RPC",
      [
        pn.rpc(0, cut(body, 100), { flags: 0x06, fragment: 1 }),
        pn.rpc(0, cut(body, 0, 100), { flags: 0x04 }),
      ].map((packet) => pn.ip(17, pn.udp(packet))),
    ],
  ])("is put together from fragments of %s in any order, and a lost one is missed", (_, fragments) => {
    expect(replay(fragments).words("connect").at(-1)).toMatch(/^connect from "plc": .*\(12 in, 4 out\)$/);
    expect(replay(fragments.slice(1)).problems).toEqual([
      expect.stringContaining("the trace lacks fragments"),
    ]);
  });

  test("counts once when each of its frames is in the trace twice", () => {
    const wire = started(81, trRecord()).wire.filter((frame) => !isCyclic(frame));
    const kinds = ["write", "connected", "disconnected"];
    expect(replay(wire.flatMap((frame) => [frame, frame])).seen(...kinds)).toEqual(
      replay(wire).seen(...kinds),
    );
  });

  test("says the same where a tap has recorded each answer before its request", () => {
    const calls = started(81, trRecord()).wire.filter((frame) => pn.dissect(frame).rpc);
    const swapped = calls.map((_, i) => calls[i ^ 1]);
    const kinds = ["write", "connected", "disconnected"];
    expect([replay(swapped).seen(...kinds), replay(swapped).problems]).toEqual([
      replay(calls).seen(...kinds),
      [],
    ]);
    expect(summarised(swapped).report()).toMatchObject({ devices: [{ connectionCount: 1 }] });
  });

  test("of a foreign device with IRT is told, and its data as bytes", () => {
    const modules = [{ api: 0, slot: 3, ident: 0x77, submodules: [pn.submodule(1, 0x88, 0, 2)] }];
    const blocks = join(Object.values(pn.connectBlocks(modules, { rtClass: 3, outputId: 0x0101 })));
    const connect = pn.ip(
      17,
      pn.udp(pn.rpc(0, pn.withArguments(blocks), { object: pn.objectOf(0x2a, 0x313) })),
    );
    expect(
      replay([connect, pn.outputFrame(modules, "BEEF", { frameId: 0x0101 })]).words("connect", "outputs"),
    ).toEqual([expect.stringMatching(/RT class 3.*; 3\/1 77h:88h \(2 out\)$/), "outputs RUN: 3/1 BEEF"]);
  });
});

test("a cycle that is no whole number of microseconds is told exactly", () => {
  const blocks = join(Object.values(pn.connectBlocks(MODULES, { clock: 1, ratio: 1 })));
  expect(replay([pn.ip(17, pn.udp(pn.rpc(0, pn.withArguments(blocks))))]).words("connect")).toEqual([
    expect.stringContaining("inputs every 0.03125 ms (RT class 2, watchdog 0.09375 ms)"),
  ]);
});

test("a port's LLDP and PTCP are news only once", () => {
  const delay = pn.ethernet("8892", join("FF40", "00".repeat(44)));
  const lldp = pn.ethernet(
    "88CC",
    join("0204 07", pn.ascii("plc"), "0409 07", pn.ascii("port-001"), "0602 0014 0000"),
  );
  expect(replay([lldp, delay, lldp, delay]).words("LLDP", "PTCP")).toEqual([
    "LLDP from port-001",
    "PTCP delay measurement FF40h",
  ]);
});

describe("a live trace", () => {
  function watched() {
    const bench = started(81);
    const { wirings } = bench.simulation;
    const waiting: (() => TraceEntry[])[] = [];
    wirings.main(wirings.busNamed("profinet")).network.watch((words) => waiting.push(words));
    const problemsIn = (taken: typeof waiting) =>
      taken.flatMap((words) => words()).flatMap(({ frame, text }) => (frame ? [] : text));
    return { ...bench, waiting, problemsIn };
  }

  test("has a line without a frame for each problem", () => {
    const { send, waiting, problemsIn } = watched();
    send(abort("05"));
    expect(problemsIn(waiting)).toEqual([
      `node ${NODE}: a connection ended: the controller aborted it with CF81FD05h (watchdog)`,
    ]);
  });

  test("does not take the frames that its watcher left out for missing ones", () => {
    const { cycle, waiting, problemsIn } = watched();
    for (let i = 0; i < 12; i++) cycle(RUN);
    expect(waiting.length).toBeGreaterThan(20);
    expect(problemsIn(waiting.toSpliced(6, 8))).toEqual([]);
  });
});

describe("cyclic data", () => {
  test("are told bit by bit when they change, and a sign of life is no change", () => {
    const frames = [
      outputs(1, "1400 2000"),
      outputs(2, "2400 2000"),
      outputs(3, "3400 3000"),
      outputs(4, "4400 3000", { status: "25" }),
    ];
    expect(replay([...START_UP, ...frames]).words("outputs")).toEqual([
      "outputs RUN: STW2_ENC 1400h (by plc), G1_STW 2000h (absolute)",
      "outputs RUN: STW2_ENC 3400h (by plc), G1_STW 3000h (preset, absolute); G1_STW bit 12 (preset) rises",
      "outputs STOP: STW2_ENC 4400h (by plc), G1_STW 3000h (preset, absolute)",
    ]);
  });

  test("give a position in each cycle, but not while XIST2 holds an error", () => {
    const frames = [inputs(1), inputs(2), inputs(3, "0208 8000 00005000 00000F02"), inputs(4)];
    const { seen } = replay([...START_UP, ...frames]);
    const [position, alarm] = [
      { node: NODE, kind: "position", position: 0x5000 },
      { node: NODE, kind: "alarm", code: 0x0f02, text: "sign-of-life error (0F02h)" },
    ];
    expect(seen("position", "alarm")).toEqual([
      position,
      position,
      { ...alarm, appears: true },
      { ...alarm, appears: false },
      position,
    ]);
    expect(seen("inputs")[0]).toMatchObject({
      signals: { ZSW2_ENC: 0x0200, G1_ZSW: 0x2000, G1_XIST1: 0x5000, G1_XIST2: 0x5000 },
    });
  });

  test("without their Connect are bytes, which is said once", () => {
    const { words, problems, seen } = replay(cycles(1, 5), { nodes: new Map([[NODE, TR]]) });
    expect(words("cyclic")).toEqual([
      expect.stringMatching(/^cyclic 8001h RUN 80/),
      expect.stringMatching(/^cyclic 8002h/),
    ]);
    expect(problems).toEqual(["the trace lacks the Connect, so the cyclic data can only be shown as bytes"]);
    expect(seen("connected", "position")).toEqual([{ node: NODE, kind: "connected" }]);
  });

  test("are in words for one who begins to watch in the middle of a connection", () => {
    const { simulation, cycle } = started(81);
    const { network } = simulation.wirings.main(simulation.wirings.busNamed("profinet"));
    const lines: string[] = [];
    network.watch((words) => lines.push(...words().map(({ text }) => text)));
    cycle(RUN);
    expect(lines).toContainEqual(expect.stringMatching(/^enc > plc inputs RUN: .*G1_XIST2 20480$/));
  });
});

test("a PNU's response is told with its request, by number and by the name of its field", () => {
  const { get, set, wire } = started(81);
  set(65000, "FFFFFFFE");
  get(65000);
  get(4711);
  const { words, seen } = replay(wire);
  expect(words("PNU")).toEqual([
    "PNU write 65000 = -2",
    "PNU write answer 65000 = -2: done",
    "PNU read 65000",
    "PNU read answer 65000 = -2",
    "PNU read 4711",
    "PNU read answer 4711: refused with error 00h (no such parameter)",
  ]);
  expect(seen("read")).toEqual([
    { node: NODE, kind: "read", name: "65000", value: -2 },
    { node: NODE, kind: "read", name: "preset", value: -2 },
    { node: NODE, kind: "read", name: "4711", refusal: 0 },
  ]);
});

test("an alarm is observed once, however often it is sent", () => {
  const alarm = (type: string, number: string, properties: string) => {
    const block = pn.block(
      2,
      type,
      "00000000 0001 0001 00000077 00000088 0000 8000 8000",
      properties,
      "0006",
    );
    const pdu = join("FE01 0000 0001 1111", number, "FFFE", pn.be(pn.sizeOf(block), 2), block);
    return pn.ethernet("8892", pdu, { from: pn.DEVICE.mac, to: pn.PLC.mac });
  };
  const [comes, goes] = [alarm("0001", "FFFF", "0800"), alarm("000C", "0000", "1000")];
  const { words, seen } = replay([comes, comes, goes]);
  expect(words("alarm")).toEqual([
    "alarm diagnosis at 1/1: wire break (0006h)",
    "alarm again: diagnosis at 1/1: wire break (0006h)",
    "alarm diagnosis disappears at 1/1: wire break (0006h)",
  ]);
  expect(seen("alarm")).toMatchObject([
    { node: NODE, appears: true, code: 6 },
    { appears: false, code: 6 },
  ]);
});

describe("a connection ends", () => {
  const causes = (frames: Recorded[]) =>
    replay(frames)
      .seen("connected", "disconnected")
      .map((each) => ("cause" in each ? each.cause : each.kind));

  test("with an abort, whose reason is told", () =>
    expect(causes([...START_UP, abort("05")])).toEqual([
      "connected",
      "the controller aborted it with CF81FD05h (watchdog)",
    ]));

  test("with a Release, though the device sends an abort too", () => {
    const { call, wire } = started(81);
    call(1, pn.controlBlock(0x0114, 4));
    expect([causes(wire), replay(wire).problems]).toEqual([["connected", "the controller released it"], []]);
  });

  test("with the controller's next Connect", () => {
    const { start, wire } = started(81);
    start(MODULES, [], { key: 2 });
    expect(causes(wire)).toEqual(["connected", "the controller has connected again", "connected"]);
  });

  test("in silence, and goes on if the trace only lacked frames", () =>
    expect(causes([...START_UP, ...cycles(1, 3), ...cycles(500, 40)])).toEqual([
      "connected",
      "the device fell silent, and no abort followed",
      "connected",
    ]));
});

test("a node is found by the name that DCP has set, and by any spelling of its address", () => {
  const { send, wire } = rig();
  send(pn.dcp(4, [["0202", join("0001", pn.ascii("hoist"))]]));
  const { decoder } = replay(wire);
  const names = ["hoist", "02-76-65-00-00-01", "0276.6500.0001", "enc"];
  expect(names.map((name) => decoder.nodeNamed?.(name))).toEqual([NODE, NODE, NODE, undefined]);
});

test("a parameter's name has one spelling", () => {
  expect(["065000:0", "65001:8", "Units"].map((name) => tracing.parameterName(name, TR))).toEqual([
    "65000",
    "65001:8",
    "units",
  ]);
  expect(() => tracing.parameterName("unit", TR)).toThrow("a PNU such as 65000");
});

test("another model's parameter has its name too, as the device may turn out to be that one", () => {
  expect(tracing.parameterName("is-v42", TR)).toBe("is-v42");
});

describe("a summary", () => {
  test("has the device, its cycles and gaps, and why its connection ended", () => {
    const frames: Recorded[] = [...START_UP, ...cycles(1, 10), ...cycles(13, 10), [abort("05"), 200]];
    const stream = { cycles: { count: 20, longestMs: 24 }, cycleMs: 8, missing: 2, gaps: 1 };
    const cause = "the controller aborted it with CF81FD05h (watchdog)";
    const connections = [{ controllerName: "plc", ended: 0.2, cause, streams: [stream, stream] }];
    expect(summarised(frames).report()).toMatchObject({
      devices: [{ node: NODE, name: "enc", ip: "192.168.0.10", connections }],
    });
    expect(summarised(frames).describe()).toContain(`  ended      at 0.200000: ${cause}`);
  });

  test("takes the cycle from the cycle counter where the Connect is missing", () =>
    expect(summarised(cycles(1, 4)).report()).toMatchObject({
      devices: [],
      otherStreams: [{ source: NODE, cycles: { count: 4 }, cycleMs: 8, missing: 0 }, { destination: NODE }],
    }));

  test("dates a connection from its first cyclic frame, though only a later frame shows the device", () => {
    const { call, wire } = started(81);
    const before = wire.length;
    call(1, pn.controlBlock(0x0114, 4));
    const release = wire.slice(before).map((frame): Recorded => [frame, 100]);
    expect(summarised([...cycles(1, 10), ...release]).report()).toMatchObject({
      devices: [{ connections: [{ begun: 0.008, ended: 0.1 }] }],
    });
  });

  test.each([
    ["with", START_UP],
    ["without", []],
  ])("takes an abort for a release at its word if the Release is missing, %s the start-up", (_, start) => {
    const lines = summarised([...start, ...cycles(1, 4), [abort("0F"), 40]])
      .describe()
      .join("\n");
    expect(lines).toMatch(/ended .*the controller released it/);
    expect(lines).not.toContain("aborted");
  });

  test("keeps only the latest connections of a device", () => {
    const again = Array.from({ length: 20 }, () => [...START_UP, abort("0D")]).flat();
    const { devices } = summarised(again).report() as {
      devices: { connectionCount: number; connections: [] }[];
    };
    expect(devices.map(({ connectionCount, connections }) => [connectionCount, connections.length])).toEqual([
      [20, 16],
    ]);
  });
});

test("no damaged, lost or misplaced frame makes a decoder or a summary throw", () => {
  const { call, cycle, get, set, steer, wait, wire } = started(81, trRecord());
  set(65000, "00000007");
  get(65001, 0, 19);
  call(3, pn.multipleWrite([[MAP, 0xbf00, trRecord()]]));
  steer("fault position-error");
  wait(16);
  cycle("0400 3000");
  call(1, pn.controlBlock(0x0114, 4));
  const harm = fc.record({
    frame: fc.nat(wire.length - 1),
    at: fc.nat(600),
    byte: fc.nat(255),
    kind: fc.nat(5),
  });
  const property = fc.property(
    fc.array(harm, { maxLength: 60, size: "max" }),
    fc.nat(3000),
    (harms, step) => {
      const frames = [...wire];
      for (const { frame, at, byte, kind } of harms) {
        const offset = at % (pn.sizeOf(frames[frame]) || 1);
        if (kind === 0) frames[frame] = cut(frames[frame], 0, offset);
        else if (kind === 1) frames[frame] = wire[at % wire.length];
        else frames[frame] = cut(frames[frame], 0, offset) + pn.be(byte, 1) + cut(frames[frame], offset + 1);
      }
      const recorded = frames.map((frame, i) => [frame, i * step] as const);
      const { meanings, problems } = replay(recorded);
      const texts = [...meanings.map(({ text }) => text), ...problems, ...summarised(recorded).describe()];
      expect(texts.join("")).not.toMatch(/\p{Cc}/u);
    },
  );
  fc.assert(property, runs(40));
});
