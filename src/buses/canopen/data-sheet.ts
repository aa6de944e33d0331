import { silentLog } from "../../base/log.js";
import { axesFor, MOST_MAGNETS } from "../../sensor/sensor.js";
import { VirtualClock } from "../../time/virtual-clock.js";
import { modelOf } from "./models/catalogue.js";
import type { Model } from "./models/model.js";
import { MODEL_NAMES } from "./models/nameplate.js";
import { CanNetwork } from "./network.js";
import type { ObjectDeclaration } from "./stack/dictionary/declaration.js";
import { CanWire } from "./wire/wire.js";

export interface DataSheet {
  readonly eds: Uint8Array;
  readonly objects: readonly ObjectDeclaration[];
}

/** Taken from a real node, so that it cannot differ from one. */
export function dataSheetOf(model: Model, serial?: number): DataSheet {
  const clock = new VirtualClock();
  const context = {
    id: 1,
    clock,
    axes: axesFor(model.geometry, clock),
    log: silentLog,
    bootTime: 0,
    answerTime: 0,
  };
  const network = new CanNetwork(new CanWire(context.clock, silentLog), context.clock, silentLog);
  const device = network.mount({ serial }, model, context);
  return {
    objects: device.node.dictionary.objects,
    get eds() {
      return device.eds;
    },
  };
}

let common: ObjectDeclaration[] | undefined;

/** The objects of all built-in models, for naming what an unknown device does. The first that has an entry counts. */
export function commonObjects(): ObjectDeclaration[] {
  const variants = MODEL_NAMES.map((model) =>
    model === "linear" ? { model, magnets: MOST_MAGNETS } : { model },
  );
  return (common ??= variants.flatMap((settings) => dataSheetOf(modelOf(settings)).objects));
}
