import { readSync } from "node:fs";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { codeOf, messageOf, UsageError } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import type { Clock } from "../../../time/clock.js";
import type { Line } from "./line.js";
import { Turnaround } from "./turnaround.js";

/** The part of `@serialport/bindings-cpp` that we use. It is optional, so its own types may be missing. */
interface Binding {
  open(options: { path: string; baudRate: number; dataBits: 8; parity: "even"; stopBits: 1 }): Promise<Port>;
}

interface Port {
  /** Null once it is closed. */
  readonly fd: number | null;
  /** Windows has none. */
  readonly poller?: { once(event: "readable", listener: (error: Error | null) => void): void };
  set(options: { lowLatency: true; dtr: true; rts: true }): Promise<void>;
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Buffer): Promise<void>;
  close(): Promise<void>;
}

const REOPEN_DELAY_MS = 500;
const READ_SIZE = 4096;
/** A master waits for each answer, so more than a few are waiting only where the port takes nothing. */
const MOST_WAITING_ANSWERS = 64;
/** The package tells the cause only in the system's words. */
const CAUSES: readonly (readonly [RegExp, string])[] = [
  [
    /no such file|not found/i,
    "there is no such device; look for the adapter in /dev/serial/by-id, or use --bus embedded with --pty",
  ],
  [
    /permission denied|not permitted/i,
    "permission is denied; join the group that owns it, as in: sudo usermod -aG dialout $USER",
  ],
  [/lock|busy|access denied/i, "another program is using it; end that one, or name another device"],
  [
    /invalid argument|parameter is incorrect/i,
    "it cannot do 8E1 at this bit rate; choose another with --bit-rate",
  ],
];

/** Joins the line to a serial device, and again whenever that comes back. */
export class SerialDevice {
  private port: Port | undefined;
  private closed = false;
  private written = Promise.resolve();
  private waitingAnswers = 0;

  /**
   * @param bitRate In kbit/s.
   * @param hostClock The wire's time passes even while the simulation's stands still.
   */
  constructor(
    private readonly path: string,
    private readonly bitRate: number,
    private readonly line: Line,
    private readonly hostClock: Clock,
    private readonly log: Log,
  ) {}

  async open(): Promise<void> {
    const binding = loadBinding(this.path);
    const options = {
      path: this.path,
      baudRate: Math.round(1000 * this.bitRate),
      dataBits: 8,
      parity: "even",
      stopBits: 1,
    } as const;
    const reopen = async (): Promise<Port> => {
      const port = await binding.open(options);
      await this.askForLowLatency(port);
      return port;
    };
    try {
      this.port = await reopen();
    } catch (error) {
      const message = messageOf(error).replaceAll(this.path, "");
      const [, cause = "it is no serial device; name one such as /dev/ttyUSB0 or COM3"] =
        CAUSES.find(([pattern]) => pattern.test(message)) ?? [];
      throw new UsageError(`cannot open ${this.path}: ${cause}`);
    }
    void this.serve(reopen);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.release();
  }

  /** An FTDI adapter otherwise keeps what it has received for up to 16 ms. Only Linux can be asked. */
  private async askForLowLatency(port: Port): Promise<void> {
    if (process.platform !== "linux") return;
    // The call sets the modem lines too, so they are named as opening has left them.
    await port.set({ lowLatency: true, dtr: true, rts: true }).catch(() =>
      this.log.info("the serial device has no low-latency mode", {
        bus: this.path,
        cause: "its driver refused it; if answers come too late, give the master a longer slot time",
      }),
    );
  }

  private async serve(reopen: () => Promise<Port>): Promise<void> {
    while (this.port) {
      const cause = await this.read(this.port).catch(messageOf);
      if (!this.closed) this.log.warn("the serial device is lost; waiting for it", { bus: this.path, cause });
      await this.release();
      while (!this.port && !this.closed) {
        await sleep(REOPEN_DELAY_MS, undefined, { ref: false });
        this.port = await reopen().catch(() => undefined);
      }
      if (this.closed) await this.release();
      else this.log.info("the serial device is back", { bus: this.path });
    }
  }

  private async read(port: Port): Promise<never> {
    const end = this.line.connect((bytes) => this.write(port, bytes), {
      turnaround: new Turnaround(this.hostClock, this.bitRate),
    });
    const buffer = Buffer.alloc(READ_SIZE);
    try {
      for (;;) {
        const size = await readSome(port, buffer);
        if (size > 0) end.receive(new Uint8Array(buffer.subarray(0, size)));
      }
    } finally {
      end.close();
    }
  }

  private write(port: Port, bytes: Uint8Array): void {
    if (this.waitingAnswers >= MOST_WAITING_ANSWERS)
      return this.log.warn("the serial device takes no more bytes, and answers are lost", { bus: this.path });
    this.waitingAnswers++;
    // The read fails too, and reports it.
    const done = (): void => void this.waitingAnswers--;
    this.written = this.written.then(() => port.write(Buffer.from(bytes))).then(done, done);
  }

  private async release(): Promise<void> {
    const { port } = this;
    this.port = undefined;
    await port?.close().catch(() => {});
  }
}

/** A terminal that is unplugged reads as empty, and the package's `read` would try again for ever (its issue 162). */
async function readSome(port: Port, buffer: Buffer): Promise<number> {
  const { poller } = port;
  if (!poller) return (await port.read(buffer, 0, buffer.length)).bytesRead;
  const failure = port.fd !== null && (await new Promise((resolve) => poller.once("readable", resolve)));
  try {
    const size = failure || port.fd === null ? 0 : readSync(port.fd, buffer);
    if (size > 0) return size;
  } catch (error) {
    if (codeOf(error) === "EAGAIN") return 0;
    throw error;
  }
  throw new Error("it has hung up, as an adapter does when it is unplugged");
}

function loadBinding(path: string): Binding {
  try {
    return (
      createRequire(import.meta.url)("@serialport/bindings-cpp") as { autoDetect(): Binding }
    ).autoDetect();
  } catch {
    throw new UsageError(
      `cannot open ${path}: the optional package @serialport/bindings-cpp does not load; install it, or use --bus embedded`,
    );
  }
}
