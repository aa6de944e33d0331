import type { Socket } from "node:net";
import { BrowserDetector } from "../../../../net/browser-detector.js";
import { MOST_UNSENT_BYTES } from "../../../../net/server.js";
import type { Clock, Micros } from "../../../../time/clock.js";
import type { CanBus, Port } from "../bus.js";
import type { Frame } from "../frame.js";
import type { Pacer } from "./pacer.js";
import { PeerError, TICK_MS, type ProtocolEnd, type Link } from "./protocol.js";

export interface ConnectionEvents {
  opened?(): void;
  /** A message of the peer was not acted on. */
  reported(message: string, cause: string): void;
  /** `fault` says why we hung up, if we did. */
  closed(fault: string | undefined): void;
}

/** Carries one conversation over one socket, and hangs up on a peer that is slow, endless or a web browser. */
export class Connection implements Link {
  /** The peer gave the latest frame this time stamp. */
  stamp: Micros | undefined;
  private readonly port: Port;
  private readonly conversation: ProtocolEnd;
  private flowing = false;
  private readonly browserDetector = new BrowserDetector(true);
  private unsent = "";
  private pause: NodeJS.Timeout | undefined;
  private ticks: NodeJS.Timeout | undefined;
  private fault: string | undefined;

  constructor(
    private readonly socket: Socket,
    begin: (link: Link) => ProtocolEnd,
    bus: CanBus,
    private readonly clock: Clock,
    private readonly events: ConnectionEvents,
    private readonly pacer?: Pacer,
  ) {
    socket.setNoDelay(true);
    socket.on("connect", () => this.startTicking());
    socket.on("data", (chunk) => this.receive(chunk));
    socket.on("error", () => {}); // "close" follows, and a peer may leave as abruptly as it likes.
    socket.on("close", () => {
      clearTimeout(this.pause);
      clearInterval(this.ticks);
      this.port.detach();
      events.closed(this.fault);
    });
    this.port = bus.attach((frame) => this.forward(frame));
    this.conversation = begin(this);
  }

  get unwritten(): number {
    return this.unsent.length;
  }

  write(text: string): void {
    // Whatever one event produces leaves in one system call, such as 127 answers to a SYNC.
    if (this.unsent === "") process.nextTick(this.flush);
    this.unsent += text;
    if (this.unsent.length > MOST_UNSENT_BYTES) this.flush();
  }

  deliver(frame: Frame, stamp?: Micros): void {
    this.stamp = stamp;
    this.pacer?.yieldTo(frame);
    this.port.send(frame);
  }

  report(message: string, cause: string): void {
    this.events.reported(message, cause);
  }

  /** Sends a frame whose turn has come. It leaves at once, or a busy event loop would undo the pacing. */
  transmit(frame: Frame): void {
    this.write(this.encode(frame));
    this.flush();
  }

  open(pauseMs?: number): void {
    clearInterval(this.ticks);
    if (!this.flowing) this.events.opened?.();
    this.flowing = true;
    if (pauseMs === undefined) return;
    this.flush();
    this.pause ??= setTimeout(() => this.resume(), pauseMs);
  }

  shut(): void {
    this.flowing = false;
  }

  close(): void {
    this.flush();
    this.socket.destroy();
  }

  private forward(frame: Frame): void {
    if (!this.flowing) return;
    if (this.pacer) this.pacer.send(frame);
    else this.write(this.encode(frame));
  }

  private encode(frame: Frame): string {
    return this.conversation.encode(frame, this.clock.epoch + this.clock.now());
  }

  private startTicking(): void {
    const { conversation } = this;
    if (conversation.tick)
      this.ticks = setInterval(() => this.converse(() => conversation.tick?.()), TICK_MS);
  }

  private receive(chunk: Buffer): void {
    if (this.browserDetector.detect(chunk)) return this.hangUp("it opened with an HTTP request");
    if (this.pause) this.resume();
    this.converse(() => this.conversation.receive(chunk.toString("latin1")));
  }

  private converse(step: () => void): void {
    try {
      step();
      this.flush();
    } catch (error) {
      if (!(error instanceof PeerError)) throw error;
      this.hangUp(error.message);
    }
  }

  private resume(): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    this.flush();
  }

  private readonly flush = (): void => {
    if (this.unsent === "" || (this.pause && this.unsent.length <= MOST_UNSENT_BYTES)) return;
    if (this.socket.writableLength > MOST_UNSENT_BYTES) this.hangUp("it does not read fast enough");
    if (this.socket.writable) this.socket.write(this.unsent, "latin1");
    this.unsent = "";
  };

  private hangUp(fault: string): void {
    this.fault ??= fault;
    this.flowing = false;
    this.socket.destroy();
  }
}
