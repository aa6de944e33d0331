import { closeSync, constants, openSync } from "node:fs";
import { Descriptor } from "./descriptor.js";
import { checked, O_CLOEXEC, type Libc } from "./libc.js";

/** Larger than `struct termios` is anywhere. */
const TERMIOS_SIZE = 256;
const TCSANOW = 0;
const TCIFLUSH = process.platform === "linux" ? 0 : 1;
const BUFFER_SIZE = 4096;

/** A raw pseudo-terminal, which programs can open and close as they would a serial port. */
export class Pty {
  /** Of the end that they open. */
  readonly path: string;
  private readonly near: Descriptor;
  /** Held open, or the near end would fail whenever no program has the other. */
  private readonly far: number;
  private readonly settings = new Uint8Array(new ArrayBuffer(TERMIOS_SIZE));
  private readonly outgoing = new Uint8Array(BUFFER_SIZE);
  private readonly firstSpeed: number;

  constructor(private readonly libc: Libc) {
    const flags = constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK | O_CLOEXEC;
    this.near = new Descriptor(libc, checked(libc, "posix_openpt", libc.posix_openpt(flags)));
    checked(libc, "grantpt", libc.grantpt(this.near.number));
    checked(libc, "unlockpt", libc.unlockpt(this.near.number));
    this.path = libc.ptsname(this.near.number);
    this.far = openSync(this.path, flags);
    libc.tcgetattr(this.far, this.settings);
    libc.cfmakeraw(this.settings);
    libc.tcsetattr(this.far, TCSANOW, this.settings);
    this.firstSpeed = libc.cfgetospeed(this.settings);
  }

  listen(receive: (bytes: Uint8Array) => void, failed: () => void): void {
    const buffer = new Uint8Array(BUFFER_SIZE);
    const received = (size: number): void => {
      // First, as a master that has its answer may be opening the port again at once.
      this.resetSpeed();
      receive(buffer.slice(0, size));
    };
    this.near.watch(buffer, { received, failed }, "stream");
  }

  /** What nobody has read makes room, as it would be lost on a wire. */
  write(bytes: Uint8Array): void {
    // The system is given a buffer that it knows, as each new one would first have to leave the heap.
    this.outgoing.set(bytes);
    if (this.near.write(this.outgoing, bytes.length)) return;
    this.libc.tcflush(this.far, TCIFLUSH);
    this.near.write(this.outgoing, bytes.length);
  }

  close(): void {
    this.near.close();
    closeSync(this.far);
  }

  /**
   * A pty drops the parity bit, and Debian's C library reports settings of which nothing took effect as an error.
   * So a master that opens it again would fail, were its speed not a change each time.
   */
  private resetSpeed(): void {
    const { libc, far, settings, firstSpeed } = this;
    if (libc.tcgetattr(far, settings) < 0 || libc.cfgetospeed(settings) === firstSpeed) return;
    libc.cfsetspeed(settings, firstSpeed);
    libc.tcsetattr(far, TCSANOW, settings);
  }
}
