import { endianness } from "node:os";
import { byteAt, readUint, writeUint } from "../../../../base/bytes.js";
import { interfaceState } from "../../../../os/interfaces.js";
import { loadLibc, type Libc } from "../../../../os/libc.js";
import { openRawSocket, receivedAt } from "../../../../os/raw-socket.js";
import { FD_FLAGS_MASK, MAX_EXTENDED_ID, type Frame } from "../frame.js";
import {
  ERROR_FLAG,
  EXTENDED_FLAG,
  REMOTE_FLAG,
  type CanSocket,
  type CanSocketEvents,
  type Driver,
} from "./driver.js";

// From <linux/can.h> and <linux/can/raw.h>.
const AF_CAN = 29;
const CAN_RAW = 1;
const SOL_CAN_RAW = 101;
const Option = { filter: 1, errorFilter: 2, fdFrames: 5 };
/** In words of 32 bits: the family, the interface, and what other CAN protocols need. */
const ADDRESS_WORDS = 6;
const CLASSIC_SIZE = 16;
const FD_SIZE = 72;
const LENGTH_OFFSET = 4;
const FD_FLAGS_OFFSET = 5;
const DATA_OFFSET = 8;

/** It sees the size of each datagram, which is all that marks a short FD frame. */
export function loadOsDriver(): Driver | undefined {
  const libc = endianness() === "LE" ? loadLibc() : undefined;
  return libc && ((name, events) => open(libc, name, events));
}

function open(libc: Libc, name: string, events: CanSocketEvents): CanSocket {
  const address = new Int32Array(ADDRESS_WORDS);
  // Index 0 would mean every interface.
  address.set([AF_CAN, interfaceState(name)?.index ?? -1]);
  const socket = openRawSocket(libc, AF_CAN, CAN_RAW, address.buffer);
  socket.configure(SOL_CAN_RAW, Option.errorFilter, Uint32Array.of(MAX_EXTENDED_ID));
  socket.configure(SOL_CAN_RAW, Option.fdFrames, Uint32Array.of(1));
  const incoming = new Uint8Array(new ArrayBuffer(FD_SIZE));
  const outgoing = new Uint8Array(new ArrayBuffer(CLASSIC_SIZE));
  socket.watch(
    incoming,
    {
      received: (size) => events.frame(unpack(incoming, size)),
      failed: () => events.lost(),
    },
    "frames",
  );
  return {
    send: (frame) => socket.write(pack(frame, outgoing)),
    filter: (filters) =>
      socket.configure(
        SOL_CAN_RAW,
        Option.filter,
        Uint32Array.from(filters.flatMap(({ id, mask }) => [id, mask])),
      ),
    stamp: () => receivedAt(socket),
    close: () => socket.close(),
  };
}

function unpack(bytes: Uint8Array, size: number): Frame {
  const word = readUint(bytes, 0, 4);
  const id = word & MAX_EXTENDED_ID;
  const data = new Uint8Array(byteAt(bytes, LENGTH_OFFSET));
  const remote = (word & REMOTE_FLAG) !== 0;
  if (!remote) for (let i = 0; i < data.length; i++) data[i] = byteAt(bytes, DATA_OFFSET + i);
  if (word === id && size === CLASSIC_SIZE) return { id, data };
  const extended = (word & EXTENDED_FLAG) !== 0;
  const frame = { id, data, remote, extended, error: (word & ERROR_FLAG) !== 0, fd: size !== CLASSIC_SIZE };
  const fdFlags = frame.fd ? byteAt(bytes, FD_FLAGS_OFFSET) & FD_FLAGS_MASK : 0;
  return fdFlags === 0 ? frame : { ...frame, fdFlags };
}

function pack(frame: Frame, bytes: Uint8Array): Uint8Array {
  bytes.fill(0);
  writeUint(bytes, 0, 4, frame.id | (frame.extended ? EXTENDED_FLAG : 0) | (frame.remote ? REMOTE_FLAG : 0));
  bytes[LENGTH_OFFSET] = frame.data.length;
  bytes.set(frame.data, DATA_OFFSET);
  return bytes;
}
