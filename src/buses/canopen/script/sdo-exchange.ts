/** An SDO transfer as a script makes it: frame by frame, so that it can be sought in a recording too. */
import { byteAt } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import type { Pattern } from "../../../fieldbus/script/pattern.js";
import type { StepContext } from "../../../fieldbus/script/step.js";
import { nodeIdIn } from "../../../fieldbus/script/variables.js";
import type { Micros } from "../../../time/clock.js";
import { BadAnswer, type Transfer } from "../master/sdo-transfer.js";
import { CobId } from "../stack/protocol.js";
import {
  addressedFrame,
  addressIn,
  EXPEDITED,
  expeditedLength,
  initiates,
  mayAnswer,
  Request,
  Response,
  segmentLength,
  SPECIFIER,
} from "../stack/sdo/frames.js";
import { isClassic, type Frame } from "../wire/frame.js";
import { formatFrame, formatId, parseFrame } from "../wire/notation.js";

export async function carryOut<T>(transfer: Transfer<T>, context: StepContext, within: Micros): Promise<T> {
  let step = transfer.next();
  while (!step.done) step = transfer.next(await answerTo(step.value, context, within));
  return step.value;
}

async function answerTo(data: Uint8Array, context: StepContext, within: Micros): Promise<Uint8Array> {
  const nodeId = nodeIdIn(context.variables);
  const request = { id: CobId.sdoRequest + nodeId, data };
  const isRequest = requestMatcher(formatId(request), data);
  const usual = { id: CobId.sdoResponse + nodeId, data: usualAnswer(data) };
  const prefix = `${formatId(usual)}#`;
  const text = initiates(byteAt(data, 0)) ? `${prefix}??${bytesToHex(data.subarray(1, 4))}*` : `${prefix}*`;
  // In a recording the master may have given up, and asked something else of the same object.
  const requestPrefix = `${formatId(request)}#`;
  const isOtherRequest = (frame: string): boolean =>
    !context.isLive &&
    isAbout(data, requestPrefix, frame) &&
    !isRequest(frame) &&
    [data, parseFrame(frame).data].every((each) => initiates(byteAt(each, 0)));
  const heard = await context.exchange(
    patternLike(request, formatFrame(request), isRequest),
    patternLike(usual, text, (frame) => isAbout(data, prefix, frame) || isOtherRequest(frame)),
    within,
  );
  if (isOtherRequest(heard)) throw new BadAnswer("another request for the object came before any answer");
  return parseFrame(heard).data;
}

/** Makes a pattern with a matcher of its own, because the notation cannot tell the frames of a transfer apart. */
function patternLike(frame: Frame, text: string, matches: (frame: string) => boolean): Pattern {
  const example = formatFrame(frame);
  return { example, text, exact: text === example, matches };
}

/** Whether `text` is a classic data frame that begins with `prefix`, and names no object other than the request's. */
function isAbout(request: Uint8Array, prefix: string, text: string): boolean {
  if (!text.startsWith(prefix)) return false;
  const frame = parseFrame(text);
  return isClassic(frame) && !frame.remote && mayAnswer(request, frame.data);
}

function usualAnswer(request: Uint8Array): Uint8Array {
  const specifier = byteAt(request, 0) & SPECIFIER;
  return addressedFrame(
    specifier === Request.download ? Response.download : Response.upload | EXPEDITED,
    addressIn(request),
  );
}

/** Another master's request counts if it says the same, whatever its unused bytes and whether it gives a size. */
function requestMatcher(id: string, request: Uint8Array): (frame: string) => boolean {
  const command = byteAt(request, 0);
  const specifier = command & SPECIFIER;
  const expedited = specifier === Request.download && (command & EXPEDITED) !== 0;
  const used = expedited
    ? 4 + (expeditedLength(command) ?? 4)
    : initiates(command)
      ? 4
      : specifier === Request.downloadSegment
        ? 1 + segmentLength(command)
        : 1;
  const commands = specifier === Request.download ? [command, command & (SPECIFIER | EXPEDITED)] : [command];
  const starts = commands.map(
    (variant) => `${id}#${bytesToHex(Uint8Array.of(variant, ...request.subarray(1, used)))}`,
  );
  return (frame) => starts.some((start) => frame.startsWith(start));
}
