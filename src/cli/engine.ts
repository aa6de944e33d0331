/** Keeps V8's own work out of the way of the nodes' timers. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { systemCallsAreSlow } from "../time/monotonic.js";

/**
 * On a slow host the optimising compiler stalls the node for many periods, and the time goes to the kernel anyway.
 * So does the collection by which V8 shrinks a quiet heap, which it can begin only as an incremental one.
 */
export function suitEngineToHost(): void {
  if (!systemCallsAreSlow()) return;
  for (const flag of ["--no-opt", "--no-maglev", "--no-incremental-marking"]) setFlagsFromString(flag);
}

/** Left alone, what loading has left behind is collected a moment after the boot-up, in one long pause. */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  (runInNewContext("globalThis.gc") as (() => void) | undefined)?.();
}
