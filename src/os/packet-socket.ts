import { endianness } from "node:os";
import type { Descriptor } from "./descriptor.js";
import type { Libc } from "./libc.js";
import { openRawSocket } from "./raw-socket.js";

// From <linux/if_packet.h>.
const AF_PACKET = 17;
const SOL_PACKET = 263;
const ADD_MEMBERSHIP = 1;
const PROMISCUOUS = 1;
/** ETH_P_ALL, in the network's byte order. */
const ALL_PROTOCOLS = endianness() === "LE" ? 0x0300 : 0x0003;
const [SOL_SOCKET, SO_RCVBUF] = [1, 8];
/** The buffer holds the frames that come while the process is held up. The kernel may grant less. */
const RECEIVE_BUFFER = 4 * 1024 * 1024;

/** Hears every frame on an interface, whatever its address, for as long as it is open. It needs CAP_NET_RAW. */
export function openPacketSocket(libc: Libc, interfaceIndex: number): Descriptor {
  const address = new ArrayBuffer(20);
  new Uint16Array(address).set([AF_PACKET, ALL_PROTOCOLS]);
  new Int32Array(address)[1] = interfaceIndex;
  // With a protocol from the start it would hear every interface until it is bound.
  const socket = openRawSocket(libc, AF_PACKET, 0, address);
  const membership = Int32Array.of(interfaceIndex, 0, 0, 0);
  new Uint16Array(membership.buffer)[2] = PROMISCUOUS;
  socket.configure(SOL_PACKET, ADD_MEMBERSHIP, membership);
  socket.configure(SOL_SOCKET, SO_RCVBUF, Int32Array.of(RECEIVE_BUFFER));
  return socket;
}
