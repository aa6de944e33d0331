/** The panel's buttons. Each sends a few services through the master, so they show in the trace and meet the faults. */
import { buttonRoute } from "../../fieldbus/routes.js";
import type { MasterRow } from "../../fieldbus/view.js";
import type { SlaveDescription } from "./description/declaration.js";
import { Configuration } from "./master/configuration.js";
import type { DpMaster } from "./master/master.js";
import { presetOutputs } from "./master/preset.js";
import { tellDiagnosis } from "./trace/words.js";

/** Nothing is sent between two clicks, so the slave must wait without a watchdog. */
const NO_WATCHDOG = 0;

export const MASTER_ROWS: readonly MasterRow[] = [
  {
    id: "start-up",
    buttons: [
      { action: "quick-start", label: "Start, and read positions" },
      { action: "exchange", label: "Data_Exchange" },
      { action: "diagnose", label: "Slave_Diag" },
      { action: "unlock", label: "Unlock" },
    ],
  },
  {
    id: "adjust",
    fields: [{ name: "value", label: "Preset value", value: "0" }],
    buttons: [{ action: "preset", label: "Preset" }],
  },
];

export const buttons = buttonRoute<DpMaster, SlaveDescription>(
  MASTER_ROWS,
  function* (action, fields, { master, address, description }) {
    const configuration = Configuration.of(description);
    const { width, identifiers } = configuration;
    const station = yield* master.reach(Number(address), action === "diagnose");
    if (action === "unlock") yield* station.unlock(configuration);
    if (action === "unlock" || action === "diagnose")
      return `diagnosis: ${tellDiagnosis((yield* station.slaveDiag()).data)}`;
    if (action === "preset")
      yield* station.dataExchange(configuration.outputsWith(presetOutputs(fields.value, width).outputs));
    if (action === "quick-start") {
      yield* station.lock(configuration, NO_WATCHDOG);
      yield* station.chkCfg(identifiers);
      yield* station.slaveDiag();
    }
    const { inputs } = yield* station.dataExchange(new Uint8Array(configuration.sizes.outputs));
    return `positions ${configuration.positionsIn(inputs).join(", ")}`;
  },
);
