import { bytesToHex, hex } from "../../dist/base/hex.js";
import { kebabCase } from "../../dist/base/text.js";
import { MODELS } from "../../dist/buses/profinet/models/catalogue.js";
import { defaultValues, encodeRecord, SIZES } from "../../dist/buses/profinet/description/record.js";
import { sizeOf } from "../../dist/buses/profinet/description/description.js";
import { signalsOf as telegramSignals, TELEGRAMS } from "../../dist/buses/profinet/description/telegrams.js";
import { ENDAT_TEXTS, ERROR_TEXTS } from "../../dist/buses/profinet/models/diagnosis-texts.js";
import { ENDAT_ERRORS } from "../../dist/buses/profinet/models/heidenhain/endat.js";
import { isOfChannel, Usi } from "../../dist/buses/profinet/stack/diagnosis.js";
import { span, table } from "../markdown.js";

const ALARM_MODES = { "v3.1": "in V3.1 mode, with alarm channel control", newer: "outside V3.1 mode" };

const signalsOf84 = telegramSignals(TELEGRAMS[84]);

const code = (value, digits = 4) => `${hex(value, digits)}h`;
const signalsOf = (signals = []) => signals.map(({ name, size }) => `${name} ${size}`).join(", ");

function moduleSection(module) {
  const { key, name, ident, api, submodules, pnus } = module;
  const rows = submodules.map((each) => [
    each.name,
    `\`${each.key}\``,
    `${hex(each.ident, 1)}h`,
    each.subslots.map((subslot) => (subslot < 0x8000 ? subslot : `${hex(subslot, 4)}h`)).join(", "),
    signalsOf(each.inputs),
    signalsOf(each.outputs),
  ]);
  return [
    `## ${name}`,
    `\`${key}\`, module ${hex(ident, 1)}h in API ${hex(api, 1)}h.`,
    table(["Submodule", "Key", "Ident", "Subslots", "Inputs, with their bytes", "Outputs"], rows),
    ...submodules.flatMap((each) => (each.records ?? []).map((record) => recordSection(each, record))),
    ...(pnus ? ["### PNUs", table(["PNU", "Name", "Type", "Access", "Notes"], pnus.map(pnuRow))] : []),
    ...telegramSection(submodules.filter((each) => each.key.startsWith("telegram-"))),
    ...errorSection(module),
  ].join("\n\n");
}

function telegramSection(telegrams) {
  if (telegrams.length === 0) return [];
  const layout = (signals) =>
    signals.map(({ name }, i) => `${sizeOf(signals.slice(0, i))}: ${name}`).join(", ");
  // The default nameplate does not show a telegram that a model has only for wide positions.
  const wide = telegrams.some(({ ident }) => ident === 84)
    ? []
    : { ident: "84, only above 31 bits", ...signalsOf84 };
  const rows = telegrams
    .concat(wide)
    .map(({ ident, inputs, outputs }) => [
      ident,
      layout(inputs),
      sizeOf(inputs),
      layout(outputs),
      sizeOf(outputs),
    ]);
  return [
    "### Telegrams",
    "Each [signal](profinet-words.md) follows the number of its first byte.",
    table(["Telegram", "Inputs", "Bytes", "Outputs", "Bytes"], rows),
  ];
}

function errorSection({ errors, alarmsFor }) {
  const listed = Object.keys(ERROR_TEXTS)
    .map((error) => ({ error, form: errors?.[error], alarm: alarmsFor?.(error)[0] }))
    .filter(({ form, alarm }) => form || alarm);
  if (listed.length === 0) return [];
  const rows = listed.map(({ error, form, alarm }) => [
    ERROR_TEXTS[error][0],
    ...(errors ? [code(form.code)] : []),
    alarm ? code(alarm.code, isOfChannel(alarm) ? 4 : 8) : "none",
    alarm && code(alarm.usi),
    alarm && [`${alarm.priority} priority`, ALARM_MODES[form?.alarmMode]].filter(Boolean).join("; "),
    ERROR_TEXTS[error][1],
  ]);
  const extended = Object.entries(ENDAT_ERRORS).map(([key, type]) => [
    code(type),
    ENDAT_TEXTS[key],
    `\`${key}\``,
  ]);
  return [
    errors ? "### Error codes and diagnoses" : "### Diagnoses",
    "With a user structure identifier (USI) of 8000h or 8002h, the diagnosis is a ChannelErrorType. With any other it is the vendor's code.",
    table(["Error", ...(errors ? ["G1_XIST2"] : []), "Diagnosis", "USI", "Alarm", "Cause"], rows),
    ...(listed.some(({ alarm }) => alarm?.usi === Usi.extendedChannel)
      ? [table(["ExtChannelErrorType", "Position error", "For `fault endat-error`"], extended)]
      : []),
  ];
}

function recordSection(submodule, record) {
  const rows = Object.entries(record.fields).map(([key, field]) => {
    const { name, type, offset, bit, width, choices, limits, about } = field;
    const accepts = choices
      ? Object.entries(choices)
          .map((pair) => pair.join(" "))
          .join(", ")
      : limits?.join(" to ");
    const place = type === "bits" ? `${offset}, bit ${span(bit, width)}` : span(offset, SIZES[type]);
    return [name, `\`${kebabCase(key)}\``, place, field.default, accepts, about];
  });
  return [
    `### Record ${hex(record.index, 1)}h: ${record.name}`,
    `Of ${submodule.name}; by default \`${bytesToHex(encodeRecord(record, defaultValues(record)))}\`.`,
    table(["Parameter", "For `read`", "Bytes", "Default", "Accepts", "Notes"], rows),
  ].join("\n\n");
}

function pnuRow({ number, name, type, write, elements, about, version }) {
  const notes = [
    version && `Only in ${version}.`,
    about,
    elements?.map((element, i) => `[${i}] ${element}`).join(", "),
  ];
  return [number, name, elements ? `${type}[]` : type, write ? "rw" : "ro", notes.filter(Boolean).join(" ")];
}

export const files = Object.entries(MODELS).map(([name, create]) => {
  const { accessPoint, modules } = create({});
  const page = [
    `# Modules and parameters of \`${name}\``,
    "Generated from the declarations by `npm run generate`, for the default nameplate. `--ident` takes the keys.",
    ...[accessPoint, ...modules].map(moduleSection),
  ];
  return [`docs/objects/${name}.md`, `${page.join("\n\n")}\n`];
});
