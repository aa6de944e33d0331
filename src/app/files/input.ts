import { createReadStream, fstatSync, statSync } from "node:fs";
import { fileError } from "./access.js";

/** The pieces of a file, or of stdin for "-", as they come. */
export async function* piecesOf(path: string, size?: number): AsyncGenerator<Buffer> {
  try {
    yield* (
      path === "-" ? process.stdin : createReadStream(path, { highWaterMark: size })
    ) as AsyncIterable<Buffer>;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** `undefined` for what is no plain file. */
export function sizeOfFile(path: string): number | undefined {
  try {
    const stats = path === "-" ? fstatSync(0) : statSync(path);
    return stats.isFile() ? stats.size : undefined;
  } catch {
    return undefined; // Reading it will name the cause.
  }
}
