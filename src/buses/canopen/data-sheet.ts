import { silentLog } from "../../base/log.js";
import { axesFor, MOST_MAGNETS } from "../../sensor/sensor.js";
import { VirtualClock } from "../../time/virtual-clock.js";
import type { DeviceDescription } from "./description/device.js";
import { modelOf } from "./models/catalogue.js";
import type { Model } from "./models/model.js";
import { MODEL_NAMES } from "./models/nameplate.js";
import { MANUFACTURER_BITS } from "./models/profile/diagnostics.js";
import { CanNetwork } from "./network.js";
import { entriesByAddress, type ObjectDeclaration } from "./stack/dictionary/declaration.js";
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
  return (common ??= builtInModels().flatMap((model) => dataSheetOf(model).objects));
}

const descriptions = new WeakMap<Model, DeviceDescription>();

export function describeModel(model: Model): DeviceDescription {
  const cached = descriptions.get(model);
  if (cached) return cached;
  const { deviceType, vendorId, productCode } = model.identity;
  const { objects } = dataSheetOf(model);
  const entries = [...entriesByAddress(objects)];
  const description = {
    deviceType,
    vendorId,
    productCode,
    types: new Map(entries.map(([address, { declaration }]) => [address, declaration.type.code])),
    objects,
    acknowledgedByReading: model.capabilities.errors.acknowledgedByReading,
    gear: model.gear,
    ...MANUFACTURER_BITS,
  };
  descriptions.set(model, description);
  return description;
}

let builtIn: Model[] | undefined;

/** Each in the variant that has the most objects. */
export function builtInModels(): Model[] {
  return (builtIn ??= MODEL_NAMES.map((model) =>
    modelOf(model === "linear" ? { model, magnets: MOST_MAGNETS } : { model }),
  ));
}
