/** Whether what a master sends fits the encoder, and in words why not. */
import { hex } from "../../../base/hex.js";
import { alternatives } from "../../../base/text.js";
import type { Gear } from "../../../encoder/scaling.js";
import {
  constantsOf,
  identifiersOf,
  inputsOf,
  isMain,
  limitsOf,
  modulesAtStart,
  parameterOf,
  valueOf,
  widthOf,
  type Module,
  type UserParameter,
} from "../description/declaration.js";
import { CheckFault } from "../stack/protocol.js";
import type { DpModel } from "./model.js";

const LARGEST_16_BIT_RANGE = 65_536;
const COUNTS = ["units", "range", "numerator", "denominator"];
const PRESETS = ["preset", "preset2"];

/** What is in effect, once class 2 and scaling have had their say. */
export interface Settings {
  /** Until Chk_Cfg names it, this is the first that takes the parameters. */
  readonly module: Module;
  readonly decreasing: boolean;
  readonly class2: boolean;
  readonly scaling: boolean;
  readonly range: number;
  /** On a shaft, the revolutions in which the range is covered. */
  readonly gear: Gear;
  /** What each preset input sets, where the module has a value for it. */
  readonly presets: readonly (number | undefined)[];
  readonly shortDiagnosis: boolean;
  readonly code: "binary" | "gray" | "cut-gray";
  /** The speed is sent in revolutions a minute, or millimetres a second, times this. */
  readonly speedFactor: number;
}

/** Only the length of Set_Prm tells which modules it can be for. */
export function settingsIn(setPrm: Uint8Array, model: DpModel): Settings {
  const mains = model.modules.filter(isMain);
  const lengths = mains.map(
    ({ name, parameterBytes }) => `${parameterBytes} (${name.replace(/ +\d+ bit/i, "")})`,
  );
  return firstThatFits(
    mains.filter(({ parameterBytes }) => parameterBytes === setPrm.length),
    (module) => settingsOf(module, setPrm, model),
    `it has ${setPrm.length} bytes, expected ${alternatives(new Set(lengths))}; plug exactly one main module, in the first slot`,
  );
}

export function configurationIn(
  identifiers: Uint8Array,
  setPrm: Uint8Array,
  model: DpModel,
): { readonly settings: Settings; readonly followers: readonly Module[] } {
  const candidates = model.modules.filter(({ parameterBytes }) => parameterBytes === setPrm.length);
  const [first] = identifiers;
  const found = first === undefined ? "it has no identifier" : `the first identifier is ${hex(first, 2)}h`;
  return firstThatFits(
    modulesAtStart(identifiers, candidates),
    (main) => {
      const followers = followersIn(identifiers, main, model);
      const settings = settingsOf(main, setPrm, model);
      checkWidth(settings);
      return { settings, followers };
    },
    `${found}, expected ${alternatives(candidates.map(labelOf))} after a Set_Prm of ${setPrm.length} bytes`,
  );
}

/** The modules that may stand in the further slots. All positions have one width. */
export function followersOf(main: Module, { modules }: DpModel): Module[] {
  const fits = (module: Module): boolean =>
    inputsOf(module).every(({ signal, size }) => signal !== "position" || size === widthOf(main));
  return modules.filter((module) => !isMain(module) && fits(module));
}

/** Until a master speaks, people are shown what class 2 would put out without scaling. */
export function unsetSettings(module: Module, model: DpModel): Settings {
  return {
    module,
    decreasing: false,
    class2: true,
    scaling: false,
    ...countsOf(() => undefined, model),
    presets: [],
    shortDiagnosis: false,
    code: "binary",
    speedFactor: 1,
  };
}

function firstThatFits<T>(modules: readonly Module[], take: (module: Module) => T, otherwise: string): T {
  let first: CheckFault | undefined;
  for (const module of modules) {
    try {
      return take(module);
    } catch (error) {
      if (!(error instanceof CheckFault)) throw error;
      first ??= error;
    }
  }
  throw first ?? new CheckFault(otherwise);
}

function settingsOf(module: Module, setPrm: Uint8Array, model: DpModel): Settings {
  const read = (key: string): number | undefined => {
    const parameter = parameterOf(module, key);
    return parameter && valueOf(parameter, setPrm);
  };
  const isOn = (key: string): boolean => read(key) === 1 || (module.alwaysOn?.includes(key) ?? false);
  const class2 = isOn("class2");
  const scaling = class2 && isOn("scaling");
  const counts = (key: string): boolean => (COUNTS.includes(key) ? scaling : !PRESETS.includes(key));
  for (const parameter of module.parameters.filter(({ key }) => counts(key)))
    checkLimits(parameter, valueOf(parameter, setPrm), module);
  const { range, gear } = countsOf(scaling ? read : () => undefined, model);
  const presets = class2 ? PRESETS.map(read) : [];
  presets.forEach((preset = 0, i) => {
    if (preset > range)
      throw new CheckFault(`Preset ${i + 1} is ${preset}, expected at most the range, ${range}`);
  });
  return {
    module,
    decreasing: isOn("code-sequence"),
    class2,
    scaling,
    range,
    gear,
    presets,
    shortDiagnosis: isOn("short-diagnosis"),
    code: module.codes?.get(read("code") ?? 0) ?? "binary",
    speedFactor: read("speed-factor") || 1,
  };
}

/** What a file itself puts there is taken, as some masters send its constants without the fields' defaults. */
function checkLimits(parameter: UserParameter, value: number, module: Module): void {
  const { key, name, allowed } = parameter;
  const [least, most] = limitsOf(parameter);
  if (allowed ? allowed.includes(value) : value >= least && value <= most) return;
  const isCount = COUNTS.includes(key);
  const own = [parameter.default, valueOf(parameter, constantsOf(module))];
  if (own.includes(value) && (value > 0 || !isCount)) return;
  const expected = allowed ? alternatives(allowed) : `${least} to ${most}`;
  throw new CheckFault(`${isCount ? `the ${name.toLowerCase()}` : name} is ${value}, expected ${expected}`);
}

function countsOf(
  read: (key: string) => number | undefined,
  { geometry, resolution: { stepsPerUnit, revolutions = 1 }, steps }: DpModel,
): Pick<Settings, "range" | "gear"> {
  const units = read("units") ?? stepsPerUnit;
  const range = read("range") ?? (geometry.kind === "linear" ? steps : units * revolutions);
  const turns = read("numerator");
  const [numerator, denominator] = turns === undefined ? [range, units] : [turns, read("denominator") ?? 1];
  const gear = { range: BigInt(range), numerator: BigInt(numerator), denominator: BigInt(denominator) };
  if (geometry.kind === "linear") return { range, gear };
  if (gear.range * gear.denominator > BigInt(stepsPerUnit) * gear.numerator)
    throw new CheckFault(
      `it asks for ${(range * denominator) / numerator} steps in a revolution, and the encoder has ${stepsPerUnit}; see --resolution`,
    );
  if (turns === undefined && range > units * revolutions)
    throw new CheckFault(
      `the total measuring range is ${range}, expected at most ${units} steps x ${revolutions} revolutions; see --revolutions`,
    );
  return { range, gear };
}

function followersIn(identifiers: Uint8Array, main: Module, model: DpModel): Module[] {
  const offered = followersOf(main, model);
  const followers: Module[] = [];
  for (let next = identifiersOf(main).length; next < identifiers.length;) {
    const [follower] = modulesAtStart(identifiers.subarray(next), offered);
    if (!follower)
      throw new CheckFault(
        `identifier ${next + 1} is ${hex(identifiers[next] ?? 0, 2)}h, expected ${alternatives(offered.map(labelOf)) || "none"} after ${main.name}`,
      );
    followers.push(follower);
    next += identifiersOf(follower).length;
  }
  if (followers.length >= model.mostModules)
    throw new CheckFault(`it has ${followers.length + 1} modules, expected at most ${model.mostModules}`);
  return followers;
}

/** A module whose own defaults pass 16 bits must start with them, and sends the low word. */
function checkWidth({ module, scaling, range }: Settings): void {
  const initial = (key: string): number | undefined => parameterOf(module, key)?.default;
  const isCutByDefault = initial("scaling") !== 0 && (initial("range") ?? Infinity) > LARGEST_16_BIT_RANGE;
  if (widthOf(module) === 2 && scaling && range > LARGEST_16_BIT_RANGE && !isCutByDefault)
    throw new CheckFault(
      `the total measuring range is ${range}, expected at most ${LARGEST_16_BIT_RANGE} with ${module.name}; lower it, or plug 32 bits`,
    );
}

function labelOf(module: Module): string {
  const identifiers = identifiersOf(module).map((identifier) => `${hex(identifier, 2)}h`);
  return `${identifiers.join(" ")} (${module.name})`;
}
