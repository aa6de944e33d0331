/** The device master file, made from the declarations. */
import { hex } from "../../../base/hex.js";
import type { DescriptionFile } from "../../../device/device.js";
import { MOST_MAGNETS } from "../../../sensor/sensor.js";
import { BIT_RATES } from "../kind.js";
import { sizesOf } from "../stack/protocol.js";
import { STANDARD_BYTES } from "../stack/set-prm.js";
import { defaultsOf, type Module, type UserParameter } from "./declaration.js";
import { LONGEST_DIAGNOSIS } from "./diagnosis.js";
import { MODULES, PARAMETERS, TR_EXTENDED } from "./modules.js";
import type { RodModel } from "./tr-la.js";

/** For each rate: its name in a GSD, and the usual longest answer time of an SPC3 in bit times. */
const RATES: Readonly<Record<(typeof BIT_RATES)[number], readonly [string, number]>> = {
  9.6: ["9.6", 60],
  19.2: ["19.2", 60],
  45.45: ["45.45", 250],
  93.75: ["93.75", 60],
  187.5: ["187.5", 60],
  500: ["500", 100],
  1500: ["1.5M", 150],
  3000: ["3M", 250],
  6000: ["6M", 450],
  12000: ["12M", 800],
};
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

const SWITCHES = Object.values<UserParameter>(PARAMETERS).filter((parameter) => parameter.bit !== undefined);
const FIELDS = Object.values<UserParameter>(PARAMETERS).flatMap(fieldsOf);

export function gsdOf({ vendorName, deviceName, ident }: RodModel): DescriptionFile {
  const { inputs, outputs } = sizesOf([TR_EXTENDED.identifier]);
  const keys = {
    GSD_Revision: 2,
    Vendor_Name: `"${vendorName}"`,
    Model_Name: `"${deviceName}"`,
    Revision: '"1.0"',
    Info_Text: '"Written by vencoder, from the manual"',
    Ident_Number: `0x${hex(ident, 4)}`,
    Protocol_Ident: 0,
    Station_Type: 0,
    FMS_supp: 0,
    Hardware_Release: '"1.0"',
    Software_Release: '"1.00"',
    ...Object.fromEntries(BIT_RATES.map((rate) => [`${RATES[rate][0]}_supp`, 1])),
    ...Object.fromEntries(BIT_RATES.map((rate) => [`MaxTsdr_${RATES[rate][0]}`, RATES[rate][1]])),
    Slave_Family: `${ENCODERS}@TR-ELECTRONIC`,
    Freeze_Mode_supp: 1,
    Sync_Mode_supp: 1,
    Auto_Baud_supp: 1,
    Set_Slave_Add_supp: 0,
    Min_Slave_Intervall: 1,
    Modular_Station: 1,
    Max_Module: MOST_MAGNETS,
    Max_Input_Len: MOST_MAGNETS * inputs,
    Max_Output_Len: outputs,
    Max_Data_Len: MOST_MAGNETS * inputs + outputs,
    Max_Diag_Data_Len: LONGEST_DIAGNOSIS,
    "Unit_Diag_Bit(0)": '"Position error"',
    Max_User_Prm_Data_Len: userDataOf(TR_EXTENDED).length,
  };
  const blocks = [
    ["#Profibus_DP"],
    ...SWITCHES.map(({ choices }, i) => [
      `PrmText=${i + 1}`,
      ...choices.map((text, value) => `Text(${value})="${text}"`),
      "EndPrmText",
    ]),
    ...FIELDS.map(({ definition: [name, ...type] }, i) => [
      `ExtUserPrmData=${i + 1} ${name}`,
      ...type,
      "EndExtUserPrmData",
    ]),
    Object.entries(keys).map(([key, value]) => `${key}=${value}`),
    ...MODULES.map(moduleBlock),
  ];
  const text = blocks.map((lines) => `${lines.join("\r\n")}\r\n`).join("\r\n");
  return { name: `TRM2${hex(ident, 4)}.GSD`, content: new TextEncoder().encode(text) };
}

/** The manual, 7.10.6: some tools cut a value of 32 bits, so it is entered as two words. */
function fieldsOf(parameter: UserParameter): Field[] {
  const { name, default: value } = parameter;
  const offset = parameter.byte - FIRST_USER_BYTE;
  if (parameter.bit !== undefined) {
    const texts = `Prm_Text_Ref=${SWITCHES.indexOf(parameter) + 1}`;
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

/** Byte 8 stands in each main module, as in TR's rotary GSD, because some masters read only the modules. */
function userDataOf(module: Module): number[] {
  return module.parameterBytes === undefined ? [] : [0, ...defaultsOf(module)];
}

/** The defaults stand among the constants too, because some masters read nothing else. */
function moduleBlock(module: Module): string[] {
  const defaults = userDataOf(module).map((byte) => `0x${hex(byte, 2)}`);
  const constants = defaults.flatMap((_, i) =>
    i % BYTES_IN_A_LINE === 0
      ? `Ext_User_Prm_Data_Const(${i})=${defaults.slice(i, i + BYTES_IN_A_LINE).join()}`
      : [],
  );
  const references = FIELDS.flatMap(({ parameter, offset }, i) =>
    module.parameters.includes(parameter) ? `Ext_User_Prm_Data_Ref(${offset})=${i + 1}` : [],
  );
  return [
    `Module="${module.name}" 0x${hex(module.identifier, 2)}`,
    ...(defaults.length > 0 ? [`Ext_Module_Prm_Data_Len=${defaults.length}`] : []),
    ...constants,
    ...references,
    "EndModule",
  ];
}
