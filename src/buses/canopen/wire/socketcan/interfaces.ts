import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";

const IFF_UP = 0x1;
const ARPHRD_CAN = 280;
const IP_TIMEOUT_MS = 5000;

export interface InterfaceState {
  readonly isUp: boolean;
  readonly isCan: boolean;
}

export function interfaceExists(name: string): boolean {
  // Unlike /sys, this file follows the network namespace of the process.
  const lines = readIfPossible("/proc/net/dev")?.split("\n") ?? [];
  return lines.some((line) => line.trimStart().startsWith(`${name}:`));
}

/** `undefined` if there is no such interface. */
export async function interfaceState(name: string): Promise<InterfaceState | undefined> {
  if (!interfaceExists(name)) return undefined;
  return (await askIp(name)) ?? askSys(name);
}

/** An attempt to open a CAN socket loads the kernel's module, so ask after one. */
export function kernelHasCan(): boolean {
  return /^CAN_RAW\b/m.test(readIfPossible("/proc/net/protocols") ?? "");
}

/** Only netlink and ioctl tell the flags in the process's own namespace, and Node has neither. */
async function askIp(name: string): Promise<InterfaceState | undefined> {
  const env = { PATH: ["/usr/sbin:/sbin:/usr/bin:/bin", process.env.PATH].filter(Boolean).join(":") };
  try {
    const { stdout } = await promisify(execFile)("ip", ["link", "show", "dev", name], {
      env,
      timeout: IP_TIMEOUT_MS,
    });
    const [, flags, type] = /<(.*?)>.*?\slink\/(\S+)/s.exec(stdout) ?? [];
    return flags === undefined ? undefined : { isUp: flags.split(",").includes("UP"), isCan: type === "can" };
  } catch {
    return undefined;
  }
}

/**
 * /sys shows the namespace of whoever mounted it. That is the right one in a container, which is where `ip`
 * tends to be missing. Without /sys there is no telling, and the interface gets the benefit of the doubt.
 */
function askSys(name: string): InterfaceState {
  const attribute = (file: string, fallback: number): number =>
    Number(readIfPossible(`/sys/class/net/${name}/${file}`) ?? fallback);
  return {
    isUp: (attribute("flags", IFF_UP) & IFF_UP) !== 0,
    isCan: attribute("type", ARPHRD_CAN) === ARPHRD_CAN,
  };
}

function readIfPossible(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}
