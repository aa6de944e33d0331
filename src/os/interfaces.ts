/** The network interfaces of Linux, in the process's own network namespace. */
import { readFileSync } from "node:fs";
import { loadLibc, type Libc } from "./libc.js";

const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const Request = { flags: 0x8913, hardwareAddress: 0x8927, index: 0x8933 };
/** A `struct ifreq` holds a name, and then the value that was asked for. */
const NAME_SIZE = 16;
const REQUEST_SIZE = 40;
const IFF_UP = 0x1;
const TYPES = new Map<number, InterfaceState["type"]>([
  [1, "ethernet"],
  [280, "can"],
  [772, "loopback"],
]);

export interface InterfaceState {
  readonly index: number;
  readonly isUp: boolean;
  /** It is `undefined` where the system does not tell. */
  readonly type: "ethernet" | "can" | "loopback" | "other" | undefined;
}

export function isInterfaceName(name: string): boolean {
  return /^[\w.@-]{1,15}$/.test(name);
}

export function interfaceExists(name: string): boolean {
  // Unlike /sys, this file follows the network namespace of the process.
  const lines = readIfPossible("/proc/net/dev")?.split("\n") ?? [];
  return lines.some((line) => line.trimStart().startsWith(`${name}:`));
}

/** Returns `undefined` if there is no such interface. */
export function interfaceState(name: string): InterfaceState | undefined {
  if (!isInterfaceName(name) || !interfaceExists(name)) return undefined;
  const libc = loadLibc();
  return libc ? askKernel(libc, name) : askSys(name);
}

/** Whether the kernel has a protocol such as `CAN_RAW`. An attempt to open its socket loads its module, so ask after one. */
export function kernelHas(protocol: string): boolean {
  return (readIfPossible("/proc/net/protocols") ?? "").includes(`\n${protocol} `);
}

function askKernel(libc: Libc, name: string): InterfaceState | undefined {
  const socket = libc.socket(AF_UNIX, SOCK_DGRAM, 0);
  const ask = (request: number, Field: typeof Uint16Array | typeof Int32Array): number | undefined => {
    const bytes = new Uint8Array(REQUEST_SIZE);
    new TextEncoder().encodeInto(name, bytes);
    return libc.ioctl(socket, request, bytes) < 0 ? undefined : new Field(bytes.buffer, NAME_SIZE)[0];
  };
  const index = ask(Request.index, Int32Array);
  const [flags = 0, type = 0] = [ask(Request.flags, Uint16Array), ask(Request.hardwareAddress, Uint16Array)];
  libc.close(socket);
  return index === undefined
    ? undefined
    : { index, isUp: (flags & IFF_UP) !== 0, type: TYPES.get(type) ?? "other" };
}

/**
 * /sys shows the namespace of whoever mounted it, which is the right one in a container but not under
 * `unshare -n`. Without /sys the interface gets the benefit of the doubt.
 */
function askSys(name: string): InterfaceState {
  const attribute = (file: string): number => Number(readIfPossible(`/sys/class/net/${name}/${file}`));
  const [flags, type] = [attribute("flags"), attribute("type")];
  return {
    index: attribute("ifindex"),
    isUp: Number.isNaN(flags) || (flags & IFF_UP) !== 0,
    type: Number.isNaN(type) ? undefined : (TYPES.get(type) ?? "other"),
  };
}

function readIfPossible(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}
