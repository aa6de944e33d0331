import { cia406 } from "./cia406.js";
import { linear } from "./linear.js";
import type { Model } from "./model.js";
import type { ModelName, Nameplate } from "./nameplate.js";
import { trC582 } from "./tr-c582/model.js";

export const MODELS: Readonly<Record<ModelName, (nameplate: Nameplate) => Model>> = {
  "tr-c582": trC582,
  cia406,
  linear,
};
