import { byteAt } from "../../base/bytes.js";
import { bytesToHex } from "../../base/hex.js";
import { toDecimal, toInteger } from "../../base/parse.js";
import { alternatives, plural, readableText } from "../../base/text.js";
import { describeAbort } from "../../buses/canopen/stack/abort.js";
import {
  isNumeric,
  sameValue,
  visibleString,
  type DataType,
} from "../../buses/canopen/stack/dictionary/data-types.js";
import { CobId } from "../../buses/canopen/stack/protocol.js";
import {
  BadAnswer,
  download,
  Refusal,
  upload,
  type Transfer,
} from "../../buses/canopen/master/sdo-transfer.js";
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
} from "../../buses/canopen/stack/sdo/frames.js";
import { describeValue } from "../../buses/canopen/trace/vocabulary.js";
import { isClassic } from "../../buses/canopen/wire/frame.js";
import { formatFrame, formatId, parseFrame } from "../../buses/canopen/wire/notation.js";
import type { Micros } from "../../time/clock.js";
import { variable } from "../syntax/pattern.js";
import { unquoted, type Action, type Expectation, type Scope } from "../syntax/steps.js";
import { patternLike, StepFailure, type Conversation } from "./conversation.js";

export async function runSdo(
  action: Action & { kind: "read" | "write" },
  conversation: Conversation,
  scope: Scope,
  within: Micros,
): Promise<void> {
  const { address, aborts } = action;
  const exchange = exchangeOver(conversation, variable("$NODEID", scope.variables)[0] ?? 0, within);
  const fail = (message: string): StepFailure =>
    new StepFailure(message, { offendingFrame: conversation.latest });
  const wanted = aborts && (aborts.length > 0 ? alternatives(aborts.map(describeAbort)) : "an abort");
  let bytes: Uint8Array | undefined;
  try {
    if (action.kind === "read") bytes = await carryOut(upload(address), exchange);
    else
      await carryOut(
        download(
          address,
          typeof action.value === "string" ? variable(action.value, scope.variables) : action.value,
        ),
        exchange,
      );
  } catch (error) {
    if (error instanceof BadAnswer) throw fail(error.message);
    if (!(error instanceof Refusal)) throw error;
    if (aborts && (aborts.length === 0 || aborts.includes(error.code))) return;
    throw fail(`expected ${wanted ?? "success"}, got ${describeAbort(error.code)}`);
  }
  if (wanted) throw fail(`expected ${wanted}, but the ${action.kind} succeeded`);
  if (action.kind !== "read" || !bytes) return;
  const { gives, keepAs } = action;
  const type =
    gives && "value" in gives && gives.value.startsWith('"')
      ? visibleString
      : scope.vocabulary.typeFor(address, bytes.length);
  if (gives && "value" in gives && gives.mask && BigInt.asUintN(8 * bytes.length, gives.mask) === 0n)
    throw fail(`the mask selects no bit of the ${plural(bytes.length, "byte")} that came`);
  if (gives && !meets(gives, type, bytes, scope)) {
    throw fail(
      `expected ${describeExpectation(gives, scope)}, got ${describeValue(type, type.decode(bytes))}`,
    );
  }
  if (keepAs) scope.variables.set(keepAs, bytes);
}

/** Sends a request and returns the server's answer. */
type Exchange = (request: Uint8Array) => Promise<Uint8Array>;

async function carryOut<T>(transfer: Transfer<T>, exchange: Exchange): Promise<T> {
  let step = transfer.next();
  while (!step.done) step = transfer.next(await exchange(step.value));
  return step.value;
}

function exchangeOver(conversation: Conversation, nodeId: number, within: Micros): Exchange {
  return async (data) => {
    const request = { id: CobId.sdoRequest + nodeId, data };
    const isRequest = requestMatcher(formatId(request), data);
    await conversation.send(request, patternLike(request, formatFrame(request), isRequest), undefined);
    const usual = { id: CobId.sdoResponse + nodeId, data: usualAnswer(data) };
    const prefix = `${formatId(usual)}#`;
    const text = initiates(byteAt(data, 0)) ? `${prefix}??${bytesToHex(data.subarray(1, 4))}*` : `${prefix}*`;
    const isAnswer = (frame: string): boolean => isAbout(data, prefix, frame);
    // In a recording the master may have given up, and asked something else of the same object.
    const requestPrefix = `${formatId(request)}#`;
    const isOtherRequest = (frame: string): boolean =>
      !conversation.session.live &&
      isAbout(data, requestPrefix, frame) &&
      !isRequest(frame) &&
      [data, parseFrame(frame).data].every((each) => initiates(byteAt(each, 0)));
    const ends = (frame: string): boolean => isAnswer(frame) || isOtherRequest(frame);
    const heard = await conversation.expectAnswer(patternLike(usual, text, ends), within);
    if (isOtherRequest(heard.text))
      throw new BadAnswer("another request for the object came before any answer");
    return parseFrame(heard.text).data;
  };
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

function meets(gives: Expectation, type: DataType, bytes: Uint8Array, { variables }: Scope): boolean {
  const value = type.decode(bytes);
  if ("range" in gives) return isNumeric(value) && value >= gives.range[0] && value <= gives.range[1];
  if (gives.value.startsWith("$"))
    return sameValue(masked(bytes, gives.mask), masked(variable(gives.value, variables), gives.mask));
  if (typeof value === "string") return readableText(value) === unquoted(gives.value);
  if (!isNumeric(value)) return false;
  if (type.kind === "real") return value === type.decode(type.encode(toDecimal(gives.value) ?? NaN));
  // A signed entry equals both its number and its bits.
  const readings = [BigInt(value), BigInt.asUintN(8 * bytes.length, BigInt(value))];
  return readings.some((reading) => (reading & (gives.mask ?? -1n)) === toInteger(gives.value));
}

function masked(bytes: Uint8Array, mask: bigint | undefined): Uint8Array {
  return mask === undefined ? bytes : bytes.map((byte, i) => byte & Number((mask >> BigInt(8 * i)) & 0xffn));
}

function describeExpectation(gives: Expectation, { variables }: Scope): string {
  if ("range" in gives) return `a value from ${gives.range.join(" to ")}`;
  if (gives.value.startsWith("$"))
    return `${gives.value} (bytes ${bytesToHex(variable(gives.value, variables).subarray(0, 32))})`;
  return gives.mask === undefined
    ? gives.value
    : `${gives.value} under the mask 0x${gives.mask.toString(16)}`;
}
