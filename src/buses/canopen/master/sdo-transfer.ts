/** The client's side of expedited and segmented transfers (CiA 301, 7.2.4.3). It knows neither wire nor time. */
import { byteAt, ByteSink, readUint } from "../../../base/bytes.js";
import type { AbortName } from "../stack/abort.js";
import type { Address } from "../stack/dictionary/address.js";
import {
  addressedFrame,
  EXPEDITED,
  EXPEDITED_SIZE,
  expeditedLength,
  fitsExpedited,
  initiateFrame,
  LAST_SEGMENT,
  payloadFrame,
  Request,
  Response,
  SEGMENT_SIZE,
  segmentFrame,
  segmentPayload,
  SIZE_GIVEN,
  SPECIFIER,
  TOGGLE,
} from "../stack/sdo/frames.js";

const LARGEST_UPLOAD = 16 * 1024 * 1024;

/** It yields each request, and is given the server's answer. */
export type Transfer<T = void> = Generator<Uint8Array, T, Uint8Array>;

/** The server refused. */
export class Refusal extends Error {
  constructor(readonly code: number) {
    super("refused");
  }
}

/** The server broke the protocol. `abort` is what a client then tells it. */
export class BadAnswer extends Error {
  constructor(
    message: string,
    readonly abort: AbortName = "general",
  ) {
    super(message);
  }
}

export interface UploadSize {
  /** That of the entry's type, for an expedited answer that gives none. */
  readonly usual?: number;
  readonly largest?: number;
}

export function* upload(
  address: Address,
  { usual = EXPEDITED_SIZE, largest = LARGEST_UPLOAD }: UploadSize = {},
): Transfer<Uint8Array> {
  const first = yield* ask(addressedFrame(Request.upload, address), Response.upload);
  const command = byteAt(first, 0);
  if (command & EXPEDITED) return first.slice(4, 4 + (expeditedLength(command) ?? usual));
  const size = command & SIZE_GIVEN ? readUint(first, 4, 4) : undefined;
  const sink = new ByteSink();
  for (let toggle = 0, last = false; !last; toggle ^= TOGGLE) {
    const segment = yield* ask(payloadFrame(Request.uploadSegment | toggle), Response.uploadSegment, toggle);
    last = (byteAt(segment, 0) & LAST_SEGMENT) !== 0;
    if (!last && segmentPayload(segment).length === 0) throw new BadAnswer("a segment is empty");
    sink.append(segmentPayload(segment));
    if (sink.length > (size ?? Infinity))
      throw new BadAnswer("there is more data than announced", "too-long");
    if (sink.length > largest) throw new BadAnswer(`there are more than ${largest} bytes`, "out-of-memory");
  }
  if (sink.length < (size ?? 0))
    throw new BadAnswer(`${size} bytes were announced, and ${sink.length} came`, "too-short");
  return sink.toBytes();
}

export function* download(address: Address, bytes: Uint8Array): Transfer {
  const expedited = fitsExpedited(bytes);
  yield* ask(initiateFrame(Request.download, address, bytes, expedited), Response.download);
  if (expedited) return;
  for (
    let offset = 0, toggle = 0;
    offset === 0 || offset < bytes.length;
    offset += SEGMENT_SIZE, toggle ^= TOGGLE
  ) {
    yield* ask(segmentFrame(bytes, offset, toggle), Response.downloadSegment, toggle);
  }
}

function* ask(request: Uint8Array, specifier: number, toggle?: number): Transfer<Uint8Array> {
  const answer = yield request;
  const command = byteAt(answer, 0);
  if (answer.length !== 8) throw new BadAnswer("the answer is not 8 bytes long");
  if (command === Response.abort) throw new Refusal(readUint(answer, 4, 4));
  if ((command & SPECIFIER) !== specifier)
    throw new BadAnswer("the answer has the wrong command", "unknown-command");
  if (toggle !== undefined && (command & TOGGLE) !== toggle)
    throw new BadAnswer("the answer has the wrong toggle bit", "toggle");
  return answer;
}
