import { bytesToHex, hex } from "../../dist/base/hex.js";
import { kebabCase } from "../../dist/base/text.js";
import { userDataOf, widthOf } from "../../dist/buses/profibus/description/declaration.js";
import { MODULES, PARAMETERS } from "../../dist/buses/profibus/models/modules.js";
import * as meanings from "../../dist/buses/profibus/description/meanings.js";
import * as profile from "../../dist/buses/profibus/description/profile.js";
import { Diagnosis, IS_SLAVE, NO_MASTER, sizesOf } from "../../dist/buses/profibus/stack/protocol.js";
import { bitTable, nameOf, pageOf, span, table } from "../markdown.js";

function moduleRow(module) {
  const { name, identifier, parameterBytes = "", parameters } = module;
  const { inputs, outputs } = sizesOf([identifier]);
  const userData = bytesToHex(userDataOf(module)).replace(/^../, "$& ");
  const names = parameters.map((parameter) => parameter.name).join(", ");
  return `| ${[name, `${hex(identifier, 2)}h`, inputs, outputs, parameterBytes, userData, names].join(" | ")} |`;
}

function parameterRow([key, { name, byte, bit, choices, limits, default: initial, about }]) {
  const place = choices ? `${byte}, bit ${bit}` : `${byte} to ${byte + 3}`;
  const accepts = choices?.map((text, value) => `${value} ${text}`).join(", ") ?? limits.join(" to ");
  return `| ${[name, `\`${kebabCase(key)}\``, place, initial, accepts, about].join(" | ")} |`;
}

function presetRow(module) {
  const top = 8 * widthOf(module) - 1;
  return [module.name, span(0, top), top, `${hex(2 ** top + 100, 2 * widthOf(module))}h`];
}

const stationRows = [
  ...Object.entries(meanings.STATION_MEANINGS).map(([name, meaning]) => [Diagnosis[name], name, meaning]),
  [IS_SLAVE, "", "Always 1."],
]
  .map(([mask, ...texts]) => [mask > 0xff ? 1 : 2, Math.log2(mask) % 8, ...texts])
  .sort(([byteA, bitA], [byteB, bitB]) => byteA - byteB || bitA - bitB);

const fieldRows = Object.entries(profile.DIAGNOSIS_FIELDS).map(([key, [byte, size]]) => [
  span(byte, size),
  nameOf(key),
  meanings.FIELD_MEANINGS[key],
]);

const flagTable = (title, flags) =>
  table(
    ["Bit", title],
    Object.entries(flags).map(([name, mask]) => [Math.log2(mask), name]),
  );

const words = pageOf(
  "## The preset word",
  "It is the main module's output. On the rising edge of the trigger the first magnet takes the value, and the others shift with it. The value may be from 0 to the range. No input confirms a preset.",
  table(
    ["Module", "Bits of the value", "Trigger bit", "A preset to 100"],
    MODULES.filter(({ identifier }) => sizesOf([identifier]).outputs > 0).map(presetRow),
  ),
  "## Diagnosis",
  `Bytes count from 1, and the high byte comes first. There are ${profile.DiagnosisLength.standard} outside data exchange, and in it ${profile.DiagnosisLength.class1}, or ${profile.DiagnosisLength.class2} with class 2.`,
  table(
    ["Bytes", "Name", "Meaning"],
    [
      ["1 to 2", "station status", "The state of the slave, bit by bit."],
      [3, "overflow", "Bit 7: the slave has more to report than fits."],
      [4, "master", `The address of the master that has sent the parameters, or ${hex(NO_MASTER, 2)}h.`],
      ["5 to 6", "ident number", "The type of the device."],
      ...fieldRows,
    ],
  ),
  "### Station status",
  table(["Byte", "Bit", "Name", "Meaning"], stationRows),
  "### Alarms and warnings",
  "Of these bits of the profile, the LA/LP sets only the position error. It comes with Ext_Diag and Stat_Diag, and cannot be acknowledged.",
  flagTable("Alarm", profile.Alarm),
  flagTable("Warning", profile.Warning),
  "### Operating status",
  bitTable(1, profile.OperatingStatus, meanings.OPERATING_MEANINGS),
);

const page = `# Modules, parameters and diagnosis of \`tr-la-profibus\`

Generated from the declarations by \`npm run generate\`. The first slot takes one of the five main modules, and up to
eleven magnets of the same width follow. Bytes count from the first of Set_Prm, and the user data begin at byte 8.

| Module | Identifier | Input bytes | Output bytes | Set_Prm's length | Default user data | Parameters |
|---|---|---|---|---|---|---|
${MODULES.map(moduleRow).join("\n")}

| Parameter | For \`read\` | Byte | Default | Accepts | Notes |
|---|---|---|---|---|---|
${Object.entries(PARAMETERS).map(parameterRow).join("\n")}

${words}`;

export const files = [["docs/objects/tr-la-profibus.md", page]];
