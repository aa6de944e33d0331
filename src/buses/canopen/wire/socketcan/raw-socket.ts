/**
 * The `socketcan` addon opens and binds the socket; we read it on the event loop ourselves. The addon's
 * reader drops the one thing that marks a short FD frame, the size of the datagram, and it costs every
 * frame a hand-over between threads. Where Node does not let us at the descriptor, its reader serves.
 */
import { readdirSync, readlinkSync, readSync, writeSync } from "node:fs";
import { Socket } from "node:net";
import { endianness } from "node:os";
import { byteAt, readUint, writeUint } from "../../../../base/bytes.js";
import { codeOf } from "../../../../base/errors.js";
import type { Demand } from "../bus.js";
import { FD_FLAGS_MASK, MAX_EXTENDED_ID, MAX_STANDARD_ID, type Frame } from "../frame.js";
import {
  readThroughAddon,
  type Addon,
  type Channel,
  type KernelFilter,
  type RawSocket,
  type RawSocketEvents,
} from "./addon.js";

// The layout of `struct can_frame` and `struct canfd_frame` in <linux/can.h>.
const CLASSIC_SIZE = 16;
const FD_SIZE = 72;
const LENGTH_OFFSET = 4;
const FD_FLAGS_OFFSET = 5;
const DATA_OFFSET = 8;
const EXTENDED_FLAG = 0x80000000;
const REMOTE_FLAG = 0x40000000;
const ERROR_FLAG = 0x20000000;

/** The kernel takes 512, and the addon would not tell us of a refusal. */
const MOST_FILTERS = 511;
/** Then timers and other sockets get their turn. */
const MOST_FRAMES_PER_TURN = 32;

interface StreamHandle {
  open(descriptor: number): number;
}

/** A collected channel closes its descriptor, whose number by then may belong to another file. */
const neverCollected: Channel[] = [];

export function openRawSocket(addon: Addon, name: string, events: RawSocketEvents): RawSocket {
  const before = socketDescriptors();
  const channel = addon.createRawChannelWithOptions(name, { non_block_send: true });
  const [descriptor, ...others] = socketDescriptors().filter((candidate) => !before.includes(candidate));
  const handle = descriptor !== undefined && others.length === 0 ? streamHandleFor(descriptor) : undefined;
  if (descriptor === undefined || !handle) return readThroughAddon(channel, events);
  neverCollected.push(channel);
  return readDirectly(channel, descriptor, handle, events);
}

/** Foreign traffic that the kernel keeps away costs nothing, and cannot crowd a request out of the socket. */
export function filtersFor(demand: Demand): KernelFilter[] {
  if (demand === "all" || demand.size > MOST_FILTERS) return [{ id: 0, mask: 0 }];
  const mask = EXTENDED_FLAG + REMOTE_FLAG + MAX_STANDARD_ID;
  // A node listens for a PDO's requests only once it is started, and the first may come right behind that command.
  const everyRemoteFrame = { id: REMOTE_FLAG, mask: REMOTE_FLAG };
  return [everyRemoteFrame, ...[...demand].map((id) => ({ id, mask }))];
}

function readDirectly(
  channel: Channel,
  descriptor: number,
  handle: StreamHandle,
  events: RawSocketEvents,
): RawSocket {
  const incoming = new Uint8Array(new ArrayBuffer(FD_SIZE));
  const outgoing = new Uint8Array(new ArrayBuffer(CLASSIC_SIZE));
  const callback = (size: number): boolean => {
    events.frame(unpack(incoming, size));
    // Under load the next frame is there already, and a turn of the event loop costs ten system calls.
    for (let count = 1; count < MOST_FRAMES_PER_TURN && !socket.destroyed; count++) {
      const nextSize = readNow(descriptor, incoming, socket);
      if (nextSize === 0) break;
      events.frame(unpack(incoming, nextSize));
    }
    return true;
  };
  const options = { handle, readable: true, writable: false, onread: { buffer: incoming, callback } };
  const socket: Socket = new Socket(options).on("error", () => events.lost());
  return {
    send(frame) {
      if (socket.destroyed) return false;
      try {
        return writeSync(descriptor, pack(frame, outgoing)) === CLASSIC_SIZE;
      } catch {
        return false;
      }
    },
    filter: (filters) => !socket.destroyed && channel.setRxFilters(filters),
    close: () => socket.destroy(),
  };
}

/** Returns 0 if no frame waits. A read uses up the socket's error, so that is passed on. */
function readNow(descriptor: number, bytes: Uint8Array, socket: Socket): number {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0; // The usual outcome is EAGAIN, which is no accident worth a trace.
  try {
    return readSync(descriptor, bytes, 0, bytes.length, -1);
  } catch (error) {
    if (codeOf(error) !== "EAGAIN") socket.destroy(error as Error);
    return 0;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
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

/** `new Socket({ fd })` takes only TCP and Unix sockets, but the handle beneath it reads any descriptor. */
function streamHandleFor(descriptor: number): StreamHandle | undefined {
  interface PipeBinding {
    Pipe: new (type: number) => StreamHandle;
    constants: { SOCKET: number };
  }
  if (endianness() !== "LE") return undefined;
  try {
    const { Pipe, constants } = (process as unknown as { binding(name: string): PipeBinding }).binding(
      "pipe_wrap",
    );
    const handle = new Pipe(constants.SOCKET);
    return handle.open(descriptor) === 0 ? handle : undefined;
  } catch {
    return undefined;
  }
}

function socketDescriptors(): number[] {
  const isSocket = (name: string): boolean => {
    try {
      return readlinkSync(`/proc/self/fd/${name}`).startsWith("socket:");
    } catch {
      return false; // The listing includes its own descriptor, which is closed by now.
    }
  };
  return readdirSync("/proc/self/fd").filter(isSocket).map(Number);
}
