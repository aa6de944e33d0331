/** The texts by which an engineering tool shows a diagnosis. Without them it shows a bare number. */
import { groupBy } from "../../../../base/collections.js";
import { element, type Element } from "../../../../base/xml.js";
import type { EndatError } from "../../api.js";
import { isOfChannel, Usi } from "../../stack/diagnosis.js";
import type { ModuleKind } from "../declaration.js";
import type { AlarmForm, ErrorName } from "../errors.js";
import { ENDAT_ERRORS } from "../heidenhain/endat.js";
import type { Texts } from "./texts.js";

const ERROR_TEXTS: Readonly<Record<ErrorName, readonly [name: string, help: string]>> = {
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
const ENDAT_TEXTS: Readonly<Record<EndatError, string>> = {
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

/** The list of channel diagnoses, and that of the maker's own. The schema allows neither to be empty. */
export function diagnosisLists(modules: readonly ModuleKind[], texts: Texts): Element[] {
  const alarms = modules.flatMap((module) =>
    (Object.keys(ERROR_TEXTS) as ErrorName[]).flatMap((error) =>
      (module.alarmsFor?.(error) ?? []).map((form) => ({ ...form, api: module.api, error })),
    ),
  );
  const makers = groupBy(
    alarms.filter((alarm) => !isOfChannel(alarm)),
    ({ usi }) => usi,
  );
  return [
    element(
      "ChannelDiagList",
      {},
      alarms.filter(isOfChannel).map((alarm) => channelItem(alarm, texts)),
    ),
    element(
      "UnitDiagTypeList",
      {},
      makers.map((group) => makersItem(group, texts)),
    ),
  ].filter(({ content }) => content.length > 0);
}

function channelItem({ api, code, usi, error }: Alarm, texts: Texts): Element {
  const [name, help] = ERROR_TEXTS[error];
  return element("ProfileChannelDiagItem", { ErrorType: code, API: api }, [
    texts.named("Name", name),
    texts.named("Help", help),
    ...(usi === Usi.extendedChannel ? [extendedList(texts)] : []),
  ]);
}

function extendedList(texts: Texts): Element {
  const items = (Object.keys(ENDAT_ERRORS) as EndatError[]).map((error) =>
    element("ExtChannelDiagItem", { ErrorType: ENDAT_ERRORS[error] }, [
      texts.named("Name", ENDAT_TEXTS[error]),
    ]),
  );
  return element("ExtChannelDiagList", {}, items);
}

/** The alarms of one user structure, which holds a code of 32 bits. */
function makersItem(alarms: readonly [Alarm, ...Alarm[]], texts: Texts): Element {
  const names = Object.fromEntries(alarms.map(({ code, error }) => [code, ERROR_TEXTS[error][0]]));
  return element("UnitDiagTypeItem", { UserStructureIdentifier: alarms[0].usi }, [
    texts.named("Name", "Encoder error"),
    element("Ref", {
      ValueItemTarget: texts.choicesId(names),
      DataType: "Unsigned32",
      ByteOffset: 0,
      TextId: texts.id("Error code"),
    }),
  ]);
}
