import { at, UsageError } from "../base/errors.js";
import { parseChoice } from "../base/parse.js";
import { port, type Table } from "../base/setting.js";
import type { CommonNameplate } from "../device/api.js";

/** What is known of a bus before it is loaded. Flags, `--help` and configuration keys are made from it. */
export interface BusKind {
  readonly name: string;
  readonly title: string;
  readonly models: readonly string[];
  /** The settings of the common nameplate that all its models take. */
  readonly identity: readonly (keyof CommonNameplate)[];
  /** Its own settings of what a device is. */
  readonly nameplate: Table;
  /** Its own settings of how a device starts. */
  readonly start: Table;
  /** Its own settings of the wire, beside the ports. */
  readonly wire: Table;
  readonly ports: Readonly<Record<string, TcpService>>;
  /** Its own settings of a master, and of a master's connection to one device. */
  readonly master: Table;
  readonly connection: Table;
  /** In kbit/s. */
  readonly bitRates: readonly number[];
  /** What `--bus` may name, for the help and for messages. */
  readonly wires: readonly string[];
  /** Whether that value of `--bus` means this kind of bus. */
  ownsWire(name: string): boolean;
}

/** A way onto the wire over TCP. */
export interface TcpService {
  /** The port on which an embedded wire serves it, unless a flag names another. */
  readonly port: number;
  readonly about: string;
}

export const portKeyOf = (service: string): string => `${service}Port`;

export function wireSettingsOf({ ports, wire }: BusKind): Table {
  const flags = Object.entries(ports).map(
    ([service, { port: usual, about }]) =>
      [portKeyOf(service), port(`${about} (default: ${usual} on the embedded bus)`)] as const,
  );
  return { ...Object.fromEntries(flags), ...wire };
}

export const nodeSettingsOf = ({ nameplate, start }: BusKind): Table => ({ ...nameplate, ...start });

export function checkBitRate({ title, bitRates }: BusKind, bitRate: number | undefined): void {
  if (bitRate === undefined) return;
  if (bitRates.length === 0) throw new UsageError(`bit-rate: that of ${title} cannot be set`);
  at("bit-rate", () => parseChoice(bitRate, bitRates));
}
