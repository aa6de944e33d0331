/** The values in Set_Prm and in a diagnosis, by the names that the master's `read` takes. */
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { parseChoice } from "../../../base/parse.js";
import {
  hasParameter,
  valueOf,
  type SlaveDescription,
  type UserParameter,
} from "../description/declaration.js";
import {
  OperatingStatus,
  PROFILE_MODULES,
  PROFILE_PARAMETERS,
  type EncoderDiagnosis,
} from "../description/profile.js";
import { watchdogMsOf } from "../stack/set-prm.js";

type Declarations = Pick<SlaveDescription, "modules" | "parameters">;

/** What holds for an encoder whose ident number is unknown. */
export const PROFILE: Declarations = { modules: PROFILE_MODULES, parameters: PROFILE_PARAMETERS };
const OF_EVERY_SLAVE = [
  "watchdog",
  "min-tsdr",
  "groups",
  "outputs",
  "offset",
  "modules",
  "inputs",
  "diagnosis",
];

export const identIn = (setPrm: Uint8Array): number => readBigEndian(setPrm, 4, 2);

export const parameterName = (name: string, { parameters }: Declarations): string =>
  parseChoice(name, [...Object.keys(parameters), ...OF_EVERY_SLAVE]);

/** Only its length tells which module a Set_Prm is for: the manual, 7.2 to 7.6. */
export function parametersIn(setPrm: Uint8Array, slave: Declarations | undefined): [string, UserParameter][] {
  const module = slave?.modules.find(({ parameterBytes }) => parameterBytes === setPrm.length);
  return slave && module
    ? Object.entries(slave.parameters).filter(([, each]) => hasParameter(module, each))
    : [];
}

export function valuesInSetPrm(setPrm: Uint8Array, slave: Declarations | undefined): Map<string, number> {
  return new Map([
    ["watchdog", watchdogMsOf(setPrm)],
    ["min-tsdr", byteAt(setPrm, 3)],
    ["groups", byteAt(setPrm, 6)],
    ...parametersIn(setPrm, slave).map(([key, parameter]) => [key, valueOf(parameter, setPrm)] as const),
  ]);
}

/** Without scaling the two counts are the device's own, and not its parameters. */
export function valuesInDiagnosis(
  profile: EncoderDiagnosis,
  { parameters }: Declarations,
): [string, number][] {
  const isOn = (bit: number): number => Number((profile.operatingStatus & bit) !== 0);
  const scaling = isOn(OperatingStatus.scaling);
  const values = {
    "code-sequence": isOn(OperatingStatus.decreasing),
    class2: isOn(OperatingStatus.class2),
    scaling,
    ...(scaling > 0 && { units: profile.unitsPerRevolution, range: profile.range }),
    offset: profile.offset,
  };
  return Object.entries(values).flatMap(([name, value]) =>
    value !== undefined && (name in parameters || name === "offset") ? [[name, value]] : [],
  );
}
