import { bytesToHex } from "../../../base/hex.js";
import type { Log } from "../../../base/log.js";
import type { StreamEnd } from "../../../net/stream.js";
import { Timer, type Clock } from "../../../time/clock.js";
import { SerialQueue } from "../../../time/serial-queue.js";
import { BROADCAST, IS_REQUEST, type Frame, type Telegram } from "./frame.js";
import { SILENCE, Splitter } from "./splitter.js";
import type { Turnaround } from "./turnaround.js";

export type Reply = (bytes: Uint8Array) => void;

/** The way back to the master, for one request. */
export interface Requester {
  /** False, with a word in the log, once a later frame has followed the request. */
  awaitsAnswer(): boolean;
  /** @param minTsdr In bit times. Only a serial device has those. */
  answer(bytes: Uint8Array, minTsdr: number): void;
}

export type Responder = (request: Telegram, requester: Requester) => void;
/** It also hears bytes that are no frame. */
export type Watcher = (bytes: Uint8Array) => void;

/** A port is sent every frame but its own, or only the answers to its requests. */
export type ReceiveMode = "all" | "answers";

const LONGEST_SHOWN = 32;

/** The bus inside the process. Each way in has a stream of its own, so that the bytes of two senders never mix. */
export class Line {
  readonly responders = new Map<number, Responder>();
  readonly watchers = new Set<Watcher>();
  /** Hears the requests for which no station is here. */
  onStray: (request: Telegram) => void = () => {};
  private readonly queue: SerialQueue;
  /** These ports hear every frame but their own. */
  private readonly listeners = new Set<Reply>();

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.queue = new SerialQueue(clock);
  }

  connect(
    write: Reply,
    { hears = "all", turnaround }: { hears?: ReceiveMode; turnaround?: Turnaround } = {},
  ): StreamEnd {
    const { listeners } = this;
    if (hears === "all") listeners.add(write);
    let open = true;
    /** The last frame, until another begins. */
    let latest: Frame | undefined;
    const send: Reply = (bytes) => {
      // The answer to a master that has left must not reach the next, which would take it for its own.
      if (!open) return this.watchers.forEach((watcher) => watcher(bytes));
      write(bytes);
      this.spread(bytes, write);
    };
    const answer: Requester["answer"] = turnaround
      ? (bytes, minTsdr) => turnaround.after(minTsdr, () => send(bytes))
      : send;
    const splitter = new Splitter({
      frame: (frame, bytes, isFollowed) => {
        latest = isFollowed ? undefined : frame;
        turnaround?.restart();
        this.spread(bytes, write);
        this.deliver(frame, { awaitsAnswer: () => frame === latest || this.passOver(bytes), answer });
      },
      noise: (bytes, flaw) => this.skip(bytes, write, flaw),
    });
    const silence = new Timer(this.clock, () => splitter.flush());
    return {
      receive: (bytes) =>
        this.queue.run(() => {
          if (open) splitter.push(bytes);
          if (!open || !splitter.waiting) return silence.stop();
          // The next frame has begun.
          latest = undefined;
          turnaround?.restart();
          silence.startIn(SILENCE);
        }),
      close() {
        open = false;
        listeners.delete(write);
        turnaround?.restart();
        silence.stop();
      },
    };
  }

  private spread(bytes: Uint8Array, sender: Reply): void {
    for (const watcher of this.watchers) watcher(bytes);
    for (const listener of this.listeners) if (listener !== sender) listener(bytes);
  }

  private deliver(frame: Frame, requester: Requester): void {
    if (frame.kind !== "telegram" || !(frame.control & IS_REQUEST)) return;
    if (frame.destination === BROADCAST)
      return this.responders.forEach((respond) => respond(frame, requester));
    (this.responders.get(frame.destination) ?? this.onStray)(frame, requester);
  }

  /** The master would take the answer for that to its next request, or on a wire collide with it. */
  private passOver(request: Uint8Array): false {
    this.log.warn("a request is not answered, as a later frame has followed it", {
      sent: bytesToHex(request.subarray(0, LONGEST_SHOWN)),
      cause: "a master must wait for each answer; if it did, give it a longer slot time",
    });
    return false;
  }

  private skip(
    bytes: Uint8Array,
    sender: Reply,
    flaw = "expected 10h, 68h, A2h, DCh or E5h to begin one; are bit rate and parity right?",
  ): void {
    this.spread(bytes, sender);
    const sent = bytesToHex(bytes.subarray(0, LONGEST_SHOWN));
    this.log.warn("bytes that are no PROFIBUS frame were skipped", {
      sent,
      bytes: bytes.length,
      cause: flaw,
    });
  }
}
