import type { DeviceSettings, DriveSettings } from "../api.js";
import { cia406 } from "./cia406.js";
import { cia402Drive } from "./drive/model.js";
import { modelFromEds } from "./from-eds/model.js";
import { linear } from "./linear.js";
import type { Model } from "./model.js";
import { DRIVE_MODEL, type ModelName, type Nameplate } from "./nameplate.js";
import { trC582 } from "./tr-c582/model.js";

export const MODELS: Readonly<Record<ModelName | typeof DRIVE_MODEL, (nameplate: Nameplate) => Model>> = {
  "tr-c582": trC582,
  cia406,
  linear,
  [DRIVE_MODEL]: cia402Drive,
};

export function modelOf(
  settings: Omit<DeviceSettings, "model"> & Pick<DeviceSettings | DriveSettings, "model">,
): Model {
  const { model: name = "tr-c582", eds, bind } = settings;
  return { ...(eds === undefined ? MODELS[name](settings) : modelFromEds(eds, settings)), bindings: bind };
}
