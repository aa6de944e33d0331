import type { Micros } from "../../../../time/clock.js";
import type { Frame } from "../frame.js";

/** The other end has broken the protocol, so the connection must end. */
export class PeerError extends Error {}

/** What one end of a connection can do. */
export interface Link {
  write(text: string): void;
  /** `stamp` is the Unix time that the peer gave it. */
  deliver(frame: Frame, stamp?: Micros): void;
  /** Lets the bus's traffic flow to the peer. It is held back for `pauseMs`, or until the peer speaks. */
  open(pauseMs?: number): void;
  shut(): void;
  /** Tells the user of a message that was not acted on. The conversation goes on. */
  report?(message: string, cause: string): void;
}

export const TICK_MS = 50;

/** One end of one connection. It does no I/O of its own. */
export interface ProtocolEnd {
  /** Throws a `PeerError` on an endless message, or if the handshake fails. */
  receive(text: string): void;
  /** Called every `TICK_MS` of a handshake in which silence is an answer too. It may throw as `receive` does. */
  tick?(): void;
  /** The empty string for a frame that the protocol cannot carry. */
  encode(frame: Frame, unixTime: Micros): string;
}

export interface Protocol {
  readonly name: "socketcand" | "slcan";
  serve(link: Link): ProtocolEnd;
  /** `bitRate` is in kbit/s, and is given only if the user named one. */
  join(link: Link, channel: string, bitRate?: number): ProtocolEnd;
}

export const LONGEST_MESSAGE = 256;

/** Cuts a stream into messages, however TCP has cut it into chunks. */
export class MessageSplitter {
  private rest = "";

  constructor(
    private readonly terminator: string | RegExp,
    private readonly limitFor: (message: string) => number = () => LONGEST_MESSAGE,
  ) {}

  get unfinished(): string {
    return this.rest;
  }

  push(text: string, handle: (message: string) => void): void {
    const messages = (this.rest + text).split(this.terminator);
    this.rest = (messages.pop() ?? "").trimStart();
    for (const message of messages) handle(this.limited(message.trim()));
    this.limited(this.rest);
  }

  private limited(message: string): string {
    const limit = this.limitFor(message);
    if (message.length > limit) throw new PeerError(`a message is longer than ${limit} bytes`);
    return message;
  }
}
