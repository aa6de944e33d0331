import * as meanings from "../../dist/buses/profinet/description/meanings.js";
import * as profile from "../../dist/buses/profinet/description/telegrams.js";
import * as tr from "../../dist/buses/profinet/description/tr-profile.js";
import { MODELS } from "../../dist/buses/profinet/models/catalogue.js";
import { bitTable, GENERATED, pageOf, table } from "../markdown.js";

const signOfLife = (whose) => [
  [
    0xf << profile.SIGN_OF_LIFE_SHIFT,
    "sign of life",
    `In isochronous mode, ${whose} counts from 1 to 15 and over again.`,
  ],
];
const signalRows = (direction, signals) =>
  Object.entries(signals).map(([name, { size, signed }]) => [
    name,
    direction,
    `${signed ? "i" : "u"}${8 * size}`,
    meanings.SIGNAL_MEANINGS[name],
  ]);
const models = Object.keys(MODELS).map((name) => `[\`${name}\`](${name}.md#telegrams)`);

const page = pageOf(
  "# PROFINET's control and status words",
  `${GENERATED} Outputs go from the PLC to the encoder, and the high byte comes first. Bits that are not listed are reserved.`,
  `The telegrams' layouts, the error codes and the diagnosis numbers are with each model: ${models.join(", ")}.`,
  "## Signals of the encoder profile",
  table(
    ["Signal", "Direction", "Type", "Meaning"],
    [...signalRows("output", profile.OUTPUTS), ...signalRows("input", profile.INPUTS)],
  ),
  "## STW2_ENC",
  bitTable(
    2,
    { ...profile.Control2, ...profile.LoneControl },
    meanings.CONTROL_2_MEANINGS,
    signOfLife("the PLC"),
  ),
  "## ZSW2_ENC",
  bitTable(
    2,
    { ...profile.Status2, ...profile.LoneStatus },
    meanings.STATUS_2_MEANINGS,
    signOfLife("the encoder"),
  ),
  "## G1_STW",
  bitTable(2, profile.G1Control, meanings.G1_CONTROL_MEANINGS),
  "## G1_ZSW",
  bitTable(2, profile.G1Status, meanings.G1_STATUS_MEANINGS),
  "## TR's own profile",
  "### Control",
  bitTable(1, tr.Control, meanings.TR_CONTROL_MEANINGS),
  "### Status",
  bitTable(1, tr.Status, meanings.TR_STATUS_MEANINGS),
  "### Preset control",
  "The preset value follows this byte, in 32 bits.",
  bitTable(1, tr.PresetControl, meanings.TR_PRESET_CONTROL_MEANINGS),
  "### Preset status",
  bitTable(1, tr.PresetStatus, meanings.TR_PRESET_STATUS_MEANINGS),
);

export const files = [["docs/objects/profinet-words.md", page]];
