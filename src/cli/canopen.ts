/** For `eds`, which knows only CANopen. */
import { UsageError } from "../base/errors.js";
import type { NodeSettings } from "../buses/canopen/api.js";
import { bus } from "../buses/canopen/bus.js";
import type { Model } from "../buses/canopen/models/model.js";
import { planOne, type OneNodeFlags, type PlannedNode } from "../app/plan.js";
import { kindOf } from "../simulation/settings.js";

export interface PlannedCanopenNode extends PlannedNode {
  readonly settings: NodeSettings;
  readonly model: Model;
}

export function isCanopen(planned: PlannedNode): planned is PlannedCanopenNode {
  return planned.bus === bus;
}

export async function planCanopenNode(flags: OneNodeFlags): Promise<PlannedCanopenNode> {
  return requireCanopen(await planOne(flags));
}

export function requireCanopen(planned: PlannedNode): PlannedCanopenNode {
  if (isCanopen(planned)) return planned;
  throw new UsageError(
    `this command is for CANopen, and ${planned.model.name} is a ${kindOf(planned.settings).title} device; see vencoder describe and vencoder run --trace`,
  );
}
