import { constants } from "node:fs";
import { Descriptor } from "./descriptor.js";
import { checked, O_CLOEXEC, type Libc } from "./libc.js";

const SOCK_RAW = 3;
const SIOCGSTAMP = 0x8906;

/** Opens a raw socket of Linux. `address` is its family's `struct sockaddr`. It throws as Node's own calls do. */
export function openRawSocket(
  libc: Libc,
  family: number,
  protocol: number,
  address: ArrayBuffer,
): Descriptor {
  const type = SOCK_RAW | O_CLOEXEC | constants.O_NONBLOCK;
  const socket = new Descriptor(libc, checked(libc, "socket", libc.socket(family, type, protocol)));
  try {
    checked(libc, "bind", libc.bind(socket.number, new Uint8Array(address), address.byteLength));
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

/** The Unix time in microseconds at which the kernel got the datagram that was read last. The first call turns this on. */
export function receivedAt({ libc, number }: Descriptor): number | undefined {
  // A `struct timeval` is two `long`s.
  const time = new (process.arch.endsWith("64") ? BigInt64Array : Int32Array)(2);
  if (libc.ioctl(number, SIOCGSTAMP, new Uint8Array(time.buffer)) < 0) return undefined;
  return Number(time[0]) * 1_000_000 + Number(time[1]);
}
