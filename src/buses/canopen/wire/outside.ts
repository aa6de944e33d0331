import type { Log } from "../../../base/log.js";
import type { RealClock } from "../../../time/real-clock.js";
import type { Bus } from "./bus.js";
import { SocketCanTransport } from "./socketcan/transport.js";
import { BusClient, parseBusUrl } from "./tcp/client.js";
import type { Transport } from "./transport.js";

export const EMBEDDED = "embedded";

/**
 * Joins the bus inside the process to a SocketCAN interface, or to the bus behind a URL. `bitRate` is that
 * bus's in kbit/s, if the user named it.
 */
export async function joinOutsideBus(
  name: string,
  bus: Bus,
  clock: RealClock,
  log: Log,
  bitRate?: number,
): Promise<Transport> {
  if (!isUrl(name)) return SocketCanTransport.join(name, bus, clock, log);
  const client = new BusClient(parseBusUrl(name), bus, clock, log, bitRate);
  await client.connect();
  return client;
}

/** What candump would call it. */
export function channelOf(name: string): string {
  return isUrl(name) ? parseBusUrl(name).channel : name === EMBEDDED ? "can0" : name;
}

function isUrl(name: string): boolean {
  return name.includes(":");
}
