import type { DeviceSettings } from "../api.js";
import { cia406 } from "./cia406.js";
import { modelFromEds } from "./from-eds/model.js";
import { linear } from "./linear.js";
import type { Model } from "./model.js";
import type { ModelName, Nameplate } from "./nameplate.js";
import { trC582 } from "./tr-c582/model.js";

export const MODELS: Readonly<Record<ModelName, (nameplate: Nameplate) => Model>> = {
  "tr-c582": trC582,
  cia406,
  linear,
};

export function modelOf(settings: DeviceSettings): Model {
  const { model: name = "tr-c582", eds, bind } = settings;
  return { ...(eds === undefined ? MODELS[name](settings) : modelFromEds(eds, settings)), bindings: bind };
}
