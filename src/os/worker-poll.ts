import type { Libc } from "./libc.js";

const [POLLIN, POLLERR] = [0x1, 0x8];
const INTERVAL_MS = 1;

/**
 * Takes the place of `Libc.watch` in a worker, where that would end the whole process: `koffi` aborts if it calls
 * back into a worker that is being terminated, and is unloaded before the event loop has closed its handles.
 * Returns how to stop.
 */
export function pollInWorker(libc: Libc, descriptor: number, ready: (status: number) => void): () => void {
  // A `struct pollfd`, whose last 16 bits take the events that have come.
  const entry = new Int32Array(new ArrayBuffer(8));
  entry.set([descriptor, POLLIN]);
  let again: NodeJS.Immediate | undefined;
  const look = (): void => {
    clearImmediate(again);
    if (libc.poll(entry, 1, 0) <= 0) return;
    // A burst is read at full speed.
    again = setImmediate(look);
    ready(((entry[1] ?? 0) >>> 16) & POLLERR ? -1 : 0);
  };
  const interval = setInterval(look, INTERVAL_MS);
  return () => {
    clearInterval(interval);
    clearImmediate(again);
  };
}
