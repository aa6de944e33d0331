import { constants } from "node:fs";
import { endianness } from "node:os";
import { dirname } from "node:path";
import { Descriptor } from "./descriptor.js";
import { loadLinuxLibc, O_CLOEXEC } from "./libc.js";

const IN_CLOSE = 0x18;
const IN_OPEN = 0x20;
const IN_Q_OVERFLOW = 0x4000;
/** The offsets in `struct inotify_event`. */
const Event = { watch: 0, mask: 4, nameSize: 12, name: 16 };
const LITTLE_ENDIAN = endianness() === "LE";

/** Counts how often a file is open, from now on, through Linux's inotify. */
export class OpenCounter {
  /** It is Infinity once events were lost, as the count is then unknown. */
  count = 0;
  private readonly buffer = new Uint8Array(4096);
  private readonly reader = {
    received: (size: number) => this.take(size),
    failed: () => (this.count = Infinity),
  };

  /** Returns `undefined` on other systems, and where the user's inotify quota is used up. */
  static watch(path: string, lastClosed: () => void): OpenCounter | undefined {
    const libc = loadLinuxLibc();
    const number = libc?.inotify_init1(constants.O_NONBLOCK | O_CLOEXEC) ?? -1;
    if (!libc || number < 0) return undefined;
    const events = new Descriptor(libc, number);
    const add = (watched: string): number =>
      libc.inotify_add_watch(number, Buffer.from(`${watched}\0`), IN_OPEN | IN_CLOSE);
    // The kernel merges equal events that follow each other. Watching the folder too puts other events between them.
    const watch = add(dirname(path)) < 0 ? -1 : add(path);
    if (watch >= 0) return new OpenCounter(events, watch, lastClosed);
    events.close();
    return undefined;
  }

  private constructor(
    private readonly events: Descriptor,
    private readonly watch: number,
    private readonly lastClosed: () => void,
  ) {
    events.watch(this.buffer, this.reader, "frames");
  }

  /** Takes in what has happened, without waiting for the event loop to report it. */
  update(): void {
    this.events.drain(this.buffer, this.reader, Infinity);
  }

  close(): void {
    this.events.close();
  }

  private take(size: number): void {
    const view = new DataView(this.buffer.buffer);
    const word = (offset: number): number => view.getInt32(offset, LITTLE_ENDIAN);
    for (let at = 0; at < size; at += Event.name + word(at + Event.nameSize)) {
      const mask = word(at + Event.mask);
      if (mask & IN_Q_OVERFLOW) this.count = Infinity;
      if (word(at + Event.watch) !== this.watch) continue;
      if (mask & IN_OPEN) this.count++;
      if (mask & IN_CLOSE && this.count > 0 && --this.count === 0) this.lastClosed();
    }
  }
}
