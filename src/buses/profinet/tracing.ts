/** The decoder with the built-in models. It is apart from the bus, so that `decode` loads neither a wire nor a master. */
import type { Description } from "./description/description.js";
import { MODELS } from "./models/catalogue.js";
import type { ProfinetModel } from "./models/declaration.js";
import { descriptionOf } from "./models/description.js";
import { tracingWith } from "./trace/tracing.js";

const descriptions = new WeakMap<ProfinetModel, Description>();
let builtIn: readonly Description[] | undefined;

export function describe(model: ProfinetModel): Description {
  const description = descriptions.get(model) ?? model.gsdml?.description ?? descriptionOf(model);
  descriptions.set(model, description);
  return description;
}

export const describeBuiltIn = (): readonly Description[] =>
  (builtIn ??= Object.values(MODELS).map((model) => describe(model({}))));

export const tracing = tracingWith(describeBuiltIn);
