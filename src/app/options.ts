/** The settings as the command line and the configuration file have them. */
import { at } from "../base/errors.js";
import { sequence } from "../base/math.js";
import { expected, parseInteger, parseText, toInteger } from "../base/parse.js";
import { Words } from "../base/words.js";
import { alternatives } from "../base/text.js";
import { CATALOGUE, type AnyNodeSettings, type BusWireOptions } from "../buses/index.js";
import { wireSettingsOf } from "../fieldbus/kind.js";
import { HIGHEST_NODE_ID } from "../device/nameplate.js";
import {
  choice,
  path,
  port,
  setting,
  text,
  toggle,
  type Setting,
  type Table,
  type TableOf,
  type ValuesOf,
} from "../base/setting.js";
import { Quantity } from "../simulation/quantity.js";
import { COUPLING_USAGE, readCoupling } from "../simulation/coupling.js";
import { DATE_ORDERS } from "../base/cells/dates.js";
import { POSITION_UNITS, TIME_UNITS } from "../base/cells/units.js";
import { NODE_SETTINGS } from "../simulation/settings.js";

export const DEFAULT_HTTP_PORT = 8406;
export const DEFAULT_IO_PORT = 29541;
export const LOOPBACK = "127.0.0.1";

export const TOKEN = setting(
  "token",
  "the secret that HTTP clients must show (default: $VENCODER_TOKEN)",
  (value) => {
    if (typeof value === "string" && /^[\w.~+/=-]{1,200}$/.test(value)) return value;
    throw expected("up to 200 letters, digits and . _ ~ + / = -", typeof value === "string" ? "..." : value);
  },
);

export const DRIVE_OPTIONS = {
  follow: setting(
    "node",
    `let that node's shaft drive this one; with a gear "${COUPLING_USAGE}"`,
    (value) => {
      const words = new Words(Array.isArray(value) ? value.map(String) : parseText(value));
      const coupling = readCoupling(words);
      words.end();
      return coupling;
    },
  ),
  motion: path("file", "play a CSV of time and position, or a trace with --motion-node"),
  motionNode: setting(
    "address",
    "the encoder in that trace: a node-ID, a station name or MAC, a DP address, or a place in the ring",
    (value) =>
      typeof value === "string" && toInteger(value.trim()) === undefined
        ? parseText(value)
        : parseInteger(value, 1, HIGHEST_NODE_ID),
  ),
  motionChannel: text("name", "the trace's channel (default: the only one with those positions)"),
  motionLoop: toggle("play it again and again"),
  motionTimeColumn: text("column", "by name, or by number from 1"),
  motionColumn: text("column", "the position's, by name or by number from 1"),
  motionTimeUnit: choice("unit", TIME_UNITS.join(", "), TIME_UNITS),
  motionUnit: choice("unit", POSITION_UNITS.join(", "), POSITION_UNITS),
  motionDecimal: choice("mark", "the decimal mark, . or , where the file leaves a doubt", [
    ".",
    ",",
  ] as const),
  motionDateOrder: choice("order", `${DATE_ORDERS.join(", ")}, where the dates leave a doubt`, DATE_ORDERS),
};

export const WIRES = alternatives(CATALOGUE.flatMap(({ wires }) => wires));

/** They may stand on a node, and elsewhere hold for the nodes whose kind of bus they fit. */
export const WIRE_OPTIONS = {
  bus: text("bus", `embedded, or such as ${WIRES} (default: embedded; for CANopen vcan0 if it exists)`),
  bitRate: choice("kbit/s", "the bus's bit rate; a CANopen node set to another is deaf and mute", [
    ...new Set(CATALOGUE.flatMap(({ bitRates }) => bitRates)),
  ]),
};

export const HOST_OPTIONS = {
  state: path("folder", "keep each node's memory and shaft position there"),
  time: choice("kind", "real, or virtual: it stands still until the command advance (default: real)", [
    "real",
    "virtual",
  ] as const),
  realtime: toggle("ask Linux for real-time scheduling and locked memory"),
  seed: setting("n", "for noise and the chance of faults (default: 0)", Quantity.seed),
  trace: toggle("print all traffic: CAN as candump -L does, other buses in words"),
  capture: path("file", "write the traffic of every bus as pcapng, for Wireshark"),
  busHost: text(
    "address",
    `where the buses' ports listen; anyone who reaches them is on the bus (default: ${LOOPBACK})`,
  ),
  ioPort: port(
    `Modbus TCP: the actuators' registers, and the axes' true positions (default: ${DEFAULT_IO_PORT}, if an actuator has a register)`,
  ),
  httpPort: port(`for the panel and the API (default: ${DEFAULT_HTTP_PORT})`),
  httpHost: text("address", `any but the loopback address needs a token (default: ${LOOPBACK})`),
  httpToken: TOKEN,
  controlPort: port(
    "for the command language over TCP, on the HTTP host and with its token (default: closed)",
  ),
};

export const PROCESS_OPTIONS = {
  ...WIRE_OPTIONS,
  ...HOST_OPTIONS,
  ...(Object.fromEntries(
    CATALOGUE.flatMap((kind) => Object.entries(wireSettingsOf(kind))),
  ) as TableOf<BusWireOptions>),
};
export const NODE_OPTIONS = { ...asOptions(NODE_SETTINGS), ...DRIVE_OPTIONS } as TableOf<NodeOptions>;

/** What `asOptions` makes of a node's settings, and what moves the node. */
export type NodeOptions = ValuesOf<typeof DRIVE_OPTIONS> & {
  readonly [Key in keyof AnyNodeSettings]?: AnyNodeSettings[Key] | readonly AnyNodeSettings[Key][];
};
export type ProcessOptions = ValuesOf<typeof PROCESS_OPTIONS>;
export type WireOptions = ValuesOf<typeof WIRE_OPTIONS>;

/** Where the library takes a file's content or one number, the command takes a path or a list. */
export function asOptions(table: Table): Table {
  const entries = Object.entries(table).map(([key, base]): [string, Setting] => {
    if (base.modelFile) return [key, { ...base, parse: parseText, isPath: true }];
    return [key, base.enumerates ? { ...base, parse: (value) => parseList(value, base) } : base];
  });
  return Object.fromEntries(entries);
}

export function tokenFrom(given: string | undefined): string | undefined {
  const inherited = process.env.VENCODER_TOKEN;
  return given ?? (inherited ? at("VENCODER_TOKEN", () => TOKEN.parse(inherited)) : undefined);
}

function parseList(value: unknown, { parse }: Setting): unknown[] {
  const parts = (Array.isArray(value) ? value.join(",") : parseText(value)).split(",");
  return parts.flatMap((part) => {
    const bounds = part.split("-").map((bound) => bound.trim().toLowerCase());
    if (bounds.length === 1 || bounds.includes("")) return [parse(part.trim().toLowerCase())];
    const [first = NaN, last = NaN] = bounds.map((bound) => Number(parse(bound)));
    if (bounds.length === 2 && first <= last) return sequence(first, last);
    throw expected("a number, or a list such as 3-6,9", part);
  });
}

export function parseNodeEds(value: unknown): {
  readonly text: string;
  readonly node: number;
  readonly file: string;
} {
  const [text = "", node, file] = /^([^=]+)=(.+)$/s.exec(parseText(value)) ?? [];
  if (file === undefined) throw expected("a node-ID and a file, such as 3=drive.eds", value);
  return { text, node: parseInteger(node, 1, HIGHEST_NODE_ID), file };
}

/** How a command finds a running simulator. */
export const API_OPTIONS = {
  httpPort: port("of the running simulator"),
  httpHost: text("address", `where it runs (default: ${LOOPBACK})`),
  httpToken: TOKEN,
};
