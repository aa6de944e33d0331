import { createGunzip } from "node:zlib";
import { readBigEndian } from "../base/bytes.js";
import { codeOf, UsageError } from "../base/errors.js";

export const isGzip = (start: Uint8Array): boolean => readBigEndian(start, 0, 2) === 0x1f8b;

/** Unpacks what is gzipped, and passes on anything else. A stream that ends too early gives what it has, and then "cut". */
export async function* unzipped(pieces: AsyncGenerator<Buffer>): AsyncGenerator<Buffer | "cut"> {
  const head: Buffer[] = [];
  for (let size = 0; size < 2; size += head.at(-1)?.length ?? 0) {
    const next = await pieces.next();
    if (next.done) break;
    head.push(next.value);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield* head;
    yield* pieces;
  }
  yield* isGzip(Buffer.concat(head)) ? gunzipped(all()) : all();
}

/** The stream is driven by hand, because a pipeline that fails discards what it has unpacked and not yet handed on. */
async function* gunzipped(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer | "cut"> {
  const gunzip = createGunzip({ chunkSize: 64 * 1024 });
  const unpacked: Buffer[] = [];
  const ended = new Promise<Error | void>((resolve) => gunzip.on("error", resolve).on("end", resolve));
  let failed: (reason?: unknown) => void = () => {};
  gunzip.on("data", (piece: Buffer) => unpacked.push(piece)).on("close", () => failed());
  for await (const piece of pieces) {
    // At most a thousand times as much comes out as goes in.
    for (let at = 0; at < piece.length && !gunzip.destroyed; at += 16 * 1024) {
      await new Promise((resolve) => {
        // A write that fails never calls back.
        failed = resolve;
        gunzip.write(piece.subarray(at, at + 16 * 1024), resolve);
      });
      yield* unpacked.splice(0);
    }
  }
  gunzip.end();
  const error = await ended;
  yield* unpacked;
  if (codeOf(error) === "Z_BUF_ERROR") yield "cut";
  else if (error) throw new UsageError(`it cannot be unpacked: ${error.message}`);
}
