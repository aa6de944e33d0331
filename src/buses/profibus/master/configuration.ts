/** What a slave is to be started with: its modules, and the values of their parameters. */
import { at } from "../../../base/errors.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { clamp } from "../../../base/math.js";
import { parseChoice, parseInteger } from "../../../base/parse.js";
import type { Task } from "../../../time/task.js";
import {
  fullestModule,
  identifiersOf,
  inputsOf,
  limitsOf,
  parameterOf,
  userDataOf,
  widthOf,
  type Module,
  type SlaveDescription,
  type UserParameter,
} from "../description/declaration.js";
import {
  OperatingStatus,
  PROFILE_MODULES,
  positionsIn,
  readEncoderDiagnosis,
} from "../description/profile.js";
import { sizesOf } from "../stack/protocol.js";
import type { SlaveDiagnosis, Station } from "./station.js";

/** In an identifier. A further position has the identifier of the first without it. */
const HAS_OUTPUTS = 0x20;

export class Configuration {
  /** Those that the main module has, by the names that `read` takes. */
  readonly parameters: ReadonlyMap<string, UserParameter>;
  readonly identifiers: Uint8Array;

  constructor(
    readonly ident: number,
    readonly module: Module,
    private readonly slots: number,
    private readonly values: ReadonlyMap<string, number> = new Map(),
  ) {
    this.parameters = new Map(module.parameters.map((parameter) => [parameter.key, parameter]));
    const magnets = new Array<number>(slots - 1).fill(module.identifier & ~HAS_OUTPUTS);
    this.identifiers = Uint8Array.from([...identifiersOf(module), ...magnets]);
  }

  /**
   * The fullest module has class 2 on, without which a slave would leave out its stored preset.
   * @param keys The parameters that the user sets. They choose another module where only that has them all.
   */
  static of({ ident, modules, slots = 1 }: SlaveDescription, keys: readonly string[] = []): Configuration {
    const fitting = modules.filter((module) => keys.every((key) => parameterOf(module, key.toLowerCase())));
    return new Configuration(ident, fullestModule(fitting.length > 0 ? fitting : modules), slots);
  }

  get userData(): Uint8Array {
    return userDataOf(this.module, this.values);
  }

  get sizes(): { inputs: number; outputs: number } {
    return sizesOf(this.identifiers);
  }

  get width(): number {
    return widthOf(this.module);
  }

  /** The steps in a revolution under scaling, which a gear gives as a fraction. */
  get units(): number | undefined {
    const [range = 0, numerator, denominator = 1] = ["range", "numerator", "denominator"].map((key) =>
      this.get(key),
    );
    return numerator ? (range * denominator) / numerator : this.get("units");
  }

  /** Other words, such as a speed, may follow the main module's position. */
  positionsIn(inputs: Uint8Array): number[] {
    return positionsIn(
      inputsOf(this.module).length > 1 ? inputs.subarray(0, this.width) : inputs,
      this.width,
    );
  }

  /** The outputs that begin with this word. */
  outputsWith(word: Uint8Array): Uint8Array {
    return Uint8Array.from({ length: this.sizes.outputs }, (_, i) => word[i] ?? 0);
  }

  get(key: string): number | undefined {
    if (this.module.alwaysOn?.includes(key)) return 1;
    return this.values.get(key) ?? this.parameters.get(key)?.default;
  }

  /** Checks a user's values, and gives the configuration that has them. */
  with(changes: Readonly<Record<string, unknown>>): Configuration {
    const { ident, module, slots, parameters } = this;
    const values = new Map(this.values);
    for (const [name, value] of Object.entries(changes)) {
      const key = at("parameter", () => parseChoice(name, [...parameters.keys()]));
      const parameter = parameters.get(key);
      if (parameter)
        values.set(
          key,
          at(key, () => parseValue(parameter, value)),
        );
    }
    return new Configuration(ident, module, slots, values);
  }

  /**
   * A stored preset holds only under the direction and scaling that it was made with. So where a slave still shows
   * those of its last master, they take the place of the defaults.
   */
  keeping({ data }: SlaveDiagnosis): Configuration {
    const shown = readEncoderDiagnosis(data);
    if (!shown) return this;
    const isOn = (bit: number): number => Number((shown.operatingStatus & bit) !== 0);
    const values = Object.entries({
      "code-sequence": isOn(OperatingStatus.decreasing),
      scaling: isOn(OperatingStatus.scaling) && shown.range ? 1 : 0,
      units: shown.unitsPerRevolution,
      range: shown.range,
    });
    const fitting = values.filter(([key, value = -1]) => {
      const parameter = this.parameters.get(key);
      return parameter && value === clamp(value, ...limitsOf(parameter));
    });
    return this.with(Object.fromEntries(fitting));
  }
}

/** An unknown slave that offers class 2 may still refuse the values that we guess, and then class 1 is the fallback. */
export function* configurationsFor(
  station: Station,
  diagnosis: SlaveDiagnosis,
  description: SlaveDescription | undefined,
  keys: readonly string[],
): Task<[best: Configuration, fallback?: Configuration]> {
  const { ident } = diagnosis;
  if (description && description.ident !== ident)
    throw station.error(
      "refused",
      `its ident number is ${hex(ident, 4)}h, expected ${hex(description.ident, 4)}h; leave out the model or the GSD, or give --product-code 0x${hex(ident, 4)}`,
    );
  if (description?.slots !== undefined) return [Configuration.of(description, keys)];
  const identifiers = yield* station.getCfg();
  if (description)
    return [
      Configuration.of(
        { ...description, slots: clamp(identifiers.length, 1, description.mostModules) },
        keys,
      ),
    ];
  const [first = 0, ...further] = identifiers;
  const class1 = first & ~HAS_OUTPUTS;
  // A maker's own mode may add other words, such as a speed. They are left out with that mode.
  const slots = further.every((identifier) => identifier === class1) ? identifiers.length : 1;
  const [best, fallback] = PROFILE_MODULES.filter(
    ({ identifier }) => identifier === first || identifier === class1,
  ).map((module) => new Configuration(ident, module, slots));
  if (!best)
    throw station.error(
      "refused",
      `it is no encoder of the profile: Get_Cfg gives ${bytesToHex(identifiers.subarray(0, 16)) || "nothing"}, expected D0, D1, F0 or F1 first`,
    );
  return [best, fallback];
}

function parseValue(parameter: UserParameter, value: unknown): number {
  if (parameter.bit === undefined) return parseInteger(value, ...parameter.limits);
  const choice = parseChoice<string | number>(value, [0, 1, ...parameter.choices]);
  return typeof choice === "number" ? choice : parameter.choices.indexOf(choice);
}
