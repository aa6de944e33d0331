/** The nodes that `vencoder test` runs, and the one among them that it tests. */
import type { Log } from "../base/log.js";
import { bus as canopenBus } from "../buses/canopen/bus.js";
import { MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { EMBEDDED } from "../fieldbus/wire.js";
import { chooseOne, planFrom, type OneNodeFlags, type Plan, type PlannedNode } from "../app/plan.js";
import { couple, mount, switchOn } from "../app/start.js";
import type { FreshRig } from "../scripts/runner/targets.js";
import { Simulation } from "../simulation/simulation.js";
import { isCanopen, requireCanopen, type PlannedCanopenNode } from "./canopen.js";

/** A bus must be watched for this long to tell that its traffic is too much. */
const TRIAL_MS = 1000;

export interface TestRig extends Plan {
  readonly tested: PlannedCanopenNode;
}

export async function planTestRig({ nodeId, ...flags }: OneNodeFlags): Promise<TestRig> {
  const plan = await planFrom(flags);
  const nodes = plan.nodes.length > 1 ? withIds(plan.nodes) : plan.nodes;
  const chosen = chooseOne(nodes, nodeId, flags.config);
  const tested = requireCanopen(nodeId === undefined ? chosen : withId(chosen, nodeId));
  // An ID beside a range adds one more node of that kind, so that none of the range vanishes from the rig.
  if (nodeId !== undefined && nodes.length > 1 && chosen.settings.nodeId !== nodeId)
    return { ...plan, tested, nodes: [...nodes, tested] };
  return { ...plan, tested, nodes: nodes.map((node) => (node === chosen ? tested : node)) };
}

/** As `run` would start them, but on embedded buses. The script's is the default one. */
export function buildTestRig({ process, nodes, tested }: TestRig, log?: Log): FreshRig {
  const simulation = new Simulation({ seed: process.seed, log });
  const wireOf = ({ wire = EMBEDDED }: PlannedNode): string => wire;
  const mounted = nodes.map((planned) => {
    const wire = wireOf(planned) === wireOf(tested) ? EMBEDDED : `other ${wireOf(planned)}`;
    const wiring = simulation.wirings.of(planned.bus, wire);
    if (planned.bitRate !== undefined) wiring.wire.setBitRate?.(planned.bitRate);
    return [mount(simulation, planned, wiring), planned] as const;
  });
  if (process.wireTiming) simulation.wirings.embeddedWire(canopenBus).enableTiming();
  const inOrder = couple(simulation, mounted);
  return {
    simulation,
    steered: mounted.find(([, planned]) => planned === tested)?.[0].id,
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

/** A node that names no ID gets a free one when it is mounted, and `--node-id` may mean that. */
function withIds(nodes: readonly PlannedNode[]): PlannedNode[] {
  const simulation = new Simulation({});
  return nodes.map((planned) => {
    const { id } = mount(simulation, planned, simulation.wirings.of(planned.bus, planned.wire));
    return isCanopen(planned) && id <= MAX_NODE_ID ? withId(planned, id) : planned;
  });
}

function withId(planned: PlannedNode, nodeId: number): PlannedNode {
  return { ...planned, settings: { ...planned.settings, nodeId } };
}
