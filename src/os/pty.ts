import { closeSync, constants, openSync } from "node:fs";
import { Descriptor } from "./descriptor.js";
import { checked, O_CLOEXEC, type Libc } from "./libc.js";
import { OpenCounter } from "./open-counter.js";

const IS_LINUX = process.platform === "linux";
/** This is larger than `struct termios` on any system. */
const TERMIOS_SIZE = 256;
const TCSANOW = 0;
const TCIFLUSH = IS_LINUX ? 0 : 1;
const BUFFER_SIZE = 4096;

// The rest are Linux's numbers.
const TIOCNXCL = 0x540d;
const TIOCPKT = 0x5420;
/** In packet mode each read begins with a byte of status, which is this before data. */
const TIOCPKT_DATA = 0;
/** The places of two words in `struct termios`. */
const [C_CFLAG, C_LFLAG] = [2, 3];
const PARODD = 0x200;
const CMSPAR = 0x40000000;
/** With this flag, packet mode reports each change of the settings. */
const EXTPROC = 0x10000;

export interface PtyListener {
  receive(bytes: Uint8Array): void;
  /** Is called, only on Linux, when the last program has closed the port. Later bytes come from another program. */
  vacated?(): void;
  failed(): void;
}

/** A raw pseudo-terminal, which programs can open and close as they would a serial port. */
export class Pty {
  /** Programs open the port by this path. */
  readonly path: string;
  private readonly near: Descriptor;
  /** The far end is held open, or the near end would fail whenever no program has the port. */
  private readonly far: number;
  private readonly settings = new Int32Array(new ArrayBuffer(TERMIOS_SIZE));
  private readonly outgoing = new Uint8Array(BUFFER_SIZE);
  private readonly firstSpeed: number;
  private openCounter: OpenCounter | undefined;
  private parityMark = PARODD;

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
    this.markSettings();
  }

  /** Call it before any program learns the path, or that program would not be counted. */
  listen(listener: PtyListener): void {
    const buffer = new Uint8Array(BUFFER_SIZE);
    const hasStatus = IS_LINUX && this.libc.ioctl(this.near.number, TIOCPKT, Int32Array.of(1)) === 0;
    const vacated = (): void => {
      this.resetAfterClose();
      listener.vacated?.();
    };
    const received = (size: number): void => {
      if (hasStatus && buffer[0] !== TIOCPKT_DATA) return this.markSettings();
      // This comes first, as a master that has its answer may open the port again at once.
      this.resetSpeed();
      // The sender may have left by now, or have come after one that left.
      this.openCounter?.update();
      listener.receive(buffer.slice(Number(hasStatus), size));
      if (this.openCounter?.count === 0) listener.vacated?.();
    };
    this.openCounter = OpenCounter.watch(this.path, vacated);
    this.near.watch(buffer, { received, failed: () => listener.failed() }, "stream");
  }

  /** Bytes are lost while no program has the port open. When the buffer is full, its unread bytes are dropped. */
  write(bytes: Uint8Array): void {
    // A program may have opened it since the event loop last looked.
    if (this.openCounter?.count === 0) this.openCounter.update();
    if (this.openCounter?.count === 0) return;
    // The buffer is reused, as each new one would first have to be moved off the heap.
    this.outgoing.set(bytes);
    if (this.near.write(this.outgoing, bytes.length)) return;
    this.libc.tcflush(this.far, TCIFLUSH);
    this.near.write(this.outgoing, bytes.length);
  }

  close(): void {
    this.openCounter?.close();
    this.near.close();
    closeSync(this.far);
  }

  /** A serial port forgets its unread bytes and its exclusive use at the last close. A pty keeps both. */
  private resetAfterClose(): void {
    this.libc.tcflush(this.far, TCIFLUSH);
    this.libc.ioctl(this.far, TIOCNXCL, null);
  }

  /**
   * A pty drops the parity bit, and Debian's C library reports settings of which nothing took effect as an error.
   * So a program that asks for even parity a second time would fail, had it not the bit of odd parity to clear.
   * That library looks before and after, and we may come between, so no mark is the same as the one before.
   * Neither bit means anything without parity.
   */
  private markSettings(): void {
    const { libc, far, settings } = this;
    if (!IS_LINUX || libc.tcgetattr(far, settings) < 0) return;
    const [control = 0, local = 0] = [settings[C_CFLAG], settings[C_LFLAG]];
    if (control & PARODD && local & EXTPROC) return;
    this.parityMark ^= CMSPAR;
    settings[C_CFLAG] = (control & ~CMSPAR) | this.parityMark;
    settings[C_LFLAG] = local | EXTPROC;
    libc.tcsetattr(far, TCSANOW, settings);
  }

  /**
   * A changed speed serves the same end as `markSettings`, for a program that leaves the mark alone. It is
   * reset only when data come, as some programs read their speed back.
   */
  private resetSpeed(): void {
    const { libc, far, settings, firstSpeed } = this;
    if (libc.tcgetattr(far, settings) < 0 || libc.cfgetospeed(settings) === firstSpeed) return;
    libc.cfsetspeed(settings, firstSpeed);
    libc.tcsetattr(far, TCSANOW, settings);
  }
}
