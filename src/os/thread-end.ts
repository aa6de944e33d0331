/**
 * What a thread must not leave behind. A worker that is terminated runs no more JavaScript, so it hands
 * a function of the C library to Node's own cleanup, which runs however the worker ends.
 */
import { unlinkSync } from "node:fs";
import { isMainThread } from "node:worker_threads";
import { loadCleanup, type Cleanup } from "./libc.js";

type Withdraw = () => void;

/** This is RTLD_DEFAULT. */
const DEFAULT_SCOPE = process.platform === "darwin" ? -2 : 0;

const atExit = new Set<() => void>();

/** Only a worker needs this, as the system closes the main thread's descriptors. */
export function closeAtThreadEnd(descriptor: number): Withdraw {
  const cleanup = cleanupOfWorker();
  return cleanup ? callAtEnd(cleanup, "close", descriptor) : () => {};
}

/** Returns a function that removes it earlier. Only a worker that is terminated cannot ask `isOurs` first. */
export function removeAtThreadEnd(path: string, isOurs: () => boolean): () => void {
  const cleanup = cleanupOfWorker();
  const copy = cleanup?.strdup(path) ?? 0;
  const withdraw = cleanup && callAtEnd(cleanup, "unlink", copy);
  const remove = (): void => {
    if (!atExit.delete(remove)) return;
    if (atExit.size === 0) process.off("exit", runAtExit);
    withdraw?.();
    cleanup?.free(copy);
    if (isOurs()) unlinkSync(path);
  };
  if (atExit.add(remove).size === 1) process.on("exit", runAtExit);
  return remove;
}

function runAtExit(): void {
  for (const action of atExit) action();
}

function cleanupOfWorker(): Cleanup | undefined {
  return isMainThread ? undefined : loadCleanup();
}

function callAtEnd(cleanup: Cleanup, name: "close" | "unlink", argument: number | bigint): Withdraw {
  const hook = [cleanup.currentIsolate(), cleanup.dlsym(DEFAULT_SCOPE, name), argument] as const;
  cleanup.addHook(...hook);
  return () => cleanup.removeHook(...hook);
}
