import { readFileSync } from "node:fs";
import { loadLibc, type Libc } from "./libc.js";

const SCHED_FIFO = 1;
/** Threads that begin later, such as those that write files, get the usual scheduling. */
const SCHED_RESET_ON_FORK = 0x40000000;
/** Above every usual process, and below the threads that serve interrupts, which have 50. */
const PRIORITY = 20;
/** MCL_CURRENT, MCL_FUTURE and MCL_ONFAULT. Without the last, all that V8 has reserved would be filled. */
const LOCK_WHAT_IS_USED = 1 | 2 | 4;
const CAP_IPC_LOCK = 1n << 14n;

export interface Refusal {
  readonly what: string;
  readonly needs: string;
}

/** Asks for real-time scheduling of the calling thread, and for locked memory. Returns what it did not get. */
export function askForRealTime(): Refusal[] {
  const libc = process.platform === "linux" ? loadLibc() : undefined;
  if (!libc)
    return [
      { what: "real-time scheduling and locked memory", needs: "Linux, and the optional package koffi" },
    ];
  const refusals = [];
  if (
    libc.sched_setscheduler(
      0,
      SCHED_FIFO | SCHED_RESET_ON_FORK,
      new Uint8Array(Int32Array.of(PRIORITY).buffer),
    ) < 0
  )
    refusals.push({
      what: "real-time scheduling",
      needs: `CAP_SYS_NICE or ulimit -r ${PRIORITY}, and a control group that has real-time runtime`,
    });
  if (!lockMemory(libc))
    refusals.push({ what: "locked memory", needs: "CAP_IPC_LOCK or ulimit -l unlimited" });
  return refusals;
}

/** Under any limit, a later allocation could fail and end the process. */
function lockMemory(libc: Libc): boolean {
  const capabilities = /^CapEff:\s*(\w+)/m.exec(aboutSelf("status"))?.[1] ?? "0";
  const isUnlimited =
    (BigInt(`0x${capabilities}`) & CAP_IPC_LOCK) !== 0n ||
    /^Max locked memory +unlimited/m.test(aboutSelf("limits"));
  return isUnlimited && libc.mlockall(LOCK_WHAT_IS_USED) === 0;
}

function aboutSelf(file: string): string {
  try {
    return readFileSync(`/proc/self/${file}`, "utf8");
  } catch {
    return ""; // Without /proc there is no telling, and so no locking.
  }
}
