/** The settings of a node on any bus, and which of them go together. */
import { UsageError } from "../base/errors.js";
import { expected, toInteger } from "../base/parse.js";
import { alternatives, kebabCase } from "../base/text.js";
import { CATALOGUE, DEFAULT_BUS, type AnyNodeSettings, type CatalogueEntry } from "../buses/index.js";
import type { CommonSettings, Delays, InitialMotion } from "../device/api.js";
import type { Bus } from "../fieldbus/bus.js";
import { nodeSettingsOf, wireSettingsOf, type BusKind } from "../fieldbus/kind.js";
import { parseDelay } from "../device/faults/effect.js";
import type { EncoderModel } from "../device/model.js";
import { HIGHEST_NODE_ID, NAMEPLATE } from "../device/nameplate.js";
import { choice, setting, type Setting, type TableOf } from "../base/setting.js";
import { ACTUATOR } from "./actuators/settings.js";
import { MECHANICS } from "./mechanics-settings.js";
import { Quantity } from "./quantity.js";

const MODEL_NAMES = CATALOGUE.flatMap(({ models }) => models);

export const DEVICE_SETTINGS = {
  model: choice("model", `${alternatives(MODEL_NAMES)} (default: ${DEFAULT_BUS.models[0]})`, MODEL_NAMES),
  ...NAMEPLATE,
};

export const MOTION_SETTINGS: TableOf<InitialMotion> = {
  shaft: setting("revolutions", "where the shaft starts; on a rod, mm (default: 0)", Quantity.position),
  rpm: setting("n", "how fast it turns; on a rod, mm/s (default: 0)", Quantity.speed),
  mechanics: MECHANICS,
  actuator: ACTUATOR,
};

const delay = (help: string): Setting<number> =>
  setting("time", help, (value) => parseDelay(value === "0" ? 0 : value));

export const DELAY_SETTINGS: TableOf<Delays> = {
  bootTime: delay("deaf and silent for so long after power-on and reset, such as 800ms (default: 0)"),
  answerTime: delay("each answer to a request is so late, such as 2ms (default: 0)"),
};

export const NODE_ID: Setting<number | "unconfigured"> = {
  ...setting("ids", "1, a list such as 1-4,9, or unconfigured (default: 1)", parseNodeId),
  enumerates: true,
};

export type NodeKey = keyof AnyNodeSettings;

export const NODE_SETTINGS = {
  nodeId: NODE_ID,
  ...DEVICE_SETTINGS,
  ...MOTION_SETTINGS,
  ...DELAY_SETTINGS,
  ...Object.fromEntries(CATALOGUE.flatMap((kind) => Object.entries(nodeSettingsOf(kind)))),
} as TableOf<AnyNodeSettings>;

export const NODE_KEYS = Object.keys(NODE_SETTINGS) as readonly NodeKey[];
export const MODEL_FILES = NODE_KEYS.filter((key) => NODE_SETTINGS[key].modelFile);

export function kindOf(settings: object): CatalogueEntry {
  const { model } = settings as CommonSettings;
  const file = givenIn(settings).find((key) => MODEL_FILES.includes(key));
  return (
    CATALOGUE.find(({ models }) => models.some((name) => name === model)) ??
    (file && ownerOf(file)) ??
    DEFAULT_BUS
  );
}

/** Settings for a device on a bus that is known. Where they name no model, it is that bus's first. */
export function withModelOf<Settings extends object>(kind: BusKind, settings: Settings): Settings {
  const isNamed = ["model", ...MODEL_FILES].some((key) => key in settings);
  const named = isNamed ? settings : { ...settings, model: kind.models[0] };
  const own = kindOf(named);
  if (own.name === kind.name) return named;
  throw new UsageError(`that model is a ${own.title} device, and the bus is ${kind.title}`);
}

/** The bus whose own setting it is, if it is not common to all. Of several that have it, it is the `preferred` one. */
export function ownerOf(key: string, ...preferred: readonly BusKind[]): CatalogueEntry | undefined {
  const owners = CATALOGUE.filter((kind) =>
    Object.hasOwn({ ...nodeSettingsOf(kind), ...wireSettingsOf(kind) }, key),
  );
  return preferred.flatMap(({ name }) => owners.filter((owner) => owner.name === name))[0] ?? owners[0];
}

/** Refuses the settings that mean nothing for the model's bus. */
export function checkFit(settings: CommonSettings): void {
  const kind = kindOf(settings);
  const name = settings.model ?? kind.models[0];
  for (const key of givenIn(settings)) {
    const owner = ownerOf(key, kind) ?? kind;
    if (owner !== kind)
      throw new UsageError(
        `${kebabCase(key)} is a setting of ${owner.title}, and ${name} is a ${kind.title} device`,
      );
    const isIdentity = Object.hasOwn(NAMEPLATE, key) && !NODE_SETTINGS[key].isVariant;
    if (isIdentity && !kind.identity.some((own) => own === key))
      throw new UsageError(
        `${kebabCase(key)} does not apply to ${name}, whose identity is ${kind.identity.map(kebabCase).join(", ") || "fixed"}`,
      );
    const { modelFile } = NODE_SETTINGS[key];
    if (modelFile && !modelFile.goesOverModel && settings.model !== undefined)
      throw new UsageError(`an ${key.toUpperCase()} takes the place of a model; give only one of them`);
  }
}

export function modelFor(bus: Bus, settings: CommonSettings): EncoderModel {
  const model = bus.model(settings);
  const foreign = givenIn(settings).find(
    (key) => NODE_SETTINGS[key].isVariant && !model.variants.includes(key),
  );
  if (!foreign) return model;
  throw new UsageError(
    `${kebabCase(foreign)} does not apply to this model, which has ${alternatives(model.variants.map(kebabCase))}`,
  );
}

function givenIn(settings: object): NodeKey[] {
  return Object.entries(settings).flatMap(([key, value]) => (value === undefined ? [] : (key as NodeKey)));
}

function parseNodeId(value: unknown): number | "unconfigured" {
  const id = typeof value === "string" ? Number(toInteger(value.trim())) : value;
  if (typeof id === "number" && Number.isInteger(id) && id >= 1 && id <= HIGHEST_NODE_ID) return id;
  if (value === "unconfigured") return value;
  throw expected(`node-IDs from 1 to ${HIGHEST_NODE_ID}, or unconfigured`, value);
}
