/** Whether what a master sends fits the LA/LP, and in words why not. */
import { hex } from "../../../base/hex.js";
import { alternatives } from "../../../base/text.js";
import { MOST_MAGNETS } from "../../../sensor/sensor.js";
import { CheckFault } from "../stack/protocol.js";
import { valueOf, widthOf, type Module, type UserParameter } from "../description/declaration.js";
import { magnetAfter, MAIN_MODULES, PARAMETERS } from "./modules.js";

const LARGEST_16_BIT_RANGE = 65_536;

/** What is in effect, once class 2 and scaling have had their say. */
export interface Settings {
  /** The length of Set_Prm, which alone tells TR-extended from class 2. */
  readonly parameterBytes: number;
  readonly decreasing: boolean;
  readonly class2: boolean;
  readonly scaling: boolean;
  readonly range: number;
  /** Only TR-extended has one. */
  readonly preset: number | undefined;
}

export function settingsIn(setPrm: Uint8Array, rodSteps: number): Settings {
  const module = MAIN_MODULES.find(({ parameterBytes }) => parameterBytes === setPrm.length);
  if (!module) {
    const lengths = MAIN_MODULES.map(
      ({ name, parameterBytes }) => `${parameterBytes} (${name.replace(/ \d+ bit/, "")})`,
    );
    throw new CheckFault(
      `it has ${setPrm.length} bytes, expected ${alternatives(new Set(lengths))}; plug exactly one main module, in the first slot`,
    );
  }
  const read = (parameter: UserParameter): number | undefined =>
    module.parameters.includes(parameter) ? valueOf(parameter, setPrm) : undefined;
  const class2 = read(PARAMETERS.class2) === 1;
  const scaling = class2 && read(PARAMETERS.scaling) === 1;
  const range = scaling ? valueOf(PARAMETERS.range, setPrm) : rodSteps;
  const [least, most] = PARAMETERS.range.limits;
  if (scaling && (range < least || range > most))
    throw new CheckFault(`the total measuring range is ${range}, expected ${least} to ${most}`);
  const preset = class2 ? read(PARAMETERS.preset) : undefined;
  if (preset !== undefined && preset > range)
    throw new CheckFault(`Preset 1 is ${preset}, expected at most the range, ${range}`);
  return {
    parameterBytes: setPrm.length,
    decreasing: read(PARAMETERS.codeSequence) === 1,
    class2,
    scaling,
    range,
    preset,
  };
}

export function modulesIn(identifiers: Uint8Array, settings: Settings): [Module, ...Module[]] {
  const [first, ...further] = identifiers;
  const candidates = MAIN_MODULES.filter(({ parameterBytes }) => parameterBytes === settings.parameterBytes);
  const main = candidates.find(({ identifier }) => identifier === first);
  if (!main) {
    const found = first === undefined ? "it has no identifier" : `the first identifier is ${hex(first, 2)}h`;
    throw new CheckFault(
      `${found}, expected ${alternatives(candidates.map(labelOf))} after a Set_Prm of ${settings.parameterBytes} bytes`,
    );
  }
  if (identifiers.length > MOST_MAGNETS)
    throw new CheckFault(`it has ${identifiers.length} modules, expected at most ${MOST_MAGNETS}`);
  const magnet = magnetAfter(main);
  const odd = further.findIndex((identifier) => identifier !== magnet.identifier);
  if (odd >= 0)
    throw new CheckFault(
      `identifier ${odd + 2} is ${hex(further[odd] ?? 0, 2)}h, expected ${labelOf(magnet)} after ${main.name}`,
    );
  if (widthOf(main) === 2 && settings.scaling && settings.range > LARGEST_16_BIT_RANGE)
    throw new CheckFault(
      `the total measuring range is ${settings.range}, expected at most ${LARGEST_16_BIT_RANGE} with ${main.name}; lower it, or plug 32 bits`,
    );
  return [main, ...further.map(() => magnet)];
}

function labelOf({ identifier, name }: Module): string {
  return `${hex(identifier, 2)}h (${name})`;
}
