import { UsageError } from "../../../base/errors.js";
import type { GsdmlSettings, ProfinetSettings } from "../api.js";
import type { ProfinetModel } from "./declaration.js";
import { modelFromGsdml } from "./from-gsdml/model.js";
import { heidenhainEncoder, heidenhainGateway } from "./heidenhain/models.js";
import { withIdents, type ProfinetNameplate } from "./nameplate.js";
import { trC582Profinet } from "./tr/model.js";

export const MODELS: Readonly<
  Record<ProfinetSettings["model"], (nameplate: ProfinetNameplate) => ProfinetModel>
> = {
  "tr-c582-profinet": trC582Profinet,
  "heidenhain-profinet": heidenhainEncoder,
  "heidenhain-gateway": heidenhainGateway,
};

export function modelOf(settings: Partial<GsdmlSettings>): ProfinetModel {
  const { model, gsdml, bind = [], ident = [] } = settings;
  const own = model && MODELS[model](settings);
  if (gsdml !== undefined) {
    if (ident.length > 0) throw new UsageError("the GSDML gives the ident numbers; leave out ident");
    return modelFromGsdml({ ...settings, gsdml }, own);
  }
  if (!own || bind.length > 0) throw new UsageError("bind names the parts of a GSDML; give that with gsdml");
  return withIdents(own, ident);
}
