import { kebabCase } from "../../base/text.js";
import type { Row } from "../../device/table.js";
import { valueOf, type UserParameter } from "./description/declaration.js";
import { PARAMETERS } from "./models/modules.js";
import type { Rod } from "./models/rod.js";
import type { Slave } from "./stack/slave.js";

export function parameterRows(slave: Slave, rod: Rod): Row[] {
  const { setPrm } = rod;
  const fromMaster = (object: string, name: string, value: number, initial: number): Row => ({
    object,
    name,
    type: "unsigned",
    access: "Set_Prm",
    value,
    default: initial,
  });
  const shown = (object: string, name: string, access: string, value: Uint8Array): Row => ({
    object,
    name,
    type: "bytes",
    access,
    value,
  });
  if (slave.state !== "off") rod.measure();
  return [
    ...Object.entries<UserParameter>(PARAMETERS).map(([key, parameter]) => {
      const value =
        setPrm && parameter.byte <= setPrm.length ? valueOf(parameter, setPrm) : parameter.default;
      const row = fromMaster(kebabCase(key), parameter.name, value, parameter.default);
      return { ...row, type: parameter.bit === undefined ? "unsigned32" : "bit" };
    }),
    fromMaster("watchdog", "Watchdog, in ms", slave.parameters.watchdogMs, 0),
    fromMaster("min-tsdr", "Min Tsdr, in bit times", slave.minTsdr, 11),
    fromMaster("groups", "Groups", slave.parameters.groups, 0),
    {
      object: "offset",
      name: "Offset of the presets",
      type: "signed32",
      access: "stored",
      value: rod.offset,
      default: 0,
    },
    shown("modules", "Identifiers of the modules", "Chk_Cfg", rod.configuration),
    shown("inputs", "Inputs", "Data_Exchange", slave.image.inputs),
    shown("outputs", "Outputs", "Data_Exchange", slave.image.outputs),
    shown("diagnosis", "Diagnosis", "Slave_Diag", slave.diagnosis),
  ];
}
