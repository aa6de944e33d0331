import { constants } from "node:fs";
import { Descriptor } from "./descriptor.js";
import { checked, O_CLOEXEC, type Libc } from "./libc.js";

const SOCK_RAW = 3;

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
