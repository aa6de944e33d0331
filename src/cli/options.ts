/** The settings that only the command line and the configuration file have. */
import { Option, type Command } from "commander";
import { at } from "../base/errors.js";
import { sequence } from "../base/math.js";
import { expected, parseBoolean, parseChoice, parseInteger, parseText, toInteger } from "../base/parse.js";
import { kebabCase } from "../base/text.js";
import { MAX_NODE_ID } from "../buses/canopen/stack/protocol.js";
import { Quantity } from "../simulation/axis-control.js";
import { POSITION_UNITS, TIME_UNITS } from "../simulation/motion-file/columns.js";
import { DATE_ORDERS } from "../simulation/motion-file/dates.js";
import { NAMEPLATE_SETTINGS, parseBitRate, START_SETTINGS, type Setting } from "../simulation/settings.js";

export const DEFAULT_PORTS = { socketcand: 29536, slcan: 29537, http: 8406 };
export const LOOPBACK = "127.0.0.1";

export type Table = Readonly<Record<string, Setting>>;
export type ValuesOf<T extends Table> = { readonly [Key in keyof T]?: ReturnType<T[Key]["parse"]> };

function setting<T>(argument: string | undefined, help: string, parse: (value: unknown) => T): Setting<T> {
  return { argument, help, parse };
}

export const port = (help: string): Setting<number> =>
  setting("port", help, (value) => parseInteger(value, 0, 0xffff));
export const text = (argument: string, help: string): Setting<string> => setting(argument, help, parseText);
export const toggle = (help: string): Setting<boolean> => setting(undefined, help, parseBoolean);
export const nodeNumber = (help: string, highest: number): Setting<number> =>
  setting("n", help, (value) => parseInteger(value, 1, highest));

export const TOKEN = setting(
  "token",
  "the secret that HTTP clients must show (default: $VENCODER_TOKEN)",
  (value) => {
    if (typeof value === "string" && /^[\w.~+/=-]{1,200}$/.test(value)) return value;
    throw expected("up to 200 letters, digits and . _ ~ + / = -", typeof value === "string" ? "..." : value);
  },
);

export const DEVICE_OPTIONS = {
  ...NAMEPLATE_SETTINGS,
  eds: text("file", "be the encoder that this EDS or DCF describes"),
};

export const NODE_OPTIONS = {
  nodeId: setting("ids", "1, a list such as 1-4,9, or unconfigured (default: 1)", parseNodeIds),
  ...DEVICE_OPTIONS,
  ...START_SETTINGS,
  motion: text("file", "play a CSV of time and position"),
  motionLoop: toggle("play it again and again"),
  motionTimeColumn: text("column", "by name, or by number from 1"),
  motionColumn: text("column", "the position's, by name or by number from 1"),
  motionTimeUnit: setting("unit", TIME_UNITS.join(", "), (value) => parseChoice(value, TIME_UNITS)),
  motionUnit: setting("unit", POSITION_UNITS.join(", "), (value) => parseChoice(value, POSITION_UNITS)),
  motionDecimal: setting("mark", "the decimal mark, . or , where the file leaves a doubt", (value) =>
    parseChoice(value, [".", ","] as const),
  ),
  motionDateOrder: setting("order", `${DATE_ORDERS.join(", ")}, where the dates leave a doubt`, (value) =>
    parseChoice(value, DATE_ORDERS),
  ),
};

export const PROCESS_OPTIONS = {
  bus: text(
    "bus",
    "an interface, embedded, or a socketcand:// or slcan:// URL (default: vcan0 if it exists, else embedded)",
  ),
  bitRate: setting("kbit/s", "the bus's bit rate; a node set to another is deaf and mute", parseBitRate),
  state: text("folder", "keep each node's memory and shaft position there"),
  seed: setting("n", "for noise (default: 0)", Quantity.seed),
  trace: toggle("print all traffic as candump -L does"),
  socketcandPort: port(`(default: ${DEFAULT_PORTS.socketcand} on the embedded bus)`),
  slcanPort: port(`(default: ${DEFAULT_PORTS.slcan} on the embedded bus)`),
  busHost: text(
    "address",
    `where those two listen; anyone who reaches them is on the bus (default: ${LOOPBACK})`,
  ),
  httpPort: port(`for the panel and the API (default: ${DEFAULT_PORTS.http})`),
  httpHost: text("address", `any but the loopback address needs a token (default: ${LOOPBACK})`),
  httpToken: TOKEN,
};

export type NodeOptions = ValuesOf<typeof NODE_OPTIONS>;
export type ProcessOptions = ValuesOf<typeof PROCESS_OPTIONS>;

export function addOptions(command: Command, table: Table, group: string): Command {
  for (const [key, { argument, help, parse, addsUp }] of Object.entries(table)) {
    const flag = `--${kebabCase(key)}`;
    const option = new Option(argument ? `${flag} <${argument}>` : flag, help).helpGroup(`${group}:`);
    if (argument) {
      option.argParser((word, earlier: unknown) => {
        const value = at(flag, () => parse(word));
        return addsUp ? [earlier ?? [], value].flat() : value;
      });
    }
    command.addOption(option);
  }
  return command;
}

export function pick<T extends Table>(values: object, table: T): ValuesOf<T> {
  return Object.fromEntries(
    Object.entries(values).filter(([key]) => Object.hasOwn(table, key)),
  ) as ValuesOf<T>;
}

export function tokenFrom(given: string | undefined): string | undefined {
  const inherited = process.env.VENCODER_TOKEN;
  return given ?? (inherited ? at("VENCODER_TOKEN", () => TOKEN.parse(inherited)) : undefined);
}

function parseNodeIds(value: unknown): (number | "unconfigured")[] {
  const parts = (Array.isArray(value) ? value.join(",") : parseText(value)).split(",");
  return parts.flatMap((part): (number | "unconfigured")[] => {
    if (part.trim().toLowerCase() === "unconfigured") return ["unconfigured"];
    const [first = NaN, last = first, ...more] = part
      .split("-")
      .map((bound) => Number(toInteger(bound.trim())));
    if (first >= 1 && last >= first && last <= MAX_NODE_ID && more.length === 0) return sequence(first, last);
    throw expected(`node-IDs from 1 to ${MAX_NODE_ID}, such as 5 or 1-4,9, or unconfigured`, part);
  });
}
