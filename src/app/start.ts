/** Puts planned nodes into a simulation. */

import { at } from "../base/errors.js";
import { tableOf } from "../device/recognition.js";
import type { Reading } from "../simulation/motion-file/read.js";
import type { AnyNode } from "../simulation/node.js";
import type { Simulation } from "../simulation/simulation.js";
import type { Wiring } from "../simulation/wiring.js";
import type { PlannedNode } from "./plan.js";
import type { PlannedMotion } from "./planned-motion.js";

/** Each recording and each file's table is logged once, however many nodes share it. */
const logged = new WeakSet<object>();

export function mount(
  simulation: Simulation,
  planned: PlannedNode,
  wiring: Wiring = simulation.wirings.of(planned.bus),
): AnyNode {
  return atPlace(planned, () => simulation.mount(wiring, planned.settings, planned.model));
}

export type Mounted = readonly [node: AnyNode, planned: PlannedNode];

/** Returns the nodes with each leader before its followers, which boot at the position that it gives them. */
export function couple(simulation: Simulation, nodes: readonly Mounted[]): Mounted[] {
  for (const [node, planned] of nodes) {
    const { follow } = planned;
    // As in --node-id 1-3 --follow 1.
    const leadsTheOthers =
      follow?.leader === node.id && nodes.some(([other, each]) => other !== node && each.follow === follow);
    if (follow && !leadsTheOthers)
      atPlace(planned, () =>
        at("follow", () => node.shaft.follow(simulation.node(follow.leader).shaft, follow.gear)),
      );
  }
  const depthOf = ([node]: Mounted): number => node.device.sensor.axes[0].leaders.length;
  return nodes.toSorted((a, b) => depthOf(a) - depthOf(b));
}

export function switchOn(node: AnyNode, planned: PlannedNode): void {
  const { findings } = planned.model;
  if (findings && !logged.has(findings))
    node.device.log.info("what was made of the file", { file: planned.modelFile, table: tableOf(findings) });
  if (findings) logged.add(findings);
  const motion = node.shaft.leader ? undefined : planned.motion;
  let reading: Reading | undefined;
  const play = ({ file, loop, source }: PlannedMotion): void =>
    at(file, () =>
      node.shaft.playShared((reading = source(node.device.encoder.channels[0])).recording, loop),
    );
  // The first PDO should carry the recording's first position, and steps mean something only once the scaling is set.
  atPlace(planned, () => node.start(() => motion && play(motion)));
  if (!reading || logged.has(reading.recording)) return;
  const { taken, recording } = reading;
  logged.add(recording);
  node.device.log.info("playing a motion", {
    file: motion?.file,
    ...taken,
    unit: node.shaft.unitOf(recording),
    rows: recording.times.length,
    seconds: Number(recording.times.at(-1)?.toFixed(6)),
  });
}

function atPlace<T>({ place }: PlannedNode, action: () => T): T {
  return place === undefined ? action() : at(place, action);
}
