import { readFileSync } from "node:fs";

const IFF_UP = 0x1;
const ARPHRD_CAN = 280;

export function interfaceExists(name: string): boolean {
  // Unlike /sys, this file follows the network namespace of the process.
  const lines = readIfPossible("/proc/net/dev")?.split("\n") ?? [];
  return lines.some((line) => line.trimStart().startsWith(`${name}:`));
}

/** Without /sys there is no telling, and the interface gets the benefit of the doubt. */
export function interfaceIsUp(name: string): boolean {
  return interfaceExists(name) && (attribute(name, "flags", IFF_UP) & IFF_UP) !== 0;
}

export function interfaceIsCan(name: string): boolean {
  return attribute(name, "type", ARPHRD_CAN) === ARPHRD_CAN;
}

/** An attempt to open a CAN socket loads the kernel's module, so ask after one. */
export function kernelHasCan(): boolean {
  return /^CAN_RAW\b/m.test(readIfPossible("/proc/net/protocols") ?? "");
}

function attribute(name: string, file: string, fallback: number): number {
  return Number(readIfPossible(`/sys/class/net/${name}/${file}`) ?? fallback);
}

function readIfPossible(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}
