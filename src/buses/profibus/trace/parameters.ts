/** The values in Set_Prm and in a diagnosis, by the names that the master's `read` takes. */
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { parseChoice } from "../../../base/parse.js";
import {
  modulesAtStart,
  parametersOf,
  valueOf,
  type Module,
  type SlaveDescription,
} from "../description/declaration.js";
import {
  OF_EVERY_SLAVE,
  OperatingStatus,
  PROFILE_MODULES,
  type EncoderDiagnosis,
} from "../description/profile.js";
import { watchdogMsOf } from "../stack/set-prm.js";

type Declarations = Pick<SlaveDescription, "modules">;

/** What holds for an encoder whose ident number is unknown. */
export const PROFILE: Declarations = { modules: PROFILE_MODULES };

export const identIn = (setPrm: Uint8Array): number => readBigEndian(setPrm, 4, 2);

const keysOf = ({ modules }: Declarations): string[] => parametersOf(modules).map(({ key }) => key);

export const parameterName = (name: string, slave: Declarations): string =>
  parseChoice(name, [...keysOf(slave), ...OF_EVERY_SLAVE]);

/** Until Chk_Cfg comes, only its length tells which module a Set_Prm is for: the manual, 7.2 to 7.6. */
export function moduleFor(
  setPrm: Uint8Array,
  slave: Declarations | undefined,
  identifiers?: Uint8Array,
): Module | undefined {
  const candidates = slave?.modules.filter(({ parameterBytes }) => parameterBytes === setPrm.length) ?? [];
  return modulesAtStart(identifiers ?? [], candidates)[0] ?? candidates[0];
}

export function valuesInSetPrm(
  setPrm: Uint8Array,
  slave: Declarations | undefined,
  identifiers?: Uint8Array,
): Map<string, number> {
  const { parameters = [], alwaysOn = [] } = moduleFor(setPrm, slave, identifiers) ?? {};
  return new Map([
    ["watchdog", watchdogMsOf(setPrm)],
    ["min-tsdr", byteAt(setPrm, 3)],
    ["groups", byteAt(setPrm, 6)],
    ...alwaysOn.map((key) => [key, 1] as const),
    ...parameters.map((parameter) => [parameter.key, valueOf(parameter, setPrm)] as const),
  ]);
}

/** Without scaling the two counts are the device's own, and not its parameters. */
export function valuesInDiagnosis(profile: EncoderDiagnosis, slave: Declarations): [string, number][] {
  const isOn = (bit: number): number => Number((profile.operatingStatus & bit) !== 0);
  const scaling = isOn(OperatingStatus.scaling);
  const values = {
    "code-sequence": isOn(OperatingStatus.decreasing),
    class2: isOn(OperatingStatus.class2),
    scaling,
    ...(scaling > 0 && { units: profile.unitsPerRevolution, range: profile.range }),
    offset: profile.offset,
  };
  const keys = [...keysOf(slave), "offset"];
  return Object.entries(values).flatMap(([name, value]) =>
    value !== undefined && keys.includes(name) ? [[name, value]] : [],
  );
}
