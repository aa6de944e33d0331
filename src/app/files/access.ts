import { closeSync, mkdirSync, openSync, readSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { ByteSink } from "../../base/bytes.js";
import { codeOf, messageOf, UsageError } from "../../base/errors.js";
import type { SeekableFile } from "../../buses/canopen/wire/logs/format.js";
import type { Source } from "../../simulation/motion-file/source.js";

const KEPT_PIECE = 1024 * 1024;

const CAUSES = new Map([
  ["ENOENT", "there is no such file or folder"],
  ["EISDIR", "it is a folder"],
  ["EACCES", "permission is denied"],
]);

export function fileError(verb: "read" | "write", path: string, error: unknown): UsageError {
  return new UsageError(`cannot ${verb} ${path}: ${CAUSES.get(codeOf(error) ?? "") ?? messageOf(error)}`);
}

/** Writes a file, and makes its folder if that is missing. */
export function writeFile(path: string, content: string | Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  } catch (error) {
    throw fileError("write", path, error);
  }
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

/** A file to be read in pieces, and more than once. Its size is known before any of it is read. */
export function openSource(path: string): Source {
  const stats = reading(path, () => statSync(path));
  const source = stats.isFile() && stats.size > 0 ? fileSource(path, stats.size) : pipeSource(path);
  source.read(0, 1); // What cannot be read at all is refused here.
  return source;
}

/** What a logger appends meanwhile is left out. */
export function fileSource(path: string, size: number): SeekableFile {
  const read = (start: number, length: number): Uint8Array => {
    const piece = new Uint8Array(Math.max(0, Math.min(length, size - start)));
    const descriptor = openSync(path, "r");
    try {
      return piece.subarray(0, readSync(descriptor, piece, { position: start }));
    } finally {
      closeSync(descriptor);
    }
  };
  return { size, read: (start, length) => reading(path, () => read(start, length)) };
}

/** A pipe gives its content only once, so that is kept, as far as it was asked for. */
function pipeSource(path: string): Source {
  const descriptor = reading(path, () => openSync(path, "r"));
  const kept: Uint8Array[] = [];
  let ended = false;
  const keepNext = (): void => {
    const piece = new Uint8Array(KEPT_PIECE);
    let length = 0;
    while (!ended && length < piece.length) {
      const size = readSync(descriptor, piece.subarray(length));
      length += size;
      ended = size === 0;
    }
    kept.push(piece.subarray(0, length));
    if (ended) closeSync(descriptor);
  };
  return {
    size: 0,
    read(start, length) {
      const sink = new ByteSink();
      for (let index = Math.floor(start / KEPT_PIECE); index * KEPT_PIECE < start + length; index++) {
        while (!ended && kept.length <= index) reading(path, keepNext);
        const offset = start - index * KEPT_PIECE;
        sink.append(kept[index]?.subarray(Math.max(0, offset), offset + length) ?? new Uint8Array());
      }
      return sink.toBytes();
    },
  };
}

function reading<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw fileError("read", path, error);
  }
}
