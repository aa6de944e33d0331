/** Keeps V8's own work out of the way of the nodes' timers. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/**
 * Left alone, V8 grows its young generation to 48 MiB while nodes are made. Some seconds later it shrinks the
 * quiet heap in a pause of many periods, which it can begin only as an incremental collection.
 */
export function keepHeapSteady(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--no-incremental-marking");
}

/** Else what loading has left behind is collected a moment after the boot-up, in one long pause. */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  (runInNewContext("globalThis.gc") as (() => void) | undefined)?.();
}
