import type { Dialect } from "../../../fieldbus/script/dialect.js";
import type { Model } from "../models/model.js";
import { vocabularyFor } from "../vocabularies.js";
import { MARK_LOST, markOf, phaseOf, playRow } from "../wire/barrier.js";
import type { Frame } from "../wire/frame.js";
import { FRAME_RULES } from "./frame-rules.js";
import { CAN_NOTATION } from "./notation.js";
import { sdoSteps } from "./sdo-steps.js";

export function dialectOf(model: Model): Dialect<Frame> {
  return {
    notation: CAN_NOTATION,
    cyclicStep: "pdo",
    hasConnections: false,
    addressKeys: ["nodeId"],
    steps: sdoSteps(vocabularyFor(model)),
    frames: FRAME_RULES,
    barrier: { markLost: MARK_LOST, markOf, phaseOf, play: playRow },
  };
}
