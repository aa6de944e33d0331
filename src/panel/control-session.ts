import { once } from "node:events";
import type { Socket } from "node:net";
import { messageOf } from "../base/errors.js";
import { LineDecoder } from "../base/lines.js";
import type { Log } from "../base/log.js";
import { BrowserDetector, isBrowsersLine } from "../net/browser-detector.js";
import { acknowledgeNow } from "../os/tcp.js";
import type { Simulation } from "../simulation/simulation.js";
import { TimeSlice } from "../time/time-slice.js";
import { isSameSecret } from "./access.js";
import { lineOf, refusalOf } from "./answer.js";

/** With so many lines waiting the socket is not read, and TCP holds the client back. */
const MOST_WAITING_LINES = 1024;
/** With so much unread beyond the kernel's buffers, the client's next command waits. */
const MOST_UNREAD_BYTES = 1024 * 1024;
/** A stranger must not keep a client's place for ever. */
const TOKEN_PATIENCE_MS = 10_000;
const LONG_WAIT_MS = 200;
const TOKEN_LINE = /^\s*token\s+(\S+)\s*$/i;
const WANTS_TOKEN = "this simulator wants its token, as the first line: token TOKEN";

interface ControlContext {
  readonly simulation: Simulation;
  readonly token: string | undefined;
  readonly log: Log;
}

/** One client of the control port. Its lines are run one after the other, and each gets one answer. */
export class ControlSession {
  private readonly browserDetector = new BrowserDetector(true);
  private readonly decoder = new LineDecoder();
  private readonly departure = new AbortController();
  private readonly longWait = setTimeout(() => this.waitedLong(), LONG_WAIT_MS).unref();
  private readonly tokenWait: NodeJS.Timeout | undefined;
  private state: "new" | "admitted" | "refused" = "new";
  private waiting: string[] = [];
  private unsent = "";
  private isBusy = false;
  private hasWarned = false;

  constructor(
    private readonly socket: Socket,
    private readonly client: string,
    private readonly context: ControlContext,
  ) {
    if (context.token !== undefined)
      this.tokenWait = setTimeout(() => this.refuse(WANTS_TOKEN), TOKEN_PATIENCE_MS);
    socket.on("data", (chunk) => this.receive(chunk));
    socket.on("end", () => this.take(this.decoder.finish()));
    socket.on("error", () => {}); // "close" follows, and a peer may leave as abruptly as it likes.
    socket.on("close", () => {
      clearTimeout(this.longWait);
      clearTimeout(this.tokenWait);
      this.departure.abort();
    });
  }

  close(): void {
    this.flush();
    this.socket.destroy();
  }

  private receive(chunk: Buffer): void {
    if (this.state === "refused") return;
    if (this.browserDetector.detect(chunk)) return this.drop("it opened as a web browser does");
    const lines = this.decoder.push(chunk);
    // No answer will carry the acknowledgement that the rest of the line may be waiting for.
    if (lines.length === 0) acknowledgeNow(this.socket);
    else this.take(lines);
  }

  private take(lines: string[]): void {
    if (this.state === "new" && lines.length > 0) this.admit(lines);
    if (this.state === "refused") return;
    this.waiting = this.waiting.concat(lines);
    if (!this.isBusy) this.serve().catch((error: unknown) => this.drop(messageOf(error)));
    else if (this.waiting.length >= MOST_WAITING_LINES) this.socket.pause();
  }

  /** Nothing runs before the whole first line has been judged, however it was cut into pieces. */
  private admit(lines: string[]): void {
    const [first = ""] = lines;
    const { token } = this.context;
    const shown = TOKEN_LINE.exec(first)?.[1];
    if (isBrowsersLine(first))
      return this.refuse("the first line is too long, binary or an HTTP request; this port takes commands");
    if (token !== undefined && !isSameSecret(shown ?? "", token)) return this.refuse(WANTS_TOKEN);
    clearTimeout(this.tokenWait);
    this.state = "admitted";
    // It is answered as an empty line is, also where no token is needed.
    if (shown !== undefined) lines[0] = "";
  }

  private async serve(): Promise<void> {
    const { socket, departure, context } = this;
    const slice = new TimeSlice();
    this.isBusy = true;
    this.longWait.refresh();
    while (this.waiting.length > 0) {
      if (socket.isPaused()) socket.resume();
      for (const line of this.waiting.splice(0)) {
        if (slice.isOver || this.isFull) await this.giveWay(slice);
        if (socket.destroyed) return;
        try {
          const output = await context.simulation.perform(line, undefined, departure.signal);
          this.unsent += lineOf({ output });
        } catch (error) {
          this.unsent += lineOf(refusalOf(error));
        }
      }
    }
    this.isBusy = false;
    this.flush();
    if (socket.readableEnded) socket.end();
  }

  private get isFull(): boolean {
    return this.socket.writableLength > MOST_UNREAD_BYTES;
  }

  private async giveWay(slice: TimeSlice): Promise<void> {
    this.flush();
    if (this.isFull) await once(this.socket, "drain", { signal: this.departure.signal });
    await slice.renew();
    this.longWait.refresh();
  }

  /** The answers to lines that came together leave together, in one system call. */
  private flush(): void {
    if (this.unsent !== "" && this.socket.writable) this.socket.write(this.unsent);
    this.unsent = "";
  }

  /**
   * A client that has gone looks like one that has only finished writing, until it is written to. So while an
   * advance runs it is sent spaces, which JSON allows before the answer.
   */
  private waitedLong(): void {
    const { socket } = this;
    if (!this.isBusy) return;
    if (this.isFull) this.warnOfUnread();
    else if (socket.readableEnded || socket.isPaused()) this.unsent ||= " ";
    this.flush();
    this.longWait.refresh();
  }

  private warnOfUnread(): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.context.log.warn("a client's commands wait until it reads its answers", { client: this.client });
  }

  /** What it still sends is read and ignored, because a reset could overtake the reason. */
  private refuse(cause: string): void {
    this.warnOfDrop(cause);
    this.socket.end(lineOf({ error: cause }));
    clearTimeout(this.tokenWait);
    const linger = setTimeout(() => this.socket.destroy(), LONG_WAIT_MS);
    this.socket.on("close", () => clearTimeout(linger));
  }

  private drop(cause: string): void {
    if (!this.socket.destroyed) this.warnOfDrop(cause);
    this.close();
  }

  private warnOfDrop(cause: string): void {
    this.state = "refused";
    this.context.log.warn("a client was dropped", { protocol: "control", client: this.client, cause });
  }
}
