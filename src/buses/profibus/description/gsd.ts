/** Writes the device master file. */
import { hex } from "../../../base/hex.js";
import { sizesOf } from "../stack/protocol.js";
import { STANDARD_BYTES } from "../stack/set-prm.js";
import {
  fullestModule,
  parameterOf,
  parametersOf,
  userDataOf,
  type Module,
  type SlaveDescription,
  type UserParameter,
} from "./declaration.js";

/** For each rate: its name in a GSD, and the usual longest answer time of an SPC3 in bit times. */
const RATES: readonly (readonly [bitRate: number, name: string, maxTsdr: number])[] = [
  [9.6, "9.6", 60],
  [19.2, "19.2", 60],
  [45.45, "45.45", 250],
  [93.75, "93.75", 60],
  [187.5, "187.5", 60],
  [500, "500", 100],
  [1500, "1.5M", 150],
  [3000, "3M", 250],
  [6000, "6M", 450],
  [12000, "12M", 800],
];
const ENCODERS = 7;
/** A line has at most 80 characters. */
const BYTES_IN_A_LINE = 8;
const FIRST_USER_BYTE = STANDARD_BYTES + 1;

/** One input of a configuration tool. */
interface Field {
  readonly parameter: UserParameter;
  readonly offset: number;
  readonly definition: readonly string[];
}

export function gsdOf(description: SlaveDescription): Uint8Array {
  const { vendorName, modelName, ident, modules, mostModules } = description;
  const parameters = parametersOf(modules);
  const switches = parameters.filter((parameter) => parameter.bit !== undefined);
  const fields = parameters.flatMap((parameter) => fieldsOf(parameter, switches));
  const rates = RATES.filter(([bitRate]) => description.bitRates.includes(bitRate));
  const fullest = fullestModule(modules);
  const { inputs, outputs } = sizesOf([fullest.identifier]);
  const keys = {
    GSD_Revision: 2,
    Vendor_Name: `"${vendorName}"`,
    Model_Name: `"${modelName}"`,
    Revision: '"1.0"',
    Info_Text: '"Written by vencoder, from the manual"',
    Ident_Number: `0x${hex(ident, 4)}`,
    Protocol_Ident: 0,
    Station_Type: 0,
    FMS_supp: 0,
    Hardware_Release: '"1.0"',
    Software_Release: '"1.00"',
    ...Object.fromEntries(rates.map(([, name]) => [`${name}_supp`, 1])),
    ...Object.fromEntries(rates.map(([, name, maxTsdr]) => [`MaxTsdr_${name}`, maxTsdr])),
    Slave_Family: `${ENCODERS}@${description.family}`,
    Freeze_Mode_supp: 1,
    Sync_Mode_supp: 1,
    Auto_Baud_supp: 1,
    Set_Slave_Add_supp: 0,
    Min_Slave_Intervall: 1,
    Modular_Station: 1,
    Max_Module: mostModules,
    Max_Input_Len: mostModules * inputs,
    Max_Output_Len: outputs,
    Max_Data_Len: mostModules * inputs + outputs,
    Max_Diag_Data_Len: description.longestDiagnosis,
    ...Object.fromEntries(
      description.diagnosisBits.map((text, bit) => [`Unit_Diag_Bit(${bit})`, `"${text}"`]),
    ),
    Max_User_Prm_Data_Len: userDataOf(fullest).length,
  };
  const blocks = [
    ["#Profibus_DP"],
    ...switches.map(({ choices }, i) => [
      `PrmText=${i + 1}`,
      ...choices.map((text, value) => `Text(${value})="${text}"`),
      "EndPrmText",
    ]),
    ...fields.map(({ definition: [name, ...type] }, i) => [
      `ExtUserPrmData=${i + 1} ${name}`,
      ...type,
      "EndExtUserPrmData",
    ]),
    Object.entries(keys).map(([key, value]) => `${key}=${value}`),
    ...modules.map((module) => moduleBlock(module, fields)),
  ];
  const text = blocks.map((lines) => `${lines.join("\r\n")}\r\n`).join("\r\n");
  return new TextEncoder().encode(text);
}

/** The manual, 7.10.6: some tools cut a value of 32 bits, so it is entered as two words. */
function fieldsOf(parameter: UserParameter, switches: readonly UserParameter[]): Field[] {
  const { name, default: value } = parameter;
  const offset = parameter.byte - FIRST_USER_BYTE;
  if (parameter.bit !== undefined) {
    const texts = `Prm_Text_Ref=${switches.indexOf(parameter) + 1}`;
    return [{ parameter, offset, definition: [`"${name}"`, `Bit(${parameter.bit}) ${value} 0-1`, texts] }];
  }
  return [
    {
      parameter,
      offset,
      definition: [`"${name} hi"`, `Unsigned16 ${value >>> 16} 0-${parameter.limits[1] >>> 16}`],
    },
    { parameter, offset: offset + 2, definition: [`"${name} lo"`, `Unsigned16 ${value & 0xffff} 0-65535`] },
  ];
}

/**
 * pyprofibus reads only the modules' constants. So the defaults stand among them too, and byte 8 stands in each
 * main module, as in TR's rotary GSD.
 */
function moduleBlock(module: Module, fields: readonly Field[]): string[] {
  const defaults = Array.from(userDataOf(module), (byte) => `0x${hex(byte, 2)}`);
  const constants = defaults.flatMap((_, i) =>
    i % BYTES_IN_A_LINE === 0
      ? `Ext_User_Prm_Data_Const(${i})=${defaults.slice(i, i + BYTES_IN_A_LINE).join()}`
      : [],
  );
  const references = fields.flatMap(({ parameter, offset }, i) =>
    parameterOf(module, parameter.key) ? `Ext_User_Prm_Data_Ref(${offset})=${i + 1}` : [],
  );
  return [
    `Module="${module.name}" 0x${hex(module.identifier, 2)}`,
    ...(defaults.length > 0 ? [`Ext_Module_Prm_Data_Len=${defaults.length}`] : []),
    ...constants,
    ...references,
    "EndModule",
  ];
}
