import { describe, expect, test } from "vitest";
import { bus } from "../../../../src/buses/canopen/bus.js";
import { createSimulation, formatFrame, parseFrame, type NodeSettings } from "../../../../src/index.js";

/** Milliseconds, and a frame or a note of dropped frames. */
type Trace = [number, string][];
const OURS = /two nodes|has stopped|jumps/;

function faultsIn(...traces: Trace[]): string[] {
  const decoder = bus.tracing.decoder({});
  for (const [time, frame] of traces.flat().sort(([a], [b]) => a - b))
    if (frame === "dropped") decoder.skipGap();
    else decoder.decode(parseFrame(frame), Math.round(1000 * time));
  decoder.finish();
  return decoder.takeProblems().flatMap(({ problem }) => (OURS.test(problem) ? problem : []));
}

const every = (period: number, count: number, frame: string | ((i: number) => string), start = 0): Trace =>
  Array.from({ length: count }, (_, i) => [start + i * period, typeof frame === "string" ? frame : frame(i)]);
const at = (time: number, ...frames: string[]): Trace => frames.map((frame) => [time, frame]);
const bytes = (value: number) => Buffer.from(Uint32Array.of(value).buffer).toString("hex");
const pdos = (count: number, position: (i: number) => number, start = 0, id = "181") =>
  every(10, count, (i) => `${id}#${bytes(position(i))}`, start);
const beats = (state = "05") => every(100, 40, `701#${state}`);
const READ = "601#4004600000000000";

describe("two nodes with one ID", () => {
  const answers = (start: number) => every(20, 3, "581#4304600001000000", start);
  test.each<[string, Trace[]]>([
    ["an SDO request gets two answers", [every(20, 3, READ), answers(1), answers(2)]],
    [
      "an SDO request gets two answers",
      [at(0, "601#4018100400000000", "581#4318100401000000", "581#4318100402000000")],
    ],
    [
      "each guard request gets two answers",
      [0, 1, 2].map((start) => every(100, 5, (i) => `701#${start ? (i % 2 ? "85" : "05") : "R"}`, start)),
    ],
    ["its heartbeats come in pairs", [beats(), every(100, 40, "701#05", 7)]],
    [
      "its heartbeats come in pairs",
      [at(0, "601#4017100000000000", "581#4B17100064000000"), beats(), every(100, 40, "701#05", 50)],
    ],
    ["it reports two states by turns", [beats(), every(100, 40, "701#7F", 50)]],
    ["one reset gets two boot-ups", [at(0, "000#8100"), every(3, 2, "701#00", 50)]],
    [
      "TPDO2 comes twice for each SYNC",
      [every(10, 12, "080#"), pdos(12, () => 5, 0.3, "281"), pdos(12, () => 5, 0.6, "281")],
    ],
    [
      "the positions of TPDO1 alternate between two tracks",
      [pdos(20, (i) => 1000 + 9 * i), pdos(20, () => 70_000, 3)],
    ],
  ])("are named where %s", (sign, traces) => {
    expect(faultsIn(...traces)).toEqual([`two nodes seem to have this ID: ${sign}`]);
  });

  test.each<[string, Trace[]]>([
    ["one answer is repeated", [every(20, 3, READ), answers(1), at(22, "581#4304600001000000")]],
    ["the answers are late", [every(20, 3, READ), answers(500)]],
    ["the requests are not recorded", [answers(1), answers(2)]],
    ["two resets get two boot-ups", [at(0, "000#8100", "000#8200"), every(3, 2, "701#00", 50)]],
    ["a node is switched off and on after a reset", [at(0, "000#8101"), every(900, 2, "701#00", 50)]],
    ["every third heartbeat is lost", [beats().filter((_, i) => i % 3)]],
    ["a timer runs at twice the rate of SYNC", [every(20, 20, "080#"), pdos(40, () => 5, 1)]],
    ["a single turn passes in two periods", [pdos(40, (i) => 100 + (i % 2) * 2048)]],
    [
      "a master starts and stops it by turns",
      [every(100, 20, (i) => `000#0${1 + (i % 2)}01`), every(100, 20, (i) => `701#0${5 - (i % 2)}`, 50)],
    ],
  ])("are not named where %s", (_what, traces) => expect(faultsIn(...traces)).toEqual([]));
});

describe("a PDO that stops", () => {
  const resting = pdos(50, () => 777);
  test.each<[string, Trace[]]>([
    ["it had repeated itself", [resting, beats()]],
    ["the shaft was at full speed", [pdos(50, (i) => 41 * i), beats()]],
    ["SYNC goes on", [every(10, 200, "080#"), pdos(50, () => 777, 1)]],
    ["it comes back", [resting, beats(), pdos(100, () => 777, 3000)]],
    ["the trace's last frame shows it", [resting, at(2000, "702#05")]],
  ])("is named where %s", (_what, traces) => {
    expect(faultsIn(...traces)).toEqual(["TPDO1 has stopped: it came about every 10 ms"]);
  });

  const others = every(100, 40, "702#05");
  test.each<[string, Trace[]]>([
    ["the shaft has come to rest", [pdos(50, (i) => 5000 - (50 - i) ** 2), beats()]],
    ["its node is stopped", [resting, at(495, "000#0200"), others]],
    [
      "its node falls back to pre-operational",
      [resting, every(1000, 5, (i) => (i < 3 ? "701#05" : "701#7F"), -1600), others],
    ],
    ["its node boots", [resting, at(800, "701#00"), others]],
    ["it is switched off", [resting, at(495, "601#2300180181010080", "581#6000180100000000"), beats()]],
    ["SYNC stops", [every(10, 50, "080#"), pdos(50, () => 777, 1), beats()]],
    ["it is no longer asked for", [every(10, 50, "181#R"), pdos(50, () => 777, 1), beats()]],
    ["frames are dropped", [resting, at(495, "dropped"), at(2000, "702#05")]],
    ["the logger pauses", [resting, at(5000, "702#05"), pdos(50, () => 777, 5005)]],
    ["the trace ends with it", [resting]],
  ])("is not named where %s", (_what, traces) => expect(faultsIn(...traces)).toEqual([]));
});

describe("a position that jumps", () => {
  const offBy =
    (steps: number, speed = 40) =>
    (i: number) =>
      50_000 + speed * i + (i >= 50 ? steps : 0);
  test.each<[string, Trace[], string]>([
    ["on a turning shaft", [pdos(60, offBy(300))], "51960 to 52300"],
    ["at rest", [pdos(60, offBy(-8192, 0))], "50000 to 41808"],
    ["for one frame", [pdos(60, (i) => (i === 50 ? 99_999 : 50_000))], "50000 to 99999"],
    ["once for two PDOs", [pdos(60, offBy(300)), pdos(60, offBy(300), 1, "281")], "51960 to 52300"],
    [
      "in SDO answers",
      [every(10, 60, READ), every(10, 60, (i) => `581#43046000${bytes(offBy(300)(i))}`, 1)],
      "51960 to 52300",
    ],
  ])("is named %s", (_what, traces, jump) => {
    expect(faultsIn(...traces)).toEqual([`the position jumps from ${jump}`]);
  });

  test.each<[string, Trace[]]>([
    ["a wrap", [pdos(200, (i) => (40 * i) % 3600)]],
    ["a wrap backward", [pdos(200, (i) => (36_000 - 40 * i) % 3600)]],
    ["a preset", [pdos(60, offBy(9000)), at(495, "601#2303600048EE0000", "581#6003600000000000")]],
    ["a preset to 0 by a wire", [pdos(60, offBy(-52_000))]],
    ["a boot-up", [pdos(60, offBy(9000)), at(495, "701#00")]],
    ["lost frames", [pdos(90, offBy(0)).filter((_, i) => i < 40 || i > 60)]],
    ["dropped frames", [pdos(60, offBy(9000)), at(495, "dropped")]],
    ["a repeated sample", [pdos(60, (i) => offBy(0, 900)(i === 50 ? 49 : i))]],
    ["a quick move between two frames", [pdos(60, offBy(1000, 0))]],
  ])("is not named for %s", (_what, traces) => expect(faultsIn(...traces)).toEqual([]));

  test("is counted in the summary", () => {
    const summary = bus.tracing.summary({});
    for (const [time, frame] of pdos(99, (i) => offBy(300)(i) + (i > 70 ? 500 : 0)))
      summary.add(parseFrame(frame), 1000 * time);
    expect(summary.describe()).toContain("  problem    2 x the position jumps");
  });
});

describe("in the simulator's traffic", () => {
  /** Each step is a command or a frame, and is followed by 1.5 s, with a SYNC every 10 ms. */
  function record(settings: NodeSettings, steps: string[]): Trace {
    const simulation = createSimulation();
    const trace: Trace = [];
    simulation.attach((frame, time) => trace.push([time, formatFrame(frame)]));
    simulation.addNode({ nodeId: 1, operational: true, ...settings });
    const master = simulation.attach();
    for (const step of steps) {
      if (step.includes("#")) master.send(step);
      else simulation.command(step, 1);
      for (let i = 0; i < 150; i++) {
        simulation.advance(10);
        master.send("080#");
      }
    }
    return trace;
  }
  /** As an adapter gives it that stamps in batches, and loses a frame in fifty. A boot-up is kept, as nothing else explains its jump. */
  const blurred = (trace: Trace, batch: number): Trace =>
    trace
      .filter(([, frame], i) => i % 50 !== 49 || frame === "701#00")
      .map(([time, frame]) => [Math.ceil(time / batch) * batch, frame]);

  const MOTIONS = [
    ...["spin 60", "ramp -3000 20ms", "ramp 6000 1s", "ramp 0 30ms", "move 3 3000 300000", "move 0"],
    ...[
      "oscillate 0.3 20ms",
      "oscillate 2 330ms",
      "ramp 0 50ms",
      "noise 0.001",
      "noise 0",
      "spin 0.2",
      "stop",
    ],
  ];
  const COMMANDS = [
    ...["spin 100", "601#2303600039300000", "601#2B00600005000000", "601#2301600000010000", "power cycle"],
    ...["000#0201", "000#0101", "000#8001", "000#0100", "000#8101", "000#0101", "601#2B00620000000000"],
    "601#2301180181020080",
  ];
  const FAULTS = [
    ...["position-error", "eeprom-error", "emcy 5000", "controller-errors", "no-heartbeat", "guard-toggle"],
    ...[
      "sdo-delay 50ms",
      "sdo-silent",
      "pdo-drop 2",
      "pdo-drop 3",
      "pdo-drop 11",
      "pdo-length 2",
      "pdo-delay 35ms",
    ],
  ].flatMap((fault) => [`fault ${fault} for 1s`, "000#0101"]);

  test.for<NodeSettings>([
    { set: ["6200=10", "1017=100"] },
    { set: ["6200=100"], singleTurn: true },
    { set: ["6200=10", "2010=200"] },
    { set: ["6200=0", "2010=1"] },
    { model: "cia406", set: ["6200=5", "1801:2=0"] },
    { model: "linear", set: ["6200=10"] },
  ])("a sound node shows no fault: %j", { tags: "slow" }, (settings) => {
    for (const steps of [MOTIONS, COMMANDS, ["spin 100", ...FAULTS]]) {
      const trace = record(settings, steps);
      expect(trace.filter(([, frame]) => /^[12]81#/.test(frame)).length).toBeGreaterThan(100);
      for (const each of [trace, blurred(trace, 1), blurred(trace, 4), blurred(trace, 15.6)])
        expect(faultsIn(each)).toEqual([]);
    }
  });

  test("injected faults are named, and so is a second node", () => {
    const settings = { set: ["6200=20"], rpm: 60 };
    const injected = (fault: string) => faultsIn(record(settings, ["spin 60", `fault ${fault}`]));
    expect(injected("jump 1000")).toEqual([expect.stringContaining("the position jumps")]);
    expect(injected("pdo-drop").sort()).toEqual([
      "TPDO1 has stopped: it came about every 20 ms",
      "TPDO2 has stopped: it came about every 10 ms",
    ]);
    const twin = record({}, ["set 7"]).filter(([, frame]) => frame !== "080#");
    const late = twin.map(([time, frame]): Trace[0] => [time + 0.2, frame]);
    expect(faultsIn(record({}, ["spin 60"]), late)).toContain(
      "two nodes seem to have this ID: TPDO2 comes twice for each SYNC",
    );
  });
});
