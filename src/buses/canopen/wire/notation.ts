import { UsageError } from "../../../base/errors.js";
import { bytesToHex, hex, hexToBytes } from "../../../base/hex.js";
import { expected } from "../../../base/parse.js";
import { formatSeconds, type Micros } from "../../../time/clock.js";
import { FD_FLAGS_MASK, isValid, type Frame } from "./frame.js";

const ERROR_FLAG = 0x20000000;
const NOTATION =
  /^([0-9a-f]{3}|[0-9a-f]{8})#(?:(r)([0-8])?|(?:#([0-9a-f]))?((?:\.?[0-9a-f]{2}){0,64}))(?:_[9a-f])?$/i;

export function formatId(frame: Frame): string {
  if (frame.error) return hex(ERROR_FLAG | frame.id, 8);
  return hex(frame.id, frame.extended ? 8 : 3);
}

/** As `cansend` takes it and `candump -L` prints it: `601#4000100000000000`, `701#R`. */
export function formatFrame(frame: Frame): string {
  if (frame.remote) return `${formatId(frame)}#R${frame.data.length || ""}`;
  const flags = frame.fd ? `#${hex((frame.fdFlags ?? 0) & FD_FLAGS_MASK, 1)}` : "";
  return `${formatId(frame)}#${flags}${bytesToHex(frame.data)}`;
}

export function formatLogLine(time: Micros, channel: string, frame: Frame): string {
  return `(${formatSeconds(time).padStart(17, "0")}) ${channel} ${formatFrame(frame)}`;
}

/** Makes a frame of an identifier as can-utils write it: three digits, or eight for 29 bits and errors. */
export function frameOf(idDigits: string, data: Uint8Array, kind?: "remote" | "fd"): Frame | undefined {
  const id = parseInt(idDigits, 16);
  let frame: Frame = { id, data };
  if (idDigits.length > 3) {
    frame = id >>> 29 === 1 ? { id: id ^ ERROR_FLAG, data, error: true } : { id, data, extended: true };
  }
  if (kind) frame = { ...frame, [kind]: true };
  return isValid(frame) ? frame : undefined;
}

export function fdFrameOf(idDigits: string, data: Uint8Array, fdFlags: number): Frame | undefined {
  const frame = frameOf(idDigits, data, "fd");
  return frame && fdFlags !== 0 ? { ...frame, fdFlags } : frame;
}

export function toFrame(text: string): Frame | undefined {
  const [, id, remote, length, fdFlags, data = ""] = NOTATION.exec(text) ?? [];
  if (id === undefined) return undefined;
  if (remote) return frameOf(id, new Uint8Array(Number(length ?? 0)), "remote");
  const bytes = hexToBytes(data.replaceAll(".", ""));
  return fdFlags ? fdFrameOf(id, bytes, parseInt(fdFlags, 16)) : frameOf(id, bytes);
}

/** Reads a frame in `cansend` notation, and throws a `UsageError` if it is not one. */
export function parseFrame(text: string): Frame {
  const frame = toFrame(text);
  if (!frame) throw expected("a frame such as 601#4000100000000000, 080# or 701#R", text);
  return frame;
}

/** A copy of a user's frame, which may be given in the notation. */
export function checkedFrame(given: unknown): Frame {
  if (typeof given === "string") return parseFrame(given);
  const frame = given as Frame;
  // `from` takes any list, and is several times slower.
  const data =
    frame.data instanceof Uint8Array ? new Uint8Array(frame.data) : Uint8Array.from(frame.data ?? []);
  const copy = { ...frame, data };
  if (!isValid(copy))
    throw new UsageError("expected a frame with an identifier up to 7FFh and up to 8 bytes of data");
  return copy;
}
