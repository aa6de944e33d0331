import { MOST_MAGNETS } from "../../sensor/sensor.js";
import { modelFor } from "../../simulation/settings.js";
import { createSimulation } from "../../simulation/simulation.js";
import type { Model } from "./models/model.js";
import { MODEL_NAMES } from "./models/nameplate.js";
import type { ObjectDeclaration } from "./stack/dictionary/declaration.js";

export interface DataSheet {
  readonly eds: Uint8Array;
  readonly objects: readonly ObjectDeclaration[];
}

/** Taken from a real node, so that it cannot differ from one. */
export function dataSheetOf(model: Model): DataSheet {
  const { device } = createSimulation().mount({ nodeId: 1 }, model);
  return { eds: device.eds, objects: device.node.dictionary.objects };
}

/** The objects of all built-in models, for naming what an unknown device does. The first that has an entry counts. */
export function commonObjects(): ObjectDeclaration[] {
  const variants = MODEL_NAMES.map((model) =>
    model === "linear" ? { model, magnets: MOST_MAGNETS } : { model },
  );
  return variants.flatMap((settings) => dataSheetOf(modelFor(settings)).objects);
}
