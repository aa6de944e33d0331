/** What the formats have in common: their numbers, their times, and the frames that are made of them. */
import { MILLISECOND, SECOND, type Micros } from "../../../../time/clock.js";
import { isValid, MAX_CLASSIC_LENGTH, MAX_FD_LENGTH, type Frame } from "../frame.js";
import type { LoggedFrame } from "./format.js";

/** Other tools do not say what kind of error it was. In SocketCAN's words it is a bus error. */
export const BUS_ERROR: Frame = { id: 0x80, data: new Uint8Array(8), error: true };
export const FdFlag = { bitRateSwitch: 1, errorState: 2 };
const FD_LENGTHS = [12, 16, 20, 24, 32, 48, 64];

export interface FrameKind {
  readonly extended: boolean;
  readonly remote?: boolean;
  readonly fd?: boolean;
  readonly fdFlags?: number;
}

export const lengthOfCode = (code: number, fd: boolean): number =>
  !(code > 8) ? code : fd ? (FD_LENGTHS[code - 9] ?? NaN) : 8;
export const fdFlagsOf = (switches: unknown, isPassive: unknown): number =>
  (switches ? FdFlag.bitRateSwitch : 0) | (isPassive ? FdFlag.errorState : 0);

/** `undefined` for what can be no frame. Of a remote frame's data only the length counts. */
export function frameFrom(
  id: number,
  data: Uint8Array | undefined,
  { extended, remote, fd, fdFlags }: FrameKind,
): Frame | undefined {
  if (!data) return undefined;
  let frame: Frame = extended ? { id, data, extended } : { id, data };
  if (remote) frame = { ...frame, remote };
  else if (fd) frame = fdFlags ? { ...frame, fd, fdFlags } : { ...frame, fd };
  return isValid(frame) ? frame : undefined;
}

export function requested(length: number): Uint8Array | undefined {
  return length >= 0 ? new Uint8Array(Math.min(length, MAX_CLASSIC_LENGTH)) : undefined;
}

/** Gives NaN unless the whole text is digits. */
export function wholeIn(text: string | undefined, base: number): number {
  if (!text || text.length > 16) return NaN;
  let value = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    const letter = (code | 0x20) - 0x61;
    const digit = code >= 0x30 && code <= 0x39 ? code - 0x30 : letter >= 0 ? letter + 10 : base;
    if (digit >= base) return NaN;
    value = value * base + digit;
  }
  return value;
}

export function bytesIn(
  words: readonly string[],
  first: number,
  count: number,
  base = 16,
): Uint8Array | undefined {
  if (!(count <= MAX_FD_LENGTH && first + count <= words.length)) return undefined;
  const data = new Uint8Array(count);
  for (let i = 0; i < count; i++) {
    const word = words[first + i];
    const byte = wholeIn(word, base);
    // One hexadecimal digit is a byte that was cut in half.
    if (!(byte <= 0xff) || (base === 16 && word?.length === 1 && first + i === words.length - 1))
      return undefined;
    data[i] = byte;
  }
  return data;
}

/** A decimal number of `unit`, with a point or a comma. */
export function timeIn(text: string | undefined, unit: Micros): Micros {
  const value = text ? Number(text.includes(",") ? text.replace(",", ".") : text) : NaN;
  return Math.abs(value * unit) < 2 ** 53 ? Math.round(value * unit) : NaN;
}

/** The tools write the wall clock of their PC, and no zone. It is taken to be this machine's. 0 if it is no date. */
export function localTime([
  year = 0,
  month = 0,
  day = 0,
  hours = 0,
  minutes = 0,
  seconds = 0,
]: readonly number[]): Micros {
  const time =
    new Date(year, month - 1, day, hours, minutes).getTime() * MILLISECOND + Math.round(seconds * SECOND);
  return year >= 1970 && time > 0 ? time : 0;
}

/** The same for a wall clock that is counted from 1970. */
export function fromWallClock(wall: Micros): Micros {
  return wall + new Date(wall / MILLISECOND).getTimezoneOffset() * 60 * SECOND;
}

export function logged(time: Micros, channel: string, frame: Frame | undefined): LoggedFrame | "unreadable" {
  return frame && time >= 0 ? { time, channel, frame } : "unreadable";
}

export const wordsOf = (line: string): string[] => line.trim().split(/\s+/);

/** A copy, with zeros for what lies beyond the end. For so few bytes a loop is quicker than a view. */
export function dataAt(bytes: Uint8Array, start: number, length: number): Uint8Array {
  const data = new Uint8Array(length);
  for (let i = 0; i < length; i++) data[i] = bytes[start + i] ?? 0;
  return data;
}
