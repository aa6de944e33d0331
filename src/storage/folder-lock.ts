import { once } from "node:events";
import { closeSync, constants, openSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { codeOf, UsageError } from "../base/errors.js";

/** Makes `open` take an exclusive lock on macOS and the BSDs. Node has no name for it. */
const O_EXLOCK = 0x20;

/**
 * Claims a folder for this process, and returns a function that releases it. The claim is held by the kernel
 * and not in a file, so it works on a read-only disk and cannot outlive a process that was killed.
 */
export async function lockFolder(path: string): Promise<() => void> {
  try {
    return process.platform === "linux" || process.platform === "win32"
      ? await holdName(path)
      : holdOpen(path);
  } catch (error) {
    if (codeOf(error) !== "EADDRINUSE" && codeOf(error) !== "EAGAIN") throw error;
    throw new UsageError(
      `${path} is in use by another running vencoder; stop that one, or use another --state folder`,
    );
  }
}

async function holdName(path: string): Promise<() => void> {
  const { dev, ino } = statSync(path, { bigint: true });
  const namespace = process.platform === "linux" ? "\0" : "\\\\.\\pipe\\";
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(`${namespace}vencoder-state-${dev}-${ino}`), "listening");
  return () => server.close();
}

function holdOpen(path: string): () => void {
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
  return () => closeSync(descriptor);
}
