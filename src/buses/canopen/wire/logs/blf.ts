/** Vector's binary log: objects, packed into containers with no regard for their ends. */

import { constants, inflateSync } from "node:zlib";
import { byteAt } from "../../../../base/bytes.js";
import { codeOf, messageOf, UsageError } from "../../../../base/errors.js";
import { sequence } from "../../../../base/math.js";
import type { Micros } from "../../../../time/clock.js";
import { MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_FD_LENGTH, MAX_STANDARD_ID, type Frame } from "../frame.js";
import { BUS_ERROR, dataAt, fdFlagsOf, frameFrom, localTime, requested } from "./fields.js";
import { checkBlockSize, LARGEST_BLOCK, type RecordReader } from "../../../../capture/records.js";
import type { BinaryFormat, EntrySink } from "./format.js";

const [FILE_SIGNATURE, OBJECT_SIGNATURE] = [0x4c4f_4747, 0x4c4f_424a];
const Type = {
  message: 1,
  error: 2,
  container: 10,
  errorExtended: 73,
  message2: 86,
  fdMessage: 100,
  fdMessage64: 101,
  fdError64: 104,
};
const Size = { leastHeader: 72, objectBase: 16, objectHeader: 32, containerHeader: 32 };
const Packing = { none: 0, zlib: 2 };
const TENS_OF_MICROSECONDS = 1;
/** Objects are padded by up to three bytes, by a rule that differs from type to type. */
const MOST_PADDING = 7;

class BlfReader implements RecordReader {
  private start: Micros | undefined;
  /** What the header promises, less what has come. */
  private missing = 0;
  /** The start of an object that goes on in the next container. */
  private tail: Buffer = Buffer.alloc(0);

  constructor(private readonly sink: EntrySink) {}

  read(bytes: Buffer): number {
    const used = this.start === undefined ? this.header(bytes) : this.objects(bytes, false);
    this.missing -= used;
    return used;
  }

  finish(rest: Buffer): boolean {
    const at = nextObject(rest, 0);
    if (
      this.start !== undefined &&
      at + Size.containerHeader < rest.length &&
      rest.readUInt32LE(at + 12) === Type.container
    )
      this.container(rest.subarray(at));
    return Math.max(rest.length, this.tail.length, this.missing) <= MOST_PADDING && this.start !== undefined;
  }

  private header(bytes: Buffer): number {
    const size = bytes.length < Size.leastHeader ? Infinity : bytes.readUInt32LE(4);
    if (size < Infinity) checkBlockSize(size, Size.leastHeader);
    if (bytes.length < size) return 0;
    const [year = 0, month = 0, , day = 0, hours = 0, minutes = 0, seconds = 0, milliseconds = 0] = sequence(
      0,
      7,
    ).map((i) => bytes.readUInt16LE(40 + 2 * i));
    this.start = localTime([year, month, day, hours, minutes, seconds + milliseconds / 1000]);
    this.missing = Number(bytes.readBigUInt64LE(16));
    return size;
  }

  /** Outside a container it stops after one, so that what that unpacks to is dealt with before the next. */
  private objects(bytes: Buffer, isUnpacked: boolean): number {
    for (let end = 0; ;) {
      const at = nextObject(bytes, end);
      if (at + Size.objectBase > bytes.length) return end;
      const [size, type] = [bytes.readUInt32LE(at + 8), bytes.readUInt32LE(at + 12)];
      checkBlockSize(size, Size.objectBase);
      if (at + size > bytes.length) return end;
      end = at + size;
      if (type !== Type.container || isUnpacked) this.object(bytes, at, size, type);
      else {
        this.container(bytes.subarray(at, end));
        return end;
      }
    }
  }

  private container(bytes: Buffer): void {
    checkBlockSize(bytes.length, Size.containerHeader);
    const unpacked = unpack(bytes.readUInt16LE(Size.objectBase), bytes.subarray(Size.containerHeader));
    const all = this.tail.length > 0 ? Buffer.concat([this.tail, unpacked]) : unpacked;
    this.tail = all.subarray(this.objects(all, true));
  }

  private object(bytes: Buffer, at: number, size: number, type: number): void {
    const layout = LAYOUTS.get(type);
    if (!layout) return this.sink.event();
    const body = at + bytes.readUInt16LE(at + 4);
    const frame =
      body >= at + Size.objectHeader && body + layout.least <= at + size
        ? layout.frame(bytes, body, at, at + size)
        : undefined;
    if (!frame) throw new UsageError(`an object of type ${type} holds no sound frame`);
    const stamp = bytes.readUInt32LE(at + 24) + 2 ** 32 * bytes.readUInt32LE(at + 28);
    const offset =
      bytes.readUInt32LE(at + 16) === TENS_OF_MICROSECONDS ? 10 * stamp : Math.round(stamp / 1000);
    this.sink.entry({
      time: (this.start ?? 0) + offset,
      channel: `${bytes.readUIntLE(body, layout.channelSize)}`,
      frame,
    });
  }
}

interface Layout {
  /** The bytes that its body must have. */
  readonly least: number;
  readonly channelSize: number;
  frame(bytes: Buffer, body: number, start: number, end: number): Frame | undefined;
}

const message: Layout = {
  least: 16,
  channelSize: 2,
  frame: (bytes, body) =>
    messageAt(
      bytes,
      body + 4,
      dataAt(bytes, body + 8, Math.min(byteAt(bytes, body + 3), 8)),
      byteAt(bytes, body + 2) >= 0x80,
    ),
};
const error: Layout = { least: 2, channelSize: 2, frame: () => BUS_ERROR };
const fdMessage: Layout = {
  least: 84,
  channelSize: 2,
  frame(bytes, body) {
    const [flags, remote] = [byteAt(bytes, body + 13), byteAt(bytes, body + 2) >= 0x80];
    const data = remote
      ? requested(byteAt(bytes, body + 3))
      : dataAt(bytes, body + 20, Math.min(byteAt(bytes, body + 14), MAX_FD_LENGTH));
    return messageAt(bytes, body + 4, data, remote, flags & 1 ? fdFlagsOf(flags & 2, flags & 4) : undefined);
  },
};
const fdMessage64: Layout = {
  least: 40,
  channelSize: 1,
  frame(bytes, body, start, end) {
    const [flags, extension] = [bytes.readUInt32LE(body + 12), byteAt(bytes, body + 35)];
    const remote = (flags & 0x10) !== 0;
    // It may hold fewer bytes than it counts. Vector's own reader fills up with zeros.
    const data = remote
      ? requested(byteAt(bytes, body + 1))
      : dataAt(
          bytes.subarray(0, extension ? Math.min(start + extension, end) : end),
          body + 40,
          byteAt(bytes, body + 2),
        );
    return messageAt(
      bytes,
      body + 4,
      data,
      remote,
      flags & 0x1000 ? fdFlagsOf(flags & 0x2000, flags & 0x4000) : undefined,
    );
  },
};
const LAYOUTS = new Map([
  [Type.message, message],
  [Type.message2, message],
  [Type.error, error],
  [Type.errorExtended, error],
  [Type.fdError64, { ...error, channelSize: 1 }],
  [Type.fdMessage, fdMessage],
  [Type.fdMessage64, fdMessage64],
]);

function messageAt(
  bytes: Buffer,
  idAt: number,
  data: Uint8Array | undefined,
  remote: boolean,
  fdFlags?: number,
): Frame | undefined {
  const id = bytes.readUInt32LE(idAt);
  const fd = fdFlags !== undefined || (data?.length ?? 0) > MAX_CLASSIC_LENGTH;
  // Bit 31 marks a long identifier. Some writers leave it out.
  const kind = { extended: id > MAX_STANDARD_ID, remote, fd, fdFlags };
  return frameFrom(id & MAX_EXTENDED_ID, remote && data ? requested(data.length) : data, kind);
}

/** Where it begins, behind the padding; or the end, where too little is left to tell. */
function nextObject(bytes: Buffer, from: number): number {
  for (let at = from; at <= from + MOST_PADDING; at++) {
    if (at + 4 > bytes.length) return bytes.length;
    if (bytes.readUInt32BE(at) === OBJECT_SIGNATURE) return at;
  }
  throw new UsageError("no object begins where the one before has ended");
}

/** Also what there is of a container that was cut off. */
function unpack(packing: number, packed: Buffer): Buffer {
  if (packing === Packing.none) return packed;
  if (packing !== Packing.zlib)
    throw new UsageError(`a container is packed by method ${packing}, expected 0 or 2`);
  try {
    return inflateSync(packed, {
      maxOutputLength: LARGEST_BLOCK,
      finishFlush: constants.Z_SYNC_FLUSH,
      chunkSize: 256 * 1024,
    });
  } catch (cause) {
    throw new UsageError(
      codeOf(cause) === "ERR_BUFFER_TOO_LARGE"
        ? `a container unpacks to more than the limit of ${LARGEST_BLOCK / 2 ** 20} MiB`
        : `a container cannot be unpacked: ${messageOf(cause)}`,
    );
  }
}

export const blf: BinaryFormat = {
  name: "Vector .blf",
  magics: [FILE_SIGNATURE],
  reader: (sink) => new BlfReader(sink),
};
