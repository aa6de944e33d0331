/** The nodes that `vencoder test` runs, and the one among them that it tests. */
import { chooseOne, planFrom, type OneNodeFlags, type Plan, type PlannedNode } from "../../app/plan.js";
import { couple, mount, switchOn } from "../../app/start.js";
import type { Log } from "../../base/log.js";
import type { BusKind } from "../../fieldbus/kind.js";
import type { NodeAddress } from "../../fieldbus/trace.js";
import { EMBEDDED } from "../../fieldbus/wire.js";
import { MAIN_WIRE, type Subject, type Subjects } from "../../scripts/subject.js";
import type { FreshRig } from "../../scripts/targets/simulated.js";
import { Language } from "../../simulation/language.js";
import type { AnyNode } from "../../simulation/node.js";
import { MODEL_FILES, withModelOf } from "../../simulation/settings.js";
import { Simulation } from "../../simulation/simulation.js";

/** A bus must be watched for this long to tell that its traffic is too much. */
const TRIAL_MS = 1000;

export interface TestRig extends Plan {
  readonly tested: PlannedNode;
  /** The user has said what the device is. */
  readonly isDescribed: boolean;
}

export function namesModel(flags: OneNodeFlags): boolean {
  return ["config", "model", ...MODEL_FILES].some((key) => flags[key as keyof OneNodeFlags] !== undefined);
}

/** With `kind`, the tested node must be on that kind of bus. */
export async function planTestRig({ nodeId, ...flags }: OneNodeFlags, kind?: BusKind): Promise<TestRig> {
  const plan = await planFrom(kind && !namesModel(flags) ? withModelOf(kind, flags) : flags);
  const nodes = plan.nodes.length > 1 ? withIds(plan.nodes) : plan.nodes;
  const ofKind = nodes.filter(({ bus }) => nodeId === undefined && bus.kind.name === kind?.name);
  const chosen = chooseOne(ofKind.length > 0 ? ofKind : nodes, nodeId, flags.config);
  if (kind) withModelOf(kind, { model: undefined, ...chosen.settings });
  const tested = nodeId === undefined ? chosen : withId(chosen, nodeId);
  const rig = { ...plan, tested, isDescribed: namesModel(flags) || "ident" in flags };
  // An ID beside a range adds one more node of that kind, so that none of the range vanishes from the rig.
  if (nodeId !== undefined && nodes.length > 1 && chosen.settings.nodeId !== nodeId)
    return { ...rig, nodes: [...nodes, tested] };
  return { ...rig, nodes: nodes.map((node) => (node === chosen ? tested : node)) };
}

/** Outside a simulation, a node has only the address that the user has given it. */
export function subjectsOf(rig: TestRig, isSimulated: boolean): Subjects {
  const { mounted } = mountAll(rig);
  const made = new Map<number, Subject>();
  const subjectFor = (node: AnyNode, planned: PlannedNode): Subject => {
    const { bus, model, settings } = planned;
    const dialect = bus.dialect(model);
    const given = dialect.addressKeys.map((key) => (settings as Record<string, unknown>)[key]).find(Boolean);
    const own = node.wiring.network.addressOf(node.device);
    const outside = (given as NodeAddress | undefined) ?? (rig.nodes.length > 1 ? own : undefined);
    return {
      id: node.id,
      bus,
      dialect,
      wire: wireKeyOf(planned, rig.tested),
      description: bus.describe(model),
      isDescribed: isSimulated || rig.isDescribed,
      address: dialect.frames?.addressOf(node.id) ?? (isSimulated ? own : outside),
    };
  };
  const node = (id: number): Subject => {
    const found = mounted.find(([each]) => each.id === id);
    const subject =
      made.get(id) ??
      (found ? subjectFor(...found) : { ...tested, id, address: tested.dialect.frames?.addressOf(id) });
    made.set(id, subject);
    return subject;
  };
  const tested: Subject = node(mounted.find(([, planned]) => planned === rig.tested)?.[0].id ?? 1);
  return { tested, node, language: new Language([...new Set(rig.wires.map(({ bus }) => bus))]) };
}

/** As `run` would start them, but on embedded buses. */
export function buildTestRig(rig: TestRig, log?: Log): FreshRig {
  const { simulation, mounted } = mountAll(rig, log);
  if (rig.process.wireTiming)
    for (const { wire, name } of simulation.wirings.all) if (name === EMBEDDED) wire.enableTiming?.();
  const inOrder = couple(simulation, mounted);
  return {
    simulation,
    wiringOf: ({ bus, wire }) => simulation.wirings.of(bus, wire || EMBEDDED),
    switchOn: () => inOrder.forEach(([node, planned]) => switchOn(node, planned)),
  };
}

/** Starts the rig once without a script, for the warnings that `run` would give. Those that a case provokes are not shown. */
export function warnOfSetUp(rig: TestRig, log: Log): void {
  // The remarks on a model's file have been printed.
  const nodes = rig.nodes.map((node) => ({ ...node, model: { ...node.model, remarks: [] } }));
  const warnings: Log = { info() {}, warn: (message, fields) => log.warn(message, fields) };
  const { simulation, switchOn } = buildTestRig({ ...rig, nodes }, warnings);
  switchOn();
  simulation.advance(Math.max(...nodes.map(({ settings }) => settings.bootTime ?? 0)) + TRIAL_MS);
  simulation.close();
}

function mountAll(
  { process, nodes, tested }: TestRig,
  log?: Log,
): { simulation: Simulation; mounted: (readonly [AnyNode, PlannedNode])[] } {
  const simulation = new Simulation({ seed: process.seed, log });
  const mounted = nodes.map((planned) => {
    const wiring = simulation.wirings.of(planned.bus, wireKeyOf(planned, tested) || EMBEDDED);
    if (planned.bitRate !== undefined) wiring.wire.setBitRate?.(planned.bitRate);
    return [mount(simulation, planned, wiring), planned] as const;
  });
  return { simulation, mounted };
}

function wireKeyOf({ bus, wire = EMBEDDED }: PlannedNode, tested: PlannedNode): string {
  return bus === tested.bus && wire === (tested.wire ?? EMBEDDED) ? MAIN_WIRE : `${bus.kind.name} ${wire}`;
}

/** A node that names no ID gets a free one when it is mounted, and `--node-id` may mean that. */
function withIds(nodes: readonly PlannedNode[]): PlannedNode[] {
  const simulation = new Simulation({});
  return nodes.map((planned) => {
    const { id } = mount(simulation, planned, simulation.wirings.of(planned.bus, planned.wire));
    return planned.settings.nodeId === "unconfigured" ? planned : withId(planned, id);
  });
}

function withId(planned: PlannedNode, nodeId: number): PlannedNode {
  return { ...planned, settings: { ...planned.settings, nodeId } };
}
