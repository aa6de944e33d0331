import type { Row } from "../../device/table.js";
import {
  parameterOf,
  parametersOf,
  placesOf,
  valueOf,
  type Module,
  type UserParameter,
} from "./description/declaration.js";
import type { ProfileEncoder } from "./models/profile-encoder.js";
import type { Slave } from "./stack/slave.js";

export function parameterRows(slave: Slave, application: ProfileEncoder, modules: readonly Module[]): Row[] {
  const { setPrm, settings } = application;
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
  if (slave.state !== "off") application.measure();
  return [
    ...parametersOf(modules).map((declared) => {
      const own = parameterOf(settings.module, declared.key);
      const parameter = own ?? declared;
      const isAlwaysOn = settings.module.alwaysOn?.includes(declared.key);
      const value = setPrm && own ? valueOf(own, setPrm) : isAlwaysOn ? 1 : parameter.default;
      return {
        ...fromMaster(parameter.key, parameter.name, value, parameter.default),
        type: typeOf(parameter),
      };
    }),
    fromMaster("watchdog", "Watchdog, in ms", slave.parameters.watchdogMs, 0),
    fromMaster("min-tsdr", "Min Tsdr, in bit times", slave.minTsdr, 11),
    fromMaster("groups", "Groups", slave.parameters.groups, 0),
    {
      object: "offset",
      name: "Offset of the presets",
      type: "signed32",
      access: "stored",
      value: application.offset,
      default: 0,
    },
    shown("modules", "Identifiers of the modules", "Chk_Cfg", application.configuration),
    shown("inputs", "Inputs", "Data_Exchange", slave.image.inputs),
    shown("outputs", "Outputs", "Data_Exchange", slave.image.outputs),
    shown("diagnosis", "Diagnosis", "Slave_Diag", slave.diagnosis),
  ];
}

function typeOf(parameter: UserParameter): string {
  const bits = placesOf(parameter).reduce((sum, place) => sum + place.bits, 0);
  if (parameter.bit !== undefined || bits === 1) return "bit";
  return `${parameter.limits[0] < 0 ? "signed" : "unsigned"}${bits}`;
}
