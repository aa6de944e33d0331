import type { Log } from "../../../base/log.js";
import { EMBEDDED } from "../../../fieldbus/wire.js";
import type { Clock } from "../../../time/clock.js";
import type { CanBus } from "./bus.js";
import { SocketCanTransport, type DriverName } from "./socketcan/transport.js";
import { BusClient, parseBusUrl } from "./tcp/client.js";
import type { Transport } from "./transport.js";

/**
 * Joins the bus inside the process to a SocketCAN interface, or to the bus behind a URL. `bitRate` is that
 * bus's in kbit/s, if the user named it.
 */
export async function joinOutsideBus(
  name: string,
  bus: CanBus,
  clock: Clock,
  log: Log,
  { bitRate, driver }: { readonly bitRate?: number; readonly driver?: DriverName } = {},
): Promise<Transport> {
  if (!isUrl(name)) return new SocketCanTransport(name, driver, bus, clock, log);
  const client = new BusClient(parseBusUrl(name), bus, clock, log, bitRate);
  await client.connect();
  return client;
}

/** Gives the name that candump would print for the wire. */
export function channelOf(name: string): string {
  return isUrl(name) ? parseBusUrl(name).channel : name === EMBEDDED ? "can0" : name;
}

function isUrl(name: string): boolean {
  return name.includes(":");
}
