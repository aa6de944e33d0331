/** The modules and parameters of the LA/LP's manual, chapter 7. */
import type { Module, UserParameter } from "../description/declaration.js";

export const PARAMETERS = {
  codeSequence: {
    key: "code-sequence",
    name: "Code sequence",
    byte: 9,
    bit: 0,
    default: 0,
    choices: ["increasing", "decreasing"],
    about: "Toward the end of the rod.",
  },
  class2: {
    key: "class2",
    name: "Class 2 functionality",
    byte: 9,
    bit: 1,
    default: 1,
    choices: ["no", "yes"],
    about: "Without it there is no scaling, no preset and no offset, and the diagnosis has 16 bytes.",
  },
  scaling: {
    key: "scaling",
    name: "Scaling function",
    byte: 9,
    bit: 3,
    default: 0,
    choices: ["off", "on"],
    about: "The rod's length reads as the total measuring range.",
  },
  range: {
    key: "range",
    name: "Total measuring range",
    byte: 14,
    default: 100_000,
    limits: [1, 2 ** 24],
    about: "In steps. It is checked only with scaling, and then 16 bits allow 65536.",
  },
  preset: {
    key: "preset",
    name: "Preset 1 value",
    byte: 18,
    default: 1,
    limits: [0, 2 ** 24],
    about: "What the preset input sets. At most the range in effect.",
  },
} satisfies Record<string, UserParameter>;

const { codeSequence, class2, scaling, range, preset } = PARAMETERS;
const CLASS_1 = { parameterBytes: 9, parameters: [codeSequence] };
const CLASS_2 = { parameterBytes: 17, parameters: [codeSequence, class2, scaling, range] };

const TR_EXTENDED: Module = {
  name: "TR-extended 32 bit",
  identifier: 0xf1,
  parameterBytes: 21,
  parameters: [...CLASS_2.parameters, preset],
  isTrMode: true,
};

const MAIN_MODULES: readonly Module[] = [
  { name: "PNO Class 1 16 bit", identifier: 0xd0, ...CLASS_1 },
  { name: "PNO Class 1 32 bit", identifier: 0xd1, ...CLASS_1 },
  { name: "PNO Class 2 16 bit", identifier: 0xf0, ...CLASS_2 },
  { name: "PNO Class 2 32 bit", identifier: 0xf1, ...CLASS_2 },
  TR_EXTENDED,
];

const MAGNET_16: Module = { name: "Additional magnet 16 bit", identifier: 0xd0, parameters: [] };
const MAGNET_32: Module = { name: "Additional magnet 32 bit", identifier: 0xd1, parameters: [] };
export const MODULES = [...MAIN_MODULES, MAGNET_16, MAGNET_32];
