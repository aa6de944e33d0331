import type { Socket } from "node:net";
import type { RealClock } from "../../time/real-clock.js";
import type { Bus, Port } from "../bus.js";
import type { Frame } from "../frame.js";
import { PeerError, type Conversation, type Wire } from "./protocol.js";

/** What a peer may leave unread, beyond the kernel's buffers: about three seconds of a full bus. */
const MOST_UNSENT_BYTES = 1024 * 1024;
const HTTP_REQUEST = /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|TRACE|PRI) /;

export interface ConnectionEvents {
  opened?(): void;
  /** `fault` says why we hung up, if we did. */
  closed(fault: string | undefined): void;
}

/** Carries one conversation over one socket, and hangs up on a peer that is slow or sends garbage. */
export class Connection implements Wire {
  private readonly port: Port;
  private readonly conversation: Conversation;
  private flowing = false;
  private heardFrom = false;
  private unsent = "";
  private pause: NodeJS.Timeout | undefined;
  private fault: string | undefined;

  constructor(
    private readonly socket: Socket,
    begin: (wire: Wire) => Conversation,
    bus: Bus,
    private readonly clock: RealClock,
    private readonly events: ConnectionEvents,
  ) {
    socket.setNoDelay(true);
    socket.on("data", (chunk) => this.receive(chunk.toString("latin1")));
    socket.on("error", () => {}); // "close" follows, and a peer may leave as abruptly as it likes.
    socket.on("close", () => {
      clearTimeout(this.pause);
      this.port.detach();
      events.closed(this.fault);
    });
    this.port = bus.attach((frame) => this.forward(frame));
    this.conversation = begin(this);
  }

  write(text: string): void {
    // Whatever one event produces leaves in one system call, such as 127 answers to a SYNC.
    if (this.unsent === "") process.nextTick(this.flush);
    this.unsent += text;
    if (this.unsent.length > MOST_UNSENT_BYTES) this.flush();
  }

  deliver(frame: Frame): void {
    this.port.send(frame);
  }

  open(pauseMs?: number): void {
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
    if (this.flowing) this.write(this.conversation.encode(frame, this.clock.epoch + this.clock.now()));
  }

  private receive(text: string): void {
    // A web page can make a browser post to any port, with frames of its choice in the body.
    if (!this.heardFrom && HTTP_REQUEST.test(text)) return this.hangUp("it opened with an HTTP request");
    this.heardFrom = true;
    if (this.pause) this.resume();
    try {
      this.conversation.receive(text);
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
