import { at, UsageError } from "../base/errors.js";
import { expected, parseBoolean, parseChoice, parseInteger, parseNumber } from "../base/parse.js";
import { alternatives, kebabCase, quote } from "../base/text.js";
import { parseAssignment } from "../buses/canopen/assignment.js";
import { parseBinding } from "../buses/canopen/models/bindings.js";
import { MODELS } from "../buses/canopen/models/catalogue.js";
import { modelFromEds } from "../buses/canopen/models/from-eds/model.js";
import type { Model } from "../buses/canopen/models/model.js";
import {
  LARGEST,
  MODEL_NAMES,
  OPTIONS,
  type ModelName,
  type Nameplate,
  type Option,
} from "../buses/canopen/models/nameplate.js";
import { BIT_RATES, MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { MOST_MAGNETS } from "../sensor/sensor.js";
import { Quantity } from "./axis-control.js";

/** What an encoder is. */
export interface DeviceSettings extends Nameplate {
  /** By default `tr-c582`. */
  readonly model?: ModelName;
  /** The content of an EDS or a DCF, in place of `model`. */
  readonly eds?: Uint8Array | string;
  /** Objects that show others, or the node-ID, such as `["2000=6004", "3000=node-id"]`. */
  readonly bind?: readonly string[];
}

/** What an encoder is, and how it starts. */
export interface NodeSettings extends DeviceSettings {
  /** By default a DCF's, or else the lowest that is free. */
  readonly nodeId?: number | "unconfigured";
  /** In kbit/s. By default the bus's, or else 250. */
  readonly nodeBitRate?: number;
  /** In revolutions. On a rod it places the first magnet, in millimetres, and the others follow at their distance. */
  readonly shaft?: number;
  /** On a rod, mm/s. */
  readonly rpm?: number;
  /** Objects to write and save before the first boot-up, such as `["6200=100", "1800:2=254"]`. */
  readonly set?: readonly string[];
  /** It enters OPERATIONAL at each power-on, with no master. */
  readonly operational?: boolean;
}

/** One description serves the library, the command line and the configuration file. @internal */
export interface Setting<T = unknown> {
  /** What stands for its value in the help. A switch has none. */
  readonly argument?: string;
  readonly help: string;
  /** Its value is a list of `KEY=VALUE`, to which each further flag or level of a configuration adds. */
  readonly addsUp?: boolean;
  readonly parse: (value: unknown) => T;
}

type SettingsOf<Values> = { readonly [Key in keyof Values]-?: Setting<Values[Key]> };

const u32 = (help: string): Setting<number> => ({
  argument: "n",
  help,
  parse: (value) => parseInteger(value, 0, 2 ** 32 - 1),
});
const whole = (help: string, max: number): Setting<number> => ({
  argument: "n",
  help,
  parse: (value) => parseInteger(value, 1, max),
});
const text = (help: string): Setting<string> => ({
  argument: "text",
  help,
  parse(value) {
    if (typeof value === "string" && /^[!-~]([ -~]{0,238}[!-~])?$/.test(value)) return value;
    throw expected("1 to 240 printable ASCII characters, with no space at either end", value);
  },
});

const pairs = (
  argument: string,
  help: string,
  parse: (item: unknown) => { text: string },
): Setting<string[]> => ({
  argument,
  help: `${help}; can be repeated`,
  addsUp: true,
  parse: (value) => [value].flat().map((item) => parse(item).text),
});

/** @internal */
export function parseBitRate(value: unknown): number {
  return parseChoice(value, BIT_RATES);
}

/** @internal */
export const NAMEPLATE_SETTINGS: SettingsOf<Omit<DeviceSettings, "eds">> = {
  model: {
    argument: "model",
    help: `${alternatives(MODEL_NAMES)} (default: tr-c582)`,
    parse: (value) => parseChoice(value, MODEL_NAMES),
  },
  vendorId: u32("1018h:1"),
  productCode: u32("1018h:2"),
  revision: u32("1018h:3"),
  serial: u32("1018h:4; the nodes of a range count up from it"),
  deviceName: text("1008h"),
  hardwareVersion: text("1009h"),
  softwareVersion: text("100Ah"),
  resolution: whole("physical steps in a revolution (default: 8192)", LARGEST.resolution),
  singleTurn: { help: "a single-turn encoder", parse: parseBoolean },
  revolutions: whole("physical revolutions of a cia406 (default: 4096)", LARGEST.revolutions),
  length: {
    argument: "mm",
    help: "of a linear model's rod (default: 1000)",
    parse: (value) => parseNumber(value, 1, LARGEST.length),
  },
  magnets: whole("on a linear model's rod (default: 1)", MOST_MAGNETS),
  options: {
    argument: "list",
    help: `what a tr-c582 is fitted with: ${OPTIONS.join(",")} or none (default: all)`,
    parse: parseOptions,
  },
  dipSwitches: { help: "switches set node-ID and bit rate, and LSS is off", parse: parseBoolean },
  bind: pairs(
    "object=object",
    "make a vendor's object show another, or node-id, such as 2000=6004",
    parseBinding,
  ),
};

/** @internal */
export const START_SETTINGS: SettingsOf<Omit<NodeSettings, keyof DeviceSettings | "nodeId">> = {
  shaft: {
    argument: "revolutions",
    help: "where the shaft starts; on a rod, mm (default: 0)",
    parse: Quantity.position,
  },
  rpm: { argument: "n", help: "how fast it turns; on a rod, mm/s (default: 0)", parse: Quantity.speed },
  set: pairs("object=value", "write and save an object before boot-up, such as 6200=100", parseAssignment),
  operational: { help: "enter OPERATIONAL at power-on, with no master", parse: parseBoolean },
  nodeBitRate: {
    argument: "kbit/s",
    help: "the bit rate that the node is delivered with (default: the bus's, or 250)",
    parse: parseBitRate,
  },
};

const ALL: SettingsOf<NodeSettings> = {
  ...NAMEPLATE_SETTINGS,
  ...START_SETTINGS,
  nodeId: {
    help: "",
    parse: (value) => (value === "unconfigured" ? value : parseInteger(value, 1, MAX_NODE_ID)),
  },
  eds: {
    help: "",
    parse(value) {
      if (value instanceof Uint8Array || (typeof value === "string" && /[\r\n]/.test(value))) return value;
      throw expected("the content of the file, as from readFileSync", value);
    },
  },
};

/** @internal */
export function checkSettings(settings: NodeSettings): NodeSettings {
  const known = new Map<string, Setting>(Object.entries(ALL));
  const checked = Object.entries(settings).map(([key, value]) => {
    const setting = known.get(key);
    if (!setting)
      throw new UsageError(`unknown setting ${quote(key)}; expected ${alternatives(known.keys())}`);
    return [key, value === undefined ? undefined : at(key, () => setting.parse(value))] as const;
  });
  return Object.fromEntries(checked);
}

/** @internal */
export function modelFor(settings: DeviceSettings): Model {
  const { model: name, eds } = settings;
  if (eds !== undefined && name !== undefined)
    throw new UsageError("an EDS takes the place of a model; give only one of them");
  const model = eds === undefined ? MODELS[name ?? "tr-c582"](settings) : modelFromEds(eds, settings);
  const variants = ["resolution", "singleTurn", "revolutions", "length", "magnets", "options"] as const;
  const foreign = variants.find((key) => settings[key] !== undefined && !model.variants.includes(key));
  if (foreign)
    throw new UsageError(
      `${kebabCase(foreign)} does not apply to this model, which has ${alternatives(model.variants.map(kebabCase))}`,
    );
  return { ...model, bindings: settings.bind };
}

function parseOptions(value: unknown): Option[] {
  const names = typeof value === "string" ? value.split(",") : value;
  if (!Array.isArray(names)) throw expected("a list of options", value);
  return names
    .map((name) => parseChoice(name, [...OPTIONS, "none" as const]))
    .filter((name) => name !== "none");
}
