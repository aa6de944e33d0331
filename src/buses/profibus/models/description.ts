import { hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";
import { MOST_MAGNETS } from "../../../sensor/sensor.js";
import type { SlaveDescription } from "../description/declaration.js";
import { BIT_RATES } from "../kind.js";
import { LONGEST_DIAGNOSIS } from "./diagnosis.js";
import { MODULES, PARAMETERS } from "./modules.js";
import type { RodModel } from "./tr-la.js";

const PARAMETERS_BY_KEY = Object.fromEntries(
  Object.entries(PARAMETERS).map(([key, parameter]) => [kebabCase(key), parameter]),
);

/** The file's name and its place in the catalogue are those of the manual, 7.11. */
export function descriptionOf({ vendorName, deviceName, ident, geometry }: RodModel): SlaveDescription {
  return {
    fileName: `TRM2${hex(ident, 4)}.GSD`,
    vendorName,
    modelName: deviceName,
    family: "TR-ELECTRONIC",
    ident,
    bitRates: BIT_RATES,
    modules: MODULES,
    mostModules: MOST_MAGNETS,
    slots: geometry.magnets,
    parameters: PARAMETERS_BY_KEY,
    longestDiagnosis: LONGEST_DIAGNOSIS,
    diagnosisBits: ["Position error"],
  };
}
