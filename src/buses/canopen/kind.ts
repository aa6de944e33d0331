import { expected, parseChoice } from "../../base/parse.js";
import type { CommonSettings } from "../../device/api.js";
import { BIND } from "../../device/bindings.js";
import type { BusKind } from "../../fieldbus/kind.js";
import { choice, modelFile, pairs, setting, toggle, variant, type TableOf } from "../../base/setting.js";
import { interfaceState, isInterfaceName } from "../../os/interfaces.js";
import type { DeviceSettings, NodeSettings } from "./api.js";
import { DRIVE_MODEL, MODEL_NAMES, OPTIONS, type Option } from "./models/nameplate.js";
import { parseAssignment } from "./pairs.js";
import { LARGEST_EDS } from "./description/size.js";
import { BIT_RATES } from "./wire/bit-rates.js";
import type { CanWireSettings } from "./wire/settings.js";

export const parseBitRate = (value: unknown): number => parseChoice(value, BIT_RATES);

const nameplate: TableOf<Omit<DeviceSettings, keyof CommonSettings>> = {
  eds: modelFile("be the encoder that this EDS, DCF, XDD or XDC describes", { largest: LARGEST_EDS }),
  options: variant(
    setting(
      "list",
      `what a tr-c582 is fitted with: ${OPTIONS.join(",")} or none (default: all)`,
      parseOptions,
    ),
  ),
  dipSwitches: toggle("switches set node-ID and bit rate, and LSS is off"),
  bind: BIND,
};

const start: TableOf<Omit<NodeSettings, keyof DeviceSettings | keyof CommonSettings>> = {
  set: pairs("object=value", "write and save an object before boot-up, such as 6200=100", parseAssignment),
  operational: toggle("enter OPERATIONAL at power-on, with no master"),
  nodeBitRate: setting(
    "kbit/s",
    "the bit rate that the node is delivered with (default: the bus's, or 250)",
    parseBitRate,
  ),
};

const wire: TableOf<CanWireSettings> = {
  wireTiming: toggle("on the embedded bus, frames last their bits, and the lowest identifier goes first"),
  canDriver: choice("driver", "for an interface: os or socketcan (default: the first that loads)", [
    "os",
    "socketcan",
  ] as const),
};

export const canopen: BusKind = {
  name: "canopen",
  title: "CANopen",
  models: [...MODEL_NAMES, DRIVE_MODEL],
  identity: [
    "vendorId",
    "productCode",
    "revision",
    "serial",
    "deviceName",
    "hardwareVersion",
    "softwareVersion",
  ],
  nameplate,
  start,
  wire,
  ports: {
    socketcand: { port: 29536, about: "serves the bus as socketcand does" },
    slcan: { port: 29537, about: "serves the bus as an SLCAN adapter" },
  },
  master: { canDriver: wire.canDriver },
  connection: {},
  bitRates: BIT_RATES,
  wires: ["can0", "socketcand://HOST:PORT", "slcan://HOST:PORT"],
  ownsWire(name) {
    if (/^(socketcand|slcan):/.test(name)) return true;
    const type = interfaceState(name)?.type;
    // An interface that does not exist is judged by its name.
    return type ? type === "can" : isInterfaceName(name) && name.includes("can");
  },
};

function parseOptions(value: unknown): Option[] {
  const names = typeof value === "string" ? value.split(",") : value;
  if (!Array.isArray(names)) throw expected("a list of options", value);
  return names
    .map((name) => parseChoice(name, [...OPTIONS, "none" as const]))
    .filter((name) => name !== "none");
}
