/** Keeps V8's own work out of the way of the nodes' timers. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** V8 compiles a function at its first call, which would be in the middle of the first cycle or request. */
export async function compiledInFull<T>(load: () => Promise<T>): Promise<T> {
  setFlagsFromString("--no-lazy");
  return load().finally(() => setFlagsFromString("--lazy"));
}

/** A full collection is either rare and long, or comes now and then in short steps, which suits a tight watchdog. */
export function keepHeapSteady(pauses: "rare" | "short"): void {
  // The young generation would grow by 30 MiB while nodes are made.
  setFlagsFromString("--semi-space-growth-factor=1");
  // V8 also collects a quiet heap to shrink it, but only if it may do so in steps. Compacting is the longest of those.
  setFlagsFromString(pauses === "rare" ? "--no-incremental-marking" : "--no-compact");
  // A collection would wait for helper threads, which a busy machine keeps waiting in turn.
  setFlagsFromString("--no-parallel-scavenge");
  // Code that has not run for a while would have to be compiled again.
  setFlagsFromString("--no-flush-bytecode");
}

/** Else what loading has left behind is collected a moment after the boot-up, in one long pause. */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  (runInNewContext("globalThis.gc") as (() => void) | undefined)?.();
}
