import type { Micros } from "../../time/clock.js";
import type { Frame } from "../frame.js";

/** The other end broke the protocol. */
export class PeerError extends Error {}

/** What one end of a connection can do. */
export interface Wire {
  write(text: string): void;
  deliver(frame: Frame): void;
  /** Lets the bus's traffic flow to the peer. It is held back for `pauseMs`, or until the peer speaks. */
  open(pauseMs?: number): void;
  shut(): void;
}

/** One end of one connection. It does no I/O of its own. */
export interface Conversation {
  /** Throws a `PeerError` on garbage. */
  receive(text: string): void;
  /** The empty string for a frame that the protocol cannot carry. */
  encode(frame: Frame, unixTime: Micros): string;
}

export interface Protocol {
  readonly name: "socketcand" | "slcan";
  serve(wire: Wire): Conversation;
  join(wire: Wire, channel: string): Conversation;
}

const LONGEST_MESSAGE = 256;

/** Cuts a stream into messages, however TCP has cut it into chunks. */
export class MessageSplitter {
  private rest = "";

  constructor(private readonly terminator: string | RegExp) {}

  get unfinished(): string {
    return this.rest;
  }

  push(text: string, handle: (message: string) => void): void {
    const messages = (this.rest + text).split(this.terminator);
    this.rest = (messages.pop() ?? "").trimStart();
    for (const message of messages) handle(limited(message.trim()));
    limited(this.rest);
  }
}

function limited(message: string): string {
  if (message.length > LONGEST_MESSAGE)
    throw new PeerError(`a message is longer than ${LONGEST_MESSAGE} bytes`);
  return message;
}
