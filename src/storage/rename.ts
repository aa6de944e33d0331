/** On Windows a virus scanner or an indexer holds a new file for a moment, and it cannot be renamed meanwhile. */
import { renameSync } from "node:fs";
import { rename } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf } from "../base/errors.js";

const PAUSES_MS = [5, 10, 20, 40, 80, 160, 320, 320];

export async function renameWithRetries(from: string, to: string): Promise<void> {
  for (let failures = 0; ; failures++) {
    try {
      return await rename(from, to);
    } catch (error) {
      await sleep(pauseOrThrow(error, failures));
    }
  }
}

export function renameWithRetriesSync(from: string, to: string): void {
  const neverNotified = new Int32Array(new SharedArrayBuffer(4));
  for (let failures = 0; ; failures++) {
    try {
      return renameSync(from, to);
    } catch (error) {
      Atomics.wait(neverNotified, 0, 0, pauseOrThrow(error, failures));
    }
  }
}

function pauseOrThrow(error: unknown, earlierFailures: number): number {
  const pauseMs = PAUSES_MS[earlierFailures];
  if (pauseMs === undefined || !["EPERM", "EBUSY", "EACCES"].includes(codeOf(error) ?? "")) throw error;
  return pauseMs;
}
