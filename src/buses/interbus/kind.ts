import type { CommonSettings } from "../../device/api.js";
import type { BusKind } from "../../fieldbus/bus.js";
import { choice, port, type TableOf } from "../../base/setting.js";
import type { InterbusProfile, InterbusSettings } from "./api.js";

export const MODBUS_PORT = 29540;
const PROFILES: readonly InterbusProfile[] = ["k1", "k2", "k3", "tr"];

const nameplate: TableOf<Omit<InterbusSettings, keyof CommonSettings>> = {
  profile: choice("profile", "as the factory has set it: k1, k2, k3 or tr (default: k3)", PROFILES),
};

export const interbus: BusKind = {
  name: "interbus",
  title: "INTERBUS-S",
  models: ["tr-ze-interbus"],
  identity: [],
  nameplate,
  start: {},
  wire: { modbusPort: port(`serves the ring's process image over Modbus TCP (default: ${MODBUS_PORT})`) },
  bitRates: [],
};
