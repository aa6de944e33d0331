import { expected, parseInteger } from "../../base/parse.js";
import type { CommonSettings } from "../../device/api.js";
import { BIND } from "../../device/bindings.js";
import type { BusKind } from "../../fieldbus/kind.js";
import { parseParameters } from "../../fieldbus/master/settings.js";
import {
  choice,
  LARGEST_ZIP,
  modelFile,
  pairs,
  setting,
  toggle,
  variant,
  whole,
  type TableOf,
} from "../../base/setting.js";
import { interfaceState, isInterfaceName } from "../../os/interfaces.js";
import type { GsdmlSettings } from "./api.js";
import type { ProfinetConnectOptions } from "./master/api.js";
import { formatMac, formatSuite, isStationName, NAME_RULE, parseMac, parseSuite } from "./wire/addresses.js";
import { PRELOAD } from "../../device/preload.js";

type Own = TableOf<Omit<GsdmlSettings, keyof CommonSettings>>;

export function parseIdent(text: unknown): {
  readonly text: string;
  readonly key: string;
  readonly ident: number;
} {
  const [, key, number] = typeof text === "string" ? (/^\s*([\w-]+)\s*=(.+)$/.exec(text) ?? []) : [];
  if (typeof text !== "string" || key === undefined)
    throw expected("a module or submodule and its number, such as telegram-81=0x181", text);
  return { text, key, ident: parseInteger(number, 0, 0xffff_ffff) };
}

export function parseName(value: unknown): string {
  if (typeof value === "string" && isStationName(value)) return value;
  throw expected(NAME_RULE, value);
}

const nameplate: Pick<Own, "gsdml" | "bind" | "positionBits" | "ident" | "signOfLife"> = {
  gsdml: modelFile("be the encoder that this GSDML describes; with --model, in that model's ways", {
    largest: LARGEST_ZIP,
    goesOverModel: true,
  }),
  bind: BIND,
  positionBits: variant(
    whole("of a linear encoder behind a gateway (default: 31, or as many as its length needs)", 1, 48),
  ),
  ident: pairs(
    "name=number",
    "another ident number for a module or submodule, as the vendor's GSDML has it",
    parseIdent,
  ),
  signOfLife: toggle("watch the controller's sign of life, and send one, as in isochronous mode"),
};

const start: Omit<Own, keyof typeof nameplate> = {
  stationName: {
    ...setting(
      "name",
      "until a tool stores another; a range adds -1, -2 and so on (default: none)",
      parseName,
    ),
    inRange: (name, index) => parseName(name.replace(/(?=\.|$)/, `-${index + 1}`)),
  },
  ip: {
    ...setting("address/prefix", "the same; a range counts up (default: none)", (value) =>
      formatSuite(parseSuite(value)),
    ),
    inRange: (ip, index) => formatSuite({ ...parseSuite(ip), address: parseSuite(ip).address + index }),
  },
  mac: {
    ...setting("address", "a range counts up (default: 02:76:65:00:00, and the node-ID)", (value) =>
      formatMac(parseMac(value)),
    ),
    inRange: (mac, index) => formatMac(parseMac(mac) + index),
  },
  preload: PRELOAD,
};

const connection: TableOf<Omit<ProfinetConnectOptions, "cycle">> = {
  ip: setting(
    "address/prefix",
    "assign stores it; else it is lent to a device that has none (default: link-local)",
    (value) => formatSuite(parseSuite(value)),
  ),
  telegram: whole("of the encoder profile (default: the one that is plugged)", 1, 0xffff),
  module: choice("name", "encoder, or tr for TR's own (default: the one that is plugged)", ["encoder", "tr"]),
  parameters: {
    ...setting("name=value", "what the start-up sets, such as scaling=1,units=3600", parseParameters),
    addsUp: true,
  },
};

export const profinet: BusKind = {
  name: "profinet",
  title: "PROFINET",
  models: ["tr-c582-profinet", "heidenhain-profinet", "heidenhain-gateway"],
  identity: ["vendorId", "productCode", "revision", "serial", "deviceName", "softwareVersion"],
  nameplate,
  start,
  wire: {},
  ports: { ethernet: { port: 29539, about: "carries Ethernet over TCP, each frame behind its length" } },
  master: {},
  connection,
  bitRates: [],
  wires: ["eth1", "ethernet://HOST:PORT"],
  ownsWire(name) {
    if (name.startsWith("ethernet:")) return true;
    const type = interfaceState(name)?.type;
    // An interface that does not exist is judged by its name.
    return type ? type === "ethernet" : isInterfaceName(name) && !/can|^COM\d/i.test(name);
  },
};
