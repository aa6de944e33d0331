import { constants } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { Descriptor } from "./descriptor.js";
import { loadLinuxLibc, O_CLOEXEC } from "./libc.js";
import { SHORT_WAIT, Watcher } from "./watcher.js";

const CLOCK_MONOTONIC = 1;
const TFD_TIMER_ABSTIME = 1;
/** The processors on which `struct itimerspec` is four little-endian words of 64 bits. */
const KNOWN_LAYOUT = ["x64", "arm64", "riscv64", "loong64"];
const SECONDS = 4;
const NANOSECONDS = 6;

/** A timerfd of Linux, watched by the event loop. It has none of the slack that the kernel gives a sleep. */
export class KernelTimer {
  private readonly setting = new Uint32Array(new ArrayBuffer(32));
  private readonly bytes = new Uint8Array(this.setting.buffer);
  private readonly watcher: Watcher;
  private deadline = 0;
  private hasExpired = false;

  /** Returns `undefined` on other systems, without `koffi`, and in a worker, which would see it up to 1 ms late. */
  static open(expire: () => void): KernelTimer | undefined {
    const isPossible = isMainThread && KNOWN_LAYOUT.includes(process.arch);
    const libc = isPossible ? loadLinuxLibc() : undefined;
    const number = libc?.timerfd_create(CLOCK_MONOTONIC, O_CLOEXEC | constants.O_NONBLOCK) ?? -1;
    return libc && number >= 0 ? new KernelTimer(new Descriptor(libc, number), expire) : undefined;
  }

  private constructor(
    private readonly descriptor: Descriptor,
    expire: () => void,
  ) {
    this.watcher = Watcher.of(descriptor.libc);
    // Setting it clears it as a read would, so a period takes one system call.
    descriptor.whenReadable(() => {
      this.hasExpired = true;
      try {
        expire();
      } finally {
        if (this.hasExpired) this.set(0);
      }
    });
  }

  /** The deadline is in microseconds on the scale of `process.hrtime`. A deadline of 0 stops the timer. */
  set(deadline: number): void {
    const { descriptor, setting } = this;
    if (descriptor.closed) return;
    const seconds = Math.floor(deadline / 1e6);
    setting[SECONDS] = Math.min(seconds, 2 ** 32 - 1);
    setting[NANOSECONDS] = (deadline - seconds * 1e6) * 1000;
    descriptor.libc.timerfd_settime(descriptor.number, TFD_TIMER_ABSTIME, this.bytes, null);
    this.watcher.deadlineIsNear = this.hasExpired && deadline > 0 && deadline - this.deadline <= SHORT_WAIT;
    this.deadline = deadline;
    this.hasExpired = false;
  }

  close(): void {
    this.watcher.deadlineIsNear = false;
    this.descriptor.close();
  }
}
