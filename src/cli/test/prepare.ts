/** From the flags of `vencoder test` to its cases, and the place where they run. */
import { kindOfWire, urlsOf } from "../../app/master.js";
import { printRemarks, type OneNodeFlags } from "../../app/plan.js";
import { at, UsageError } from "../../base/errors.js";
import { expected, parseInteger, toInteger } from "../../base/parse.js";
import { CATALOGUE, DEFAULT_BUS } from "../../buses/index.js";
import { HIGHEST_NODE_ID } from "../../device/nameplate.js";
import type { BusKind } from "../../fieldbus/kind.js";
import { EMBEDDED } from "../../fieldbus/wire.js";
import { parseScript, type Case } from "../../scripts/syntax/script.js";
import { notRun, type TestTarget } from "../../scripts/runner/outcome.js";
import type { Subject } from "../../scripts/subject.js";
import { lackOfEvidence, subjectsOf as spokenOf } from "../../scripts/targets/needs.js";
import { simulated } from "../../scripts/targets/simulated.js";
import { createLogger } from "../logger.js";
import type { Scripts } from "./files.js";
import { readRecording } from "./in-recording.js";
import { onWire, type WireFlags } from "./on-wire.js";
import { buildTestRig, namesModel, planTestRig, subjectsOf, warnOfSetUp, type TestRig } from "./rig.js";
import type { OpenTarget } from "./target.js";
import type { ControllerFlags } from "./with-controller.js";

export type TestFlags = OneNodeFlags &
  WireFlags &
  ControllerFlags & {
    readonly suite?: string;
    readonly log?: string;
    readonly channel?: string;
    readonly node?: string;
  };

interface Prepared {
  readonly cases: Case[];
  readonly target: OpenTarget;
}

/** Every script is read before the first frame is sent. `onPlanned` may refuse the run before anything is opened. */
export async function prepare(
  scripts: Scripts["all"],
  flags: TestFlags,
  onPlanned: (rig: TestRig) => void = () => {},
): Promise<Prepared> {
  const { bus: wire, log, channel, node } = checked(flags);
  if (judges(flags)) return prepareJudging(scripts, flags, onPlanned);
  const isSimulated = wire === undefined && log === undefined;
  const suiteKind = flags.suite === undefined ? undefined : kindOfSuite(flags.suite);
  const named = wire === undefined ? suiteKind : at("--bus", () => kindOfWire(wire));
  if (suiteKind && suiteKind !== named)
    throw new UsageError(`that suite is for ${suiteKind.title}, and ${wire} is ${named?.title}`);
  let rig = await planFor(flags, named, isSimulated);
  printRemarks(rig.nodes);
  onPlanned(rig);
  const recording =
    log === undefined
      ? undefined
      : await readRecording(log, channel, named ?? (rig.isDescribed ? rig.tested.bus.kind : undefined));
  if (recording && !rig.isDescribed) rig = await planFor(flags, recording.kind, false);

  const subjects = subjectsOf(rig, isSimulated);
  const { tested } = subjects;
  if (node !== undefined && !tested.dialect.frames) tested.address = Number(toInteger(node) ?? NaN) || node;
  const cases = scripts.flatMap(({ file, lines }) => parseScript(file, lines, subjects));
  const steps = cases.flatMap((each) => each.steps);
  const target =
    recording?.open(tested, steps) ??
    (wire === undefined ? inSimulation(rig, tested) : await onWire(wire, flags, tested, spokenOf(steps)));
  const run: TestTarget = async (testCase, interruption) => {
    const lack = lackOfEvidence(testCase, undefined);
    return lack === undefined ? target.run(testCase, interruption) : notRun(lack);
  };
  return { cases, target: { ...target, run } };
}

const judges = ({ controller, outsideController }: TestFlags): boolean =>
  controller !== undefined || outsideController === true;

/** Here the wire and the ports are the machine's, as they are for `run`. */
async function prepareJudging(
  scripts: Scripts["all"],
  flags: TestFlags,
  onPlanned: (rig: TestRig) => void,
): Promise<Prepared> {
  const rig = await planTestRig(flags);
  printRemarks(rig.nodes);
  onPlanned(rig);
  const subjects = subjectsOf(rig, true);
  const cases = scripts.flatMap(({ file, lines }) => parseScript(file, lines, subjects));
  const { withController } = await import("./with-controller.js");
  return { cases, target: await withController(rig, subjects, flags) };
}

function inSimulation(rig: TestRig, tested: Subject): OpenTarget {
  const logger = createLogger();
  warnOfSetUp(rig, logger);
  logger.close();
  return { run: simulated(tested, () => buildTestRig(rig)), place: `a simulated ${rig.tested.model.name}` };
}

function checked(flags: TestFlags): TestFlags {
  const { bus, log, channel, node } = flags;
  if (flags.controller !== undefined && flags.outsideController)
    throw new UsageError(
      "the controller is a command or runs outside; give only one of --controller and --outside-controller",
    );
  if (judges(flags) && (log ?? node) !== undefined)
    throw new UsageError(
      "a controller is judged on a simulated machine, so --log and --node cannot go with it",
    );
  if (judges(flags)) return flags;
  if (flags.alarm !== undefined || flags.suite === "controller")
    throw new UsageError('name the controller with --controller "COMMAND", or give --outside-controller');
  if (bus !== undefined && log !== undefined)
    throw new UsageError("a run is live or against a recording; give only one of --bus and --log");
  if (channel !== undefined && log === undefined)
    throw new UsageError("--channel chooses among the interfaces of a recording; give --log");
  if (node !== undefined && (bus ?? log) === undefined)
    throw new UsageError(
      "--node is an address on --bus or in --log; a simulated node is chosen with --node-id",
    );
  if (bus === EMBEDDED)
    throw new UsageError(
      `a running simulator's embedded bus is joined by its URL, such as ${urlsOf(DEFAULT_BUS).at(-1)}; for a fresh node leave --bus out`,
    );
  return flags;
}

function nodeIdIn(address: string): number {
  if (toInteger(address) !== undefined) return parseInteger(address, 1, HIGHEST_NODE_ID);
  throw expected(`on ${DEFAULT_BUS.title} a node-ID; name another bus with --model or --channel`, address);
}

const kindOfSuite = (suite: string): BusKind =>
  CATALOGUE.find(({ models }) => models.includes(suite)) ?? DEFAULT_BUS;

/** A suite tells what its device is, unless the user does. The wire is the test's own, and no node's. */
async function planFor(flags: TestFlags, kind: BusKind | undefined, isSimulated: boolean): Promise<TestRig> {
  const { suite = "", node } = flags;
  const own = { ...flags, bus: undefined, ...(isSimulated ? {} : { bitRate: undefined }) };
  const model = !namesModel(flags) && kind?.models.includes(suite) ? { model: suite } : {};
  const given = Object.fromEntries(
    Object.entries({ ...own, ...model }).filter(([, value]) => value !== undefined),
  );
  let rig = await planTestRig(given, kind);
  // On CAN the address is the node's ID. A recording of an unknown bus is planned again when it has been read.
  if (node !== undefined && rig.tested.bus.kind.name === DEFAULT_BUS.name && (kind || rig.isDescribed))
    rig = await planTestRig({ ...given, nodeId: at("--node", () => nodeIdIn(node)) }, kind);
  return { ...rig, isDescribed: rig.isDescribed && (namesModel(flags) || "ident" in flags) };
}
