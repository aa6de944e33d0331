/** Keeps V8's own work out of the way of the nodes' timers. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Left alone, what loading has left behind is collected a moment after the boot-up, in one long pause. */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  (runInNewContext("globalThis.gc") as (() => void) | undefined)?.();
}
