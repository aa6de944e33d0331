/** The texts by which an engineering tool shows a diagnosis. Without them it shows a bare number. */
import { groupBy } from "../../../base/collections.js";
import type { EndatError } from "../api.js";
import type { ChannelDiagnosis, Description, UnitDiagnosis } from "../description/description.js";
import { isOfChannel, Usi } from "../stack/diagnosis.js";
import type { ModuleKind } from "./declaration.js";
import type { AlarmForm, ErrorName } from "./errors.js";
import { ENDAT_ERRORS } from "./heidenhain/endat.js";

export const ERROR_TEXTS: Readonly<Record<ErrorName, readonly [name: string, help: string]>> = {
  position: ["Position error", "The encoder cannot measure its position."],
  memory: ["Memory error", "The encoder's non-volatile memory has failed."],
  parameter: ["Parameter error", "A parameter of the project is not valid, so the defaults apply."],
  preset: ["Preset error", "The preset value lies outside the measuring range."],
  command: ["Command not supported", "A control word asks for a function that is absent or switched off."],
  signOfLife: [
    "Sign-of-life error",
    "The controller's sign of life has failed more often than is tolerated.",
  ],
};

/** Heidenhain's manual, table 41. */
export const ENDAT_TEXTS: Readonly<Record<EndatError, string>> = {
  checksum: "Wrong checksum",
  "no-encoder": "No encoder answers",
  "light-source": "Light source failure",
  amplitude: "Signal amplitude error",
  position: "Position deviation",
  overvoltage: "Overvoltage",
  undervoltage: "Undervoltage",
  overcurrent: "Overcurrent",
  battery: "Battery failure",
  unknown: "Unknown error",
};

interface Alarm extends AlarmForm {
  readonly api: number;
  readonly error: ErrorName;
}

export function diagnosisTextsOf(
  modules: readonly ModuleKind[],
): Pick<Description, "channelDiagnoses" | "unitDiagnoses"> {
  const alarms = modules.flatMap((module) =>
    (Object.keys(ERROR_TEXTS) as ErrorName[]).flatMap((error) =>
      (module.alarmsFor?.(error) ?? []).map((form) => ({ ...form, api: module.api, error })),
    ),
  );
  const makers = alarms.filter((alarm) => !isOfChannel(alarm));
  return {
    channelDiagnoses: alarms.filter(isOfChannel).map(channelDiagnosis),
    unitDiagnoses: groupBy(makers, ({ usi }) => usi).map(unitDiagnosis),
  };
}

function channelDiagnosis({ api, code, usi, error }: Alarm): ChannelDiagnosis {
  const [name, help] = ERROR_TEXTS[error];
  const details = usi === Usi.extendedChannel ? (Object.keys(ENDAT_ERRORS) as EndatError[]) : [];
  const extended = details.map((each) => ({ errorType: ENDAT_ERRORS[each], name: ENDAT_TEXTS[each] }));
  return { api, errorType: code, name, help, extended };
}

function unitDiagnosis(alarms: readonly [Alarm, ...Alarm[]]): UnitDiagnosis {
  const codes = Object.fromEntries(alarms.map(({ code, error }) => [code, ERROR_TEXTS[error][0]]));
  return { usi: alarms[0].usi, name: "Encoder error", codes };
}
