/** What a recording of a CAN bus holds, and what a format must offer to be read. */
import type { Packet } from "../../../../capture/packet.js";
import type { RecordFormat } from "../../../../capture/records.js";
import type { Micros } from "../../../../time/clock.js";
import type { Frame } from "../frame.js";

export interface FrameOrigin {
  /** `undefined` in a layout without time stamps. */
  readonly time: Micros | undefined;
  readonly channel: string;
}

/** A CAN XL frame stays text, in `cansend` notation, because nothing here can act on one. */
export type Content = { readonly frame: Frame } | { readonly xl: string };
export type LoggedFrame = FrameOrigin & Content;

/** What `candump -d` says before the first frame that follows a loss. */
export interface Drop {
  readonly channel: string;
  readonly dropped: number;
}

export type LogEntry = LoggedFrame | Drop;

/** candump listens to at most 16 interfaces by name. */
export const MOST_CHANNELS = 64;

/** An unreadable line whose fault is known. */
export interface Refusal {
  readonly cause: string;
}

/** `"blank"` is a line that is not meant to hold anything, and `"event"` one that holds something other than a frame. */
export type LineContent = LogEntry | Refusal | "blank" | "event" | "unreadable";

export interface LineReader {
  read(line: string): LineContent;
  /** For one that must see some lines before it can read the first, until it is `settled`. */
  lookAhead?(lines: readonly string[]): void;
  readonly settled?: boolean;
  /** The file has begun something that it has yet to end, so a last line with no end was cut off. */
  readonly isOpen?: boolean;
}

export interface TextFormat {
  readonly name: string;
  /** By one line. Its reader is then given all, from the first. */
  recognises(line: string): boolean;
  /** @param remark Is told what was taken for granted where the file does not say. */
  reader(remark?: (text: string) => void): LineReader;
  /** Tells a damaged line from a title or a remark (default: each may be damage). */
  mayHideFrames?(unreadable: string): boolean;
}

export interface EntrySink {
  /** Is told what was left out, or taken for granted where the file does not say. */
  remark?(text: string): void;
  entry(entry: LogEntry): void;
  event(): void;
  /** Is offered a captured packet that is no CAN frame. One that it does not take is an event. */
  packet?(packet: Packet): boolean;
}

export type BinaryFormat = RecordFormat<EntrySink>;

export interface SeekableFile {
  readonly size: number;
  read(start: number, length: number): Uint8Array;
}

/** One whose blocks link to each other, so that it cannot be read as a stream. */
export interface LinkedFormat {
  readonly name: string;
  /** What such a file begins with. */
  readonly signatures: readonly string[];
  /** Pauses now and then, so that its entries can be dealt with. Returns whether the file was whole. */
  read(file: SeekableFile, sink: EntrySink): Generator<void, boolean>;
}
