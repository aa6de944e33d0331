import { closeSync, openSync, readSync } from "node:fs";
import { ByteSink } from "../base/bytes.js";
import { codeOf, messageOf, UsageError } from "../base/errors.js";

const CAUSES = new Map([
  ["ENOENT", "there is no such file or folder"],
  ["EISDIR", "it is a folder"],
  ["EACCES", "permission is denied"],
]);

export function fileError(verb: "read" | "write", path: string, error: unknown): UsageError {
  return new UsageError(`cannot ${verb} ${path}: ${CAUSES.get(codeOf(error) ?? "") ?? messageOf(error)}`);
}

/** Stops a little past `limit`, so that the reader can refuse the file without all of it being in memory. */
export function readUpTo(path: string, limit: number): Uint8Array {
  const sink = new ByteSink();
  const chunk = new Uint8Array(256 * 1024);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    for (let size = -1; size !== 0 && sink.length <= limit; sink.append(chunk.subarray(0, size)))
      size = readSync(descriptor, chunk);
  } catch (error) {
    throw fileError("read", path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return sink.toBytes();
}
