import { hex } from "../../../base/hex.js";
import type { SlaveDescription } from "../description/declaration.js";
import { BIT_RATES } from "../kind.js";
import type { DpModel } from "./model.js";

/** The file's name and its place in the catalogue are those of the LA/LP's manual, 7.11. */
export function descriptionOf(model: DpModel): SlaveDescription {
  const { vendorName, deviceName, ident, geometry, modules, mostModules, longestDiagnosis, file } = model;
  return {
    fileName: file?.name ?? `TRM2${hex(ident, 4)}.GSD`,
    vendorName,
    modelName: deviceName,
    family: "TR-ELECTRONIC",
    ident,
    bitRates: BIT_RATES,
    modules,
    mostModules,
    slots: geometry.kind === "linear" ? Math.min(geometry.magnets, mostModules) : 1,
    longestDiagnosis,
    diagnosisBits: ["Position error"],
  };
}
