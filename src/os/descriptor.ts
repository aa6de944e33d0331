import { constants } from "node:os";
import type { Libc } from "./libc.js";
import { closeAtThreadEnd } from "./thread-end.js";
import { Watcher } from "./watcher.js";

/** After this many reads, timers and other descriptors get their turn. */
const MOST_READS_PER_TURN = 32;

const NOT_YET = [constants.errno.EAGAIN, constants.errno.EINTR];

export interface Reader {
  /** The bytes are in the buffer that `watch` was given, until this returns. */
  received(size: number): void;
  /** The descriptor is already closed when this is called. */
  failed(): void;
}

/** A descriptor that never blocks, read on the event loop. */
export class Descriptor {
  /** The reference must be kept, because a handle that is garbage-collected stops watching. */
  private stopWatching: (() => void) | undefined;
  private readonly withdrawCleanup: () => void;
  closed = false;

  constructor(
    readonly libc: Libc,
    readonly number: number,
  ) {
    this.withdrawCleanup = closeAtThreadEnd(number);
  }

  /** A stream gives all that it has in one read. A socket gives one frame, and under load the next is there already. */
  watch(buffer: Uint8Array, reader: Reader, kind: "stream" | "frames"): void {
    const mostReads = kind === "stream" ? 1 : MOST_READS_PER_TURN;
    this.whenReadable((status) => (status < 0 ? this.fail(reader) : this.drain(buffer, reader, mostReads)));
  }

  /** `status` is negative if the descriptor has failed. */
  whenReadable(serve: (status: number) => void): void {
    this.stopWatching = Watcher.of(this.libc).watch(this.number, serve);
  }

  drain(buffer: Uint8Array, reader: Reader, mostReads = MOST_READS_PER_TURN): void {
    for (let count = 0; count < mostReads && !this.closed; count++) {
      const size = this.libc.read(this.number, buffer, buffer.length);
      if (size > 0) reader.received(size);
      else if (size < 0 && NOT_YET.includes(this.libc.errno())) return;
      else this.fail(reader);
    }
  }

  /** Returns false if the kernel did not take all the bytes. */
  write(bytes: Uint8Array, size = bytes.length): boolean {
    return !this.closed && this.libc.write(this.number, bytes, size) === size;
  }

  /** Sets an option of a socket. */
  configure(level: number, option: number, value: ArrayBufferView): boolean {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    return !this.closed && this.libc.setsockopt(this.number, level, option, bytes, bytes.length) === 0;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.stopWatching?.();
    this.withdrawCleanup();
    this.libc.close(this.number);
  }

  private fail(reader: Reader): void {
    this.close();
    reader.failed();
  }
}
