/** What a slave is to be started with: its modules, and the values of their parameters. */
import { at } from "../../../base/errors.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { clamp } from "../../../base/math.js";
import { parseChoice, parseInteger } from "../../../base/parse.js";
import type { Task } from "../../../time/task.js";
import {
  fullestModule,
  hasParameter,
  userDataOf,
  widthOf,
  type Module,
  type SlaveDescription,
  type UserParameter,
} from "../description/declaration.js";
import {
  OperatingStatus,
  PROFILE_MODULES,
  PROFILE_PARAMETERS,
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
    slots: number,
    parameters: Iterable<readonly [string, UserParameter]>,
    private readonly values: ReadonlyMap<string, number> = new Map(),
  ) {
    this.parameters = new Map([...parameters].filter(([, parameter]) => hasParameter(module, parameter)));
    this.identifiers = new Uint8Array(slots)
      .fill(module.identifier & ~HAS_OUTPUTS)
      .fill(module.identifier, 0, 1);
  }

  /** The module with the most parameters has class 2 on, without which a slave would leave out its stored preset. */
  static of({ ident, modules, parameters, slots = 1 }: SlaveDescription): Configuration {
    return new Configuration(ident, fullestModule(modules), slots, Object.entries(parameters));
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

  get(key: string): number | undefined {
    const parameter = this.parameters.get(key);
    return parameter && (this.values.get(parameter.name) ?? parameter.default);
  }

  /** Checks a user's values, and gives the configuration that has them. */
  with(changes: Readonly<Record<string, unknown>>): Configuration {
    const { ident, module, identifiers, parameters } = this;
    const values = new Map(this.values);
    for (const [name, value] of Object.entries(changes)) {
      const key = at("parameter", () => parseChoice(name, [...parameters.keys()]));
      const parameter = parameters.get(key);
      if (parameter)
        values.set(
          parameter.name,
          at(key, () => parseValue(parameter, value)),
        );
    }
    return new Configuration(ident, module, identifiers.length, parameters, values);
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
): Task<[best: Configuration, fallback?: Configuration]> {
  const { ident } = diagnosis;
  if (description && description.ident !== ident)
    throw station.error(
      "refused",
      `its ident number is ${hex(ident, 4)}h, expected ${hex(description.ident, 4)}h; leave out the model, or give --product-code 0x${hex(ident, 4)}`,
    );
  if (description?.slots !== undefined) return [Configuration.of(description)];
  const identifiers = yield* station.getCfg();
  if (description)
    return [
      Configuration.of({ ...description, slots: clamp(identifiers.length, 1, description.mostModules) }),
    ];
  const [first = 0, ...further] = identifiers;
  const class1 = first & ~HAS_OUTPUTS;
  // A maker's own mode may add other words, such as a speed. They are left out with that mode.
  const slots = further.every((identifier) => identifier === class1) ? identifiers.length : 1;
  const [best, fallback] = PROFILE_MODULES.filter(
    ({ identifier }) => identifier === first || identifier === class1,
  ).map((module) => new Configuration(ident, module, slots, Object.entries(PROFILE_PARAMETERS)));
  if (!best)
    throw station.error(
      "refused",
      `it is no encoder of the profile: Get_Cfg gives ${bytesToHex(identifiers.subarray(0, 16)) || "nothing"}, expected D0, D1, F0 or F1 first`,
    );
  return [best, fallback];
}

const limitsOf = (parameter: UserParameter): readonly [number, number] =>
  parameter.bit === undefined ? parameter.limits : [0, 1];

function parseValue(parameter: UserParameter, value: unknown): number {
  if (parameter.bit === undefined) return parseInteger(value, ...parameter.limits);
  const choice = parseChoice<string | number>(value, [0, 1, ...parameter.choices]);
  return typeof choice === "number" ? choice : parameter.choices.indexOf(choice);
}
