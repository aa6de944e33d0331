// The steps about a controller, on virtual time, with a controller that is a few lines of this file.
import { expect, test } from "vitest";
import { buildTestRig, planTestRig, subjectsOf } from "../../src/cli/test/rig.js";
import { Bench } from "../../src/scripts/controller/bench.js";
import { Output } from "../../src/scripts/controller/output.js";
import { TrafficLog } from "../../src/scripts/controller/story.js";
import { attempt } from "../../src/scripts/runner/attempt.js";
import { parseScript } from "../../src/scripts/syntax/script.js";
import { lackOfEvidence } from "../../src/scripts/targets/needs.js";
import { joinSimulation } from "../../src/scripts/targets/simulated-session.js";
import { Timer } from "../../src/time/clock.js";
import { linesIn } from "./support.js";

const MACHINE = {
  shaft: 1,
  mechanics: { limits: [0, 4] },
  actuator: { frame: 0x201, type: "i8", sets: "speed", timeout: 300 },
};
const [SET_HEARTBEAT, START, SYNC, UP, DOWN, HALT] = [
  "601#2B17100064000000",
  "000#0101",
  "080#",
  "201#3C",
  "201#C4",
  "201#00",
];
/** Scaling on, and 2048 steps in each of 4096 revolutions. */
const HALVE_THE_STEPS = ["601#2B00600004000000", "601#2302600000008000", "601#2301600000080000"];
const DISTURBED = {
  complaint: undefined,
  lastOutput: [],
  startUpTime: 0,
  parameters: new Map(),
  changes: [0],
};

/** `cycle` is called every 20 ms with the milliseconds since the start, and returns what to send or say. */
async function judged(
  script: string,
  cycle,
  { flags = MACHINE, alarm = undefined, baseline = undefined } = {},
) {
  const rig = await planTestRig(flags);
  const subjects = subjectsOf(rig, true);
  const [testCase] = parseScript("a", linesIn(script), subjects);
  const fresh = buildTestRig(rig);
  const { simulation } = fresh;
  const { clock, members } = simulation;
  const heard: string[] = [];
  const port = members[0].wiring.attach((frame) => heard.push(subjects.tested.bus.tracing.format(frame)));
  const output = new Output([alarm, ...testCase.steps.map(({ action }) => action.phrase)].filter(Boolean));
  const timer = new Timer(clock, () => {
    timer.startIn(20_000);
    for (const line of cycle(clock.now() / 1000, heard.splice(0)) ?? [])
      if (line.includes("#")) port.send(line);
      else output.add("stdout", line, clock.now());
  });
  const controller = { output, ending: undefined, start: () => timer.startIn(0) };
  const bench = new Bench(members[0], members, subjects.tested, controller, alarm, baseline);
  const command = simulation.command.bind(simulation);
  simulation.command = (line, id) => (bench.beforeCommand(line), command(line, id));
  const session = { ...joinSimulation(fresh, subjects.tested, testCase.steps), bench };
  fresh.switchOn();
  const outcome = (await attempt(testCase, session, { place: 0, time: 0 })).outcome();
  const timings = bench.story().timings.map(({ what, took }) => [what, took / 1000]);
  return { ...outcome, timings, story: bench.story() };
}

const rides = (ms) => (ms === 0 ? [SET_HEARTBEAT, START] : [SYNC, UP]);
const ridesUntil = (end, then) => (ms) => (ms < end ? rides(ms) : then(ms));
const failure = (message) => ({ status: "failed", message: expect.stringMatching(message) });

test("running needs a started node whose positions are taken", async () => {
  const script = "expect running within 1s";
  expect(await judged(script, rides)).toMatchObject({
    status: "passed",
    timings: [["running", expect.closeTo(25, -1.1)]],
  });
  expect(await judged(script, () => [SYNC])).toMatchObject(
    failure(/no positions are taken.*pre-operational/),
  );
  expect(await judged(script, (ms) => (ms === 0 && [START]) || [])).toMatchObject(failure("no positions"));
});

test("a node that starts and sends by itself is no running controller", async () => {
  const flags = { operational: true, set: ["6200=10"] };
  expect(await judged("expect running within 1s", () => [], { flags })).toMatchObject(
    failure("has not shown itself"),
  );
});

test("positions from before the step, or before the command, do not show that it runs", async () => {
  const script = "expect running\nafter 100ms fault mute\nwait 200ms\nexpect running within 1s";
  expect(await judged(script, rides)).toMatchObject({ status: "failed", step: { line: 4 } });
});

test("moving is the actuator's doing, and not a command's", async () => {
  expect((await judged("expect moving", rides)).status).toBe("passed");
  expect(await judged("spin 60\nexpect moving within 1s", () => [])).toMatchObject(failure("by a command"));
  expect(await judged("expect moving within 1s", () => [HALT])).toMatchObject(failure("the axis stands"));
});

test("stopped reports when the rest began", async () => {
  const { status, timings } = await judged(
    "wait 100ms\nexpect stopped within 1s",
    ridesUntil(500, () => [HALT]),
  );
  expect([status, timings]).toEqual(["passed", [["stopped", expect.closeTo(405, -1.1)]]]);
});

test.each([
  ["goes on", rides, "moves at 60 rpm"],
  ["creeps", ridesUntil(500, () => [SYNC, "201#01"]), "moves at 1 rpm"],
  [
    "hangs, so that the actuator times out",
    ridesUntil(500, () => []),
    "only the actuator's timeout.*may hang",
  ],
  ["only pauses", (ms) => (ms >= 500 && ms < 600 ? [HALT] : rides(ms)), "it had held for"],
])("a controller that %s has not stopped", async (_what, cycle, message) => {
  expect(await judged("wait 100ms\nexpect stopped within 2s", cycle)).toMatchObject(failure(message));
});

test("nor has an axis that stands at its buffer", async () => {
  // 3 revolutions at 60 rpm.
  expect(await judged("wait 100ms\nexpect stopped within 4s", rides)).toMatchObject(
    failure("ran into its upper limit"),
  );
});

test("restored needs each parameter again, unless the device has kept it", async () => {
  const script = "expect running\npower off for 100ms\nexpect restored within 1s";
  const onBoot = (again) => (ms, heard) => (ms > 0 && heard.includes("701#00") ? again : rides(ms));
  expect((await judged(script, onBoot([SET_HEARTBEAT, START]))).status).toBe("passed");
  expect(await judged(script, onBoot([START]))).toMatchObject(
    failure("it runs, but 1017h is 0, and was set to 100"),
  );
  expect(await judged(script, onBoot(["601#2B171000C8000000", START]))).toMatchObject(
    failure("1017h is 200"),
  );
  const saving = (ms, heard) => (ms === 20 ? ["601#2310100173617665"] : onBoot([START])(ms, heard));
  expect((await judged(script, saving)).status).toBe("passed");
});

test("says counts from the last command, across pieces and colours", async () => {
  const script = 'wait 100ms\nfault freeze\nexpect says "ENCODER" within 1s';
  const saying = (pieces) => (ms) => pieces[ms] && [pieces[ms]];
  expect(await judged(script, saying({ 300: "\x1b[31mENC", 400: "\x1b[0mODER" }))).toMatchObject({
    status: "passed",
    timings: [['says "ENCODER"', expect.closeTo(305, -1.1)]],
  });
  expect(await judged(script, saying({ 40: "ENCODER", 200: "\n" }))).toMatchObject(failure("has not said"));
});

test("a reaction needs all the evidence that there is", async () => {
  const script = "expect working\nfault freeze\nexpect reaction within 1s";
  const run = (reaction) =>
    judged(
      script,
      ridesUntil(300, () => reaction),
      { alarm: "ENCODER" },
    );
  expect((await run([HALT, "ENCODER"])).status).toBe("passed");
  expect(await run([HALT])).toMatchObject(failure(/ms the controller has not said "ENCODER"$/));
  expect(await run([UP, "ENCODER"])).toMatchObject(failure(/ms the axis moves at 60 rpm$/));
});

test("a stop that comes without a fault too is no reaction", async () => {
  const script = "baseline\nexpect working\nfault freeze\nexpect reaction within 1s for 500ms";
  const run = (changes) =>
    judged(
      script,
      ridesUntil(300, () => [HALT]),
      { baseline: { ...DISTURBED, changes } },
    );
  expect((await run([0])).status).toBe("passed");
  expect(await run([0, 280_000])).toMatchObject({
    status: "not-run",
    reason: expect.stringMatching("without any fault"),
  });
});

test.each([
  ["always alarms", (ms) => [...rides(ms), "ENCODER"], "without cause"],
  ["never moves", (ms) => (ms === 0 ? [START] : [SYNC, HALT]), "the axis stands"],
])("a controller that %s is not working", async (_what, cycle, message) => {
  expect(await judged("expect working within 1s", cycle, { alarm: "ENCODER" })).toMatchObject(
    failure(message),
  );
});

test("calm fails for a controller that gives up in silence", async () => {
  const script = "expect working\nexpect calm for 2s";
  expect((await judged(script, rides)).status).toBe("passed");
  expect(
    await judged(
      script,
      ridesUntil(200, () => [SYNC, HALT]),
    ),
  ).toMatchObject(failure("stopped the axis without cause"));
});

test("a fault that strikes nothing leaves its case not run", async () => {
  const script = (fault) => `expect running\nfault ${fault}\nneeds expect struck within 1s\nexpect moving`;
  expect((await judged(script("pdo-drop 2"), rides)).status).toBe("passed");
  expect((await judged(script("sdo-silent"), rides)).status).toBe("not-run");
});

test("the story has the true and the reported position in one unit", async () => {
  const { story } = await judged("wait 520ms\nfault freeze\nwait 1s\nshaft in 2.49..2.51", rides);
  expect([story.truth.at(-1).value, story.reported.at(-1).value]).toEqual([
    expect.closeTo(2.5, 1),
    expect.closeTo(1.5, 2),
  ]);
  expect(story.marks).toEqual([{ kind: "command", text: "fault freeze", time: 520_000 }]);
});

test("a new scaling is no travel in the story", async () => {
  const { story } = await judged("wait 1s", (ms) => (ms === 500 ? HALVE_THE_STEPS : rides(ms)));
  expect(story.reported.at(-1).value).toBeCloseTo(2, 1);
});

test.each([
  ["passes the end of the range", -1.5, rides, "passed"],
  ["passes 0 downwards", -0.5, (ms) => (ms === 0 ? [START] : [SYNC, DOWN]), "passed"],
  ["stays below the end", -5, rides, "failed"],
  ["only gets a smaller range", -5, (ms) => (ms === 500 ? HALVE_THE_STEPS : rides(ms)), "failed"],
])("wrapped judges a count that %s", async (_what, offset, cycle, status) => {
  expect((await judged(`fault offset ${offset}\nexpect wrapped within 1s`, cycle)).status).toBe(status);
});

test("a warning that comes with each cycle is shown twice a second", () => {
  const log = new TrafficLog();
  for (let time = 0; time < 1_000_000; time += 10_000) log.addWarning(time, "wrong CRC");
  log.addWarning(990_000, "timed out");
  expect(log.lines).toEqual([
    { time: 0, text: "warning: wrong CRC" },
    { time: 500_000, text: "warning: wrong CRC" },
    { time: 990_000, text: "warning: timed out" },
  ]);
});

test.each([
  ["expect wrapped", { hasAxis: true, hasOutput: true, alarm: "E", canWrap: false }, /a count that wraps/],
  ["expect moving", { hasAxis: false, hasOutput: true, alarm: "E" }, /an axis/],
  ["expect reaction", { hasAxis: false, hasOutput: true, alarm: undefined }, /--alarm TEXT, or an axis/],
  ['expect says "E"', { hasAxis: true, hasOutput: false, alarm: undefined }, /only --controller/],
  ["expect running", undefined, /give --controller or --outside-controller/],
])("%s says what it lacks", async (script, means, reason) => {
  const [testCase] = parseScript("a", linesIn(script), subjectsOf(await planTestRig({}), true));
  expect(lackOfEvidence(testCase, means)).toMatch(reason);
});

test("a case for another bus is left out unread", async () => {
  const script = "case a\nonly profinet\nfault cable-pulled\ncase b\nonly canopen profibus\nfault bus-off";
  const cases = parseScript("a", linesIn(script), subjectsOf(await planTestRig({}), true));
  expect(cases.map(({ name }) => name)).toEqual(["b"]);
});
