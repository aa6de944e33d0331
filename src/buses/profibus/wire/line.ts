import { bytesToHex } from "../../../base/hex.js";
import type { Log } from "../../../base/log.js";
import type { StreamEnd } from "../../../net/stream.js";
import { Timer, type Clock } from "../../../time/clock.js";
import { Turns } from "../../../time/turns.js";
import { BROADCAST, type Frame, type Telegram } from "./frame.js";
import { SILENCE, Splitter } from "./splitter.js";

export type Reply = (bytes: Uint8Array) => void;
export type Responder = (request: Telegram, reply: Reply) => void;
/** `flaw` is set for bytes that are no frame. */
export type Watcher = (bytes: Uint8Array, flaw?: string) => void;

/** In a function code. */
export const IS_REQUEST = 0x40;
const LONGEST_SHOWN = 32;

/** The bus inside the process. Each way in has a stream of its own, and an answer goes only to the one that asked. */
export class Line {
  readonly responders = new Map<number, Responder>();
  readonly watchers = new Set<Watcher>();
  /** Hears the requests for which no station is here. */
  onStray: (request: Telegram) => void = () => {};
  private readonly turns: Turns;

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.turns = new Turns(clock);
  }

  connect(write: Reply): StreamEnd {
    let open = true;
    const reply: Reply = (bytes) => {
      for (const watcher of this.watchers) watcher(bytes);
      if (open) write(bytes);
    };
    const splitter = new Splitter({
      frame: (frame, bytes) => this.carry(frame, bytes, reply),
      noise: (bytes, flaw) => this.skip(bytes, flaw),
    });
    const silence = new Timer(this.clock, () => splitter.flush());
    return {
      receive: (bytes) =>
        this.turns.take(() => {
          if (open) splitter.push(bytes);
          if (open && splitter.waiting) silence.startIn(SILENCE);
          else silence.stop();
        }),
      close() {
        open = false;
        silence.stop();
      },
    };
  }

  private carry(frame: Frame, bytes: Uint8Array, reply: Reply): void {
    for (const watcher of this.watchers) watcher(bytes);
    if (frame.kind !== "telegram" || !(frame.control & IS_REQUEST)) return;
    if (frame.destination === BROADCAST) return this.responders.forEach((respond) => respond(frame, reply));
    (this.responders.get(frame.destination) ?? this.onStray)(frame, reply);
  }

  private skip(
    bytes: Uint8Array,
    flaw = "expected 10h, 68h, A2h, DCh or E5h to begin one; are bit rate and parity right?",
  ): void {
    for (const watcher of this.watchers) watcher(bytes, flaw);
    const sent = bytesToHex(bytes.subarray(0, LONGEST_SHOWN));
    this.log.warn("bytes that are no PROFIBUS frame were skipped", {
      sent,
      bytes: bytes.length,
      cause: flaw,
    });
  }
}
