/** Sets up `vencoder test --controller`, and runs its cases. */
import { setTimeout as sleep } from "node:timers/promises";
import { quote } from "../../base/text.js";
import { AxisWatch } from "../../scripts/controller/axis-watch.js";
import type { Baseline } from "../../scripts/controller/baseline.js";
import { Bench, type Controller, type Means } from "../../scripts/controller/bench.js";
import { attempt } from "../../scripts/runner/attempt.js";
import { notRun, type Outcome } from "../../scripts/runner/outcome.js";
import type { Subjects } from "../../scripts/subject.js";
import { parseScript, type Case } from "../../scripts/syntax/script.js";
import { lackOfEvidence, outOfReach } from "../../scripts/targets/needs.js";
import { MILLISECOND } from "../../time/clock.js";
import type { RealClock } from "../../time/real-clock.js";
import { createLogger } from "../logger.js";
import { ControllerProcess } from "./controller-process.js";
import { JOB_NAME, LiveSession, type OutsideBus } from "./live-session.js";
import { Machine } from "./machine.js";
import type { TestRig } from "./rig.js";
import type { OpenTarget } from "./target.js";

const LAST_LINES = 12;
const LONGEST_FAIR_STALL = 200 * MILLISECOND;
const MOST_TRIES = 5;
const POLL_MS = 20;
/** An outside controller that takes longer is said to be waited for. */
const QUIET_WAIT_MS = 3000;
/** The run without faults. It outlasts the time for which a shipped case watches the first ride. */
const UNDISTURBED = ["expect working", "wait 4s", "expect running"];
const OUTSIDE: Controller = { output: undefined, ending: undefined, start() {} };

export interface ControllerFlags {
  readonly controller?: string;
  readonly outsideController?: boolean;
  readonly alarm?: string;
}

export async function withController(
  rig: TestRig,
  subjects: Subjects,
  flags: ControllerFlags,
): Promise<OpenTarget> {
  const log = createLogger();
  const machine = new Machine(rig, log, flags.controller === undefined);
  const close = (): Promise<void> => machine.close().finally(() => log.close());
  await machine.start().catch(async (error: unknown) => {
    await close();
    throw error;
  });
  if (flags.controller === undefined && flags.alarm !== undefined)
    log.warn("the output of an outside controller is not seen, so --alarm has no effect");
  const judge = new Judge(machine, subjects, flags);
  const place =
    flags.controller === undefined ? "an outside controller" : `the controller ${flags.controller}`;
  return {
    run: (testCase, interruption) => judge.run(testCase, interruption),
    place,
    needsTidying: true,
    close,
  };
}

interface Played {
  readonly outcome: Outcome;
  readonly bench: Bench;
  /** What the controller had set at the end. */
  readonly parameters: Baseline["parameters"];
}

class Judge {
  private readonly means: Means;
  private baseline: Baseline | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly subjects: Subjects,
    private readonly flags: ControllerFlags,
  ) {
    const { simulation } = machine;
    const hasOutput = flags.controller !== undefined;
    const node = simulation.node(subjects.tested.id);
    this.means = {
      hasAxis: new AxisWatch(node, simulation.members).driver !== undefined,
      hasOutput,
      canWrap: node.device.encoder.channels[0].range !== undefined,
      alarm: hasOutput ? flags.alarm : undefined,
    };
  }

  async run(testCase: Case, interruption?: AbortSignal): Promise<Outcome> {
    const obstacle = lackOfEvidence(testCase, this.means) ?? outOfReach(testCase);
    if (obstacle !== undefined) return notRun(obstacle);
    if (testCase.steps.some(({ action }) => action.needsBaseline))
      this.baseline ??= await this.runUndisturbed(interruption);
    return (await this.playFairly(testCase, interruption)).outcome;
  }

  private async runUndisturbed(interruption?: AbortSignal): Promise<Baseline> {
    const file = "the run without faults";
    const lines = UNDISTURBED.map((text, i) => ({ file, line: i + 1, text, within: [] }));
    const { outcome, bench, parameters } = await this.playFairly(
      parseScript(file, lines, this.subjects)[0] as Case,
      interruption,
    );
    const { alarm, axis } = bench;
    const alarmed = bench.hasAlarmed ? `it says ${quote(alarm ?? "")}` : undefined;
    // A controller whose work is done within seconds may end. The cases that last longer say so themselves.
    const failure = outcome.status === "failed" && outcome.step.line === 1 ? outcome : undefined;
    return {
      complaint: failure?.message ?? alarmed,
      lastOutput: outcome.status === "failed" ? outcome.details : lastOutputOf(outcome),
      startUpTime: outcome.story?.timings[0]?.took ?? 0,
      parameters,
      changes: axis.changes.map((time) => time - (axis.firstMoved ?? 0)),
    };
  }

  /** A controller is not to blame for a simulator that was held up, so such a run is made again. */
  private async playFairly(testCase: Case, interruption?: AbortSignal): Promise<Played> {
    for (let tries = 1; ; tries++) {
      const played = await this.play(testCase, interruption);
      const { outcome, bench } = played;
      const isSpoilt = outcome.status !== "passed" || (!this.baseline && bench.hasAlarmed);
      if (!isSpoilt || bench.longestStall < LONGEST_FAIR_STALL || interruption?.aborted) return played;
      const remark = `this machine held the simulator up for ${Math.round(bench.longestStall / MILLISECOND)} ms`;
      if (tries < MOST_TRIES) process.stderr.write(`vencoder: ${remark}, so the case runs again\n`);
      else
        return {
          ...played,
          outcome:
            outcome.status === "failed" ? { ...outcome, details: [remark, ...outcome.details] } : outcome,
        };
    }
  }

  private async play(testCase: Case, interruption?: AbortSignal): Promise<Played> {
    const { machine, means, flags, baseline } = this;
    const { simulation } = machine;
    const { tested } = this.subjects;
    const { node, switchOn } = machine.renew();
    const phrases = [means.alarm, ...testCase.steps.map(({ action }) => action.phrase)].filter(
      (each) => each !== undefined,
    );
    const command =
      flags.controller === undefined
        ? undefined
        : new ControllerProcess(flags.controller, machine.environment(node), simulation.clock, phrases);
    const bench = new Bench(node, simulation.members, tested, command ?? OUTSIDE, means.alarm, baseline);
    machine.onWarning = (text) => bench.bus.traffic.addWarning(simulation.clock.now(), text);
    let session = command && new LiveSession(this.busOf(bench), testCase.steps, interruption, bench);
    let outcome: Outcome;
    let parameters: Baseline["parameters"];
    try {
      switchOn();
      if (!session) await untilRunning(bench, interruption);
      session ??= new LiveSession(this.busOf(bench), testCase.steps, interruption, bench);
      outcome = (await attempt(testCase, session, { place: 0, time: session.now() })).outcome();
      parameters = bench.bus.parametersSet();
      if (outcome.status === "failed") bench.mark("failure", `failed: ${outcome.step.text}`);
    } finally {
      bench.stopWatching();
      session?.close();
      await command?.stop();
      await session?.disconnect();
    }
    const told = { ...outcome, story: bench.story() };
    if (told.status !== "failed") return { outcome: told, bench, parameters };
    const output = told.step.action.needsBaseline ? (baseline?.lastOutput ?? []) : lastOutputOf(told);
    return {
      outcome: { ...told, details: told.step.action.needsOfBench ? output : [...told.details, ...output] },
      bench,
      parameters,
    };
  }

  private busOf(bench: Bench): OutsideBus {
    const { simulation } = this.machine;
    const { tested } = this.subjects;
    const { wiring } = simulation.node(tested.id);
    return {
      name: wiring.name,
      tested,
      wire: wiring.wire,
      clock: simulation.clock as RealClock,
      runner: simulation.runner,
      master: () => wiring.master,
      isBusy: () => false,
      stamps: undefined,
      outages: [],
      steering: {
        command(command) {
          bench.beforeCommand(command.replace(` as ${JOB_NAME}`, ""));
          return simulation.perform(command, tested.id);
        },
        hangUp() {},
      },
    };
  }
}

/** A PLC may need its operator after the case before, so this has no limit. */
async function untilRunning(bench: Bench, interruption?: AbortSignal): Promise<void> {
  for (
    let waited = 0;
    bench.whyNotRunning(-Infinity) !== undefined && !interruption?.aborted;
    waited += POLL_MS
  ) {
    if (waited === QUIET_WAIT_MS)
      process.stderr.write(`vencoder: waiting for the controller: ${bench.whyNotRunning(-Infinity)}\n`);
    await sleep(POLL_MS);
  }
}

function lastOutputOf({ story }: Outcome): string[] {
  if (!story?.output) return [];
  const lines = story.output.slice(-LAST_LINES).map(({ text }) => `| ${text}`);
  return [lines.length > 0 ? "its last output:" : "it has printed nothing", ...lines];
}
