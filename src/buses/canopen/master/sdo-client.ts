/** Expedited and segmented transfers from the master's side, for test scripts and the panel. */
import { byteAt, ByteSink, readUint } from "../../../base/bytes.js";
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

/** Sends a request and returns the server's answer. */
export type Exchange = (request: Uint8Array) => Promise<Uint8Array>;

/** The server refused. */
export class Refusal extends Error {
  constructor(readonly code: number) {
    super("refused");
  }
}

/** The server broke the protocol. */
export class BadAnswer extends Error {}

export async function upload(exchange: Exchange, address: Address): Promise<Uint8Array> {
  const first = await ask(exchange, addressedFrame(Request.upload, address), Response.upload);
  const command = byteAt(first, 0);
  if (command & EXPEDITED) return first.slice(4, 4 + (expeditedLength(command) ?? EXPEDITED_SIZE));
  const size = command & SIZE_GIVEN ? readUint(first, 4, 4) : undefined;
  const sink = new ByteSink();
  for (let toggle = 0, last = false; !last; toggle ^= TOGGLE) {
    const segment = await ask(
      exchange,
      payloadFrame(Request.uploadSegment | toggle),
      Response.uploadSegment,
      toggle,
    );
    last = (byteAt(segment, 0) & LAST_SEGMENT) !== 0;
    if (!last && segmentPayload(segment).length === 0) throw new BadAnswer("a segment is empty");
    sink.append(segmentPayload(segment));
    if (sink.length > Math.min(size ?? Infinity, LARGEST_UPLOAD))
      throw new BadAnswer("there is more data than announced, or than 16 MiB");
  }
  if (sink.length < (size ?? 0)) throw new BadAnswer(`${size} bytes were announced, and ${sink.length} came`);
  return sink.toBytes();
}

export async function download(exchange: Exchange, address: Address, bytes: Uint8Array): Promise<void> {
  const expedited = fitsExpedited(bytes);
  await ask(exchange, initiateFrame(Request.download, address, bytes, expedited), Response.download);
  if (expedited) return;
  for (
    let offset = 0, toggle = 0;
    offset === 0 || offset < bytes.length;
    offset += SEGMENT_SIZE, toggle ^= TOGGLE
  ) {
    await ask(exchange, segmentFrame(bytes, offset, toggle), Response.downloadSegment, toggle);
  }
}

async function ask(
  exchange: Exchange,
  request: Uint8Array,
  specifier: number,
  toggle?: number,
): Promise<Uint8Array> {
  const answer = await exchange(request);
  const command = byteAt(answer, 0);
  if (answer.length !== 8) throw new BadAnswer("the answer is not 8 bytes long");
  if (command === Response.abort) throw new Refusal(readUint(answer, 4, 4));
  if ((command & SPECIFIER) !== specifier) throw new BadAnswer("the answer has the wrong command");
  if (toggle !== undefined && (command & TOGGLE) !== toggle)
    throw new BadAnswer("the answer has the wrong toggle bit");
  return answer;
}
