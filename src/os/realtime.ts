import { existsSync, readFileSync } from "node:fs";
import { loadLinuxLibc, type Libc } from "./libc.js";

const SCHED_FIFO = 1;
/** Threads that begin later, such as those that write files, get the usual scheduling. */
const SCHED_RESET_ON_FORK = 0x40000000;
/** This is above every usual process, and below the threads that serve interrupts, which have 50. */
const PRIORITY = 20;
const MAPS = "/proc/self/maps";
/** Matches the readable mappings that have a name: the program, its libraries, the stack and the C heap. */
const LOCKABLE = /^(\w+)-(\w+) r.* (?:\/.*|\[heap\]|\[stack\])$/gm;

export interface Refusal {
  readonly what: string;
  readonly needs: string;
}

/** Asks for real-time scheduling of the calling thread, and for locked memory. Returns what it did not get. */
export function askForRealTime(): Refusal[] {
  const libc = loadLinuxLibc();
  if (!libc)
    return [
      { what: "real-time scheduling and locked memory", needs: "Linux, and the optional package koffi" },
    ];
  const refusals = [];
  // musl answers `sched_setscheduler` with ENOSYS. This makes the same system call, and returns its error.
  const policy = SCHED_FIFO | SCHED_RESET_ON_FORK;
  if (libc.pthread_setschedparam(libc.pthread_self(), policy, Int32Array.of(PRIORITY)) !== 0)
    refusals.push({
      what: "real-time scheduling",
      needs: `CAP_SYS_NICE or ulimit -r ${PRIORITY}, and a control group that has real-time runtime`,
    });
  if (!lockMemory(libc))
    refusals.push({ what: "locked memory", needs: "CAP_IPC_LOCK or ulimit -l unlimited" });
  return refusals;
}

/** `mlockall` will not do, because V8 frees heap pages with `madvise`, and aborts when a lock forbids that. */
function lockMemory(libc: Libc): boolean {
  if (!existsSync(MAPS)) return false;
  return [...readFileSync(MAPS, "utf8").matchAll(LOCKABLE)].every(([, from = "", to = ""]) => {
    const start = parseInt(from, 16);
    return libc.mlock(start, parseInt(to, 16) - start) === 0;
  });
}
