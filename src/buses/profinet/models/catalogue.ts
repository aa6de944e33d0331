import type { ProfinetSettings } from "../api.js";
import type { ProfinetModel } from "./declaration.js";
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

export function modelOf(settings: ProfinetSettings): ProfinetModel {
  return withIdents(MODELS[settings.model](settings), settings.ident);
}
