import type { Libc, Poll } from "./libc.js";

/** Then timers and other descriptors get their turn. */
const MOST_READS_PER_TURN = 32;

export interface Reader {
  /** The bytes are in the buffer that `watch` was given, until this returns. */
  received(size: number): void;
  /** The descriptor is closed by then. */
  failed(): void;
}

/** A descriptor that never blocks, read on the event loop. */
export class Descriptor {
  /** Held, because a handle that is collected stops watching. */
  private poll: Poll | undefined;
  private closed = false;

  constructor(
    readonly libc: Libc,
    readonly number: number,
  ) {}

  watch(buffer: Uint8Array, reader: Reader): void {
    this.poll = this.libc.poll(this.number, { readable: true }, (status) => {
      try {
        if (status < 0) this.fail(reader);
        else this.drain(buffer, reader);
      } catch (error) {
        // Thrown from here it would stay pending inside `koffi`.
        setImmediate(() => {
          throw error;
        });
      }
      runWhatIsQueued();
    });
  }

  /** Under load the next frame is there already, and a turn of the event loop costs ten system calls. */
  drain(buffer: Uint8Array, reader: Reader): void {
    for (let count = 0; count < MOST_READS_PER_TURN && !this.closed; count++) {
      const size = this.libc.read(this.number, buffer, buffer.length);
      if (size > 0) reader.received(size);
      else if (size < 0 && ["EAGAIN", "EINTR"].includes(this.libc.lastError())) return;
      else this.fail(reader);
    }
  }

  /** False if the kernel did not take all of it. */
  write(bytes: Uint8Array): boolean {
    return !this.closed && this.libc.write(this.number, bytes, bytes.length) === bytes.length;
  }

  /** Sets an option of a socket. */
  configure(level: number, option: number, value: ArrayBufferView): boolean {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    return !this.closed && this.libc.setsockopt(this.number, level, option, bytes, bytes.length) === 0;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.poll?.close();
    this.libc.close(this.number);
  }

  private fail(reader: Reader): void {
    this.close();
    reader.failed();
  }
}

let turn: NodeJS.Immediate | undefined;
const endTurn = (): void => (turn = undefined);

/** `koffi` calls back without Node's knowledge, so promises and `nextTick` would wait for some other event. */
function runWhatIsQueued(): void {
  turn ??= setImmediate(endTurn);
}
