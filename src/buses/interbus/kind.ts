import type { CommonSettings } from "../../device/api.js";
import type { BusKind } from "../../fieldbus/kind.js";
import { choice, whole, type TableOf } from "../../base/setting.js";
import type { InterbusProfile, InterbusSettings } from "./api.js";
import { DEFAULT_PORT } from "./wire/settings.js";
import { PRELOAD } from "../../device/preload.js";

const PROFILES: readonly InterbusProfile[] = ["k1", "k2", "k3", "tr"];

const nameplate: TableOf<Omit<InterbusSettings, keyof CommonSettings | "preload">> = {
  profile: choice("profile", "as the factory has set it: k1, k2, k3 or tr (default: k3)", PROFILES),
};

export const interbus: BusKind = {
  name: "interbus",
  title: "INTERBUS-S",
  models: ["tr-ze-interbus"],
  identity: [],
  nameplate,
  start: { preload: PRELOAD },
  wire: {},
  ports: { modbus: { port: DEFAULT_PORT, about: "serves the ring's process image over Modbus TCP" } },
  master: { unitId: whole("the coupler's Modbus unit ID (default: 1)", 0, 255) },
  connection: {},
  bitRates: [],
  wires: ["modbus://HOST:PORT"],
  ownsWire: (name) => name.startsWith("modbus:"),
};
