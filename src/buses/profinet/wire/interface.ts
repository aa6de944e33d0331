import { codeOf, messageOf, UsageError } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import { expected } from "../../../base/parse.js";
import type { StreamEnd } from "../../../net/stream.js";
import type { Descriptor, Reader } from "../../../os/descriptor.js";
import { interfaceState, isInterfaceName } from "../../../os/interfaces.js";
import { loadLinuxLibc, type Libc } from "../../../os/libc.js";
import { openPacketSocket } from "../../../os/packet-socket.js";
import { MILLISECOND, Timer, type Clock } from "../../../time/clock.js";
import type { Segment } from "./segment.js";

const REOPEN_DELAY = 200 * MILLISECOND;
/** Longer frames are truncated to this, and then dropped for their length. */
const BUFFER_SIZE = 2048;
/** A socket holds no more than this. */
const MOST_WAITING_FRAMES = 10_000;
const USE_EMBEDDED = "use --bus embedded with --ethernet-port";

/** Joins the segment to a network interface of Linux, and again whenever that comes back. */
export class EthernetInterface {
  private readonly libc: Libc;
  private readonly end: StreamEnd;
  private readonly reopen: Timer;
  private readonly incoming = new Uint8Array(BUFFER_SIZE);
  private readonly outgoing = new Uint8Array(BUFFER_SIZE);
  private socket: Descriptor | undefined;
  private readonly reader: Reader = {
    received: (size) => this.end.receive(this.incoming.slice(0, size)),
    failed: () => this.waitForInterface(),
  };

  constructor(
    private readonly name: string,
    segment: Segment,
    clock: Clock,
    private readonly log: Log,
  ) {
    if (!isInterfaceName(name)) throw expected("as bus a network interface such as eth1, or embedded", name);
    const libc = loadLinuxLibc();
    if (!libc)
      throw new UsageError(
        `cannot open ${name}: that needs Linux, and the optional package koffi; ${USE_EMBEDDED}`,
      );
    this.libc = libc;
    this.open();
    this.reopen = new Timer(clock, () => this.tryAgain());
    this.end = segment.connect({
      receive: (frame) => this.send(frame),
      catchUp: () => this.socket?.drain(this.incoming, this.reader, MOST_WAITING_FRAMES),
    });
  }

  close(): void {
    this.end.close();
    this.reopen.stop();
    this.socket?.close();
  }

  private open(): void {
    const { name } = this;
    const state = interfaceState(name);
    if (!state) throw new UsageError(`there is no interface ${name}; list them with: ip link`);
    if (state.type !== "ethernet" && state.type !== "loopback")
      throw new UsageError(`${name} is not an Ethernet interface; name another, or ${USE_EMBEDDED}`);
    if (!state.isUp) throw new UsageError(`${name} is down; bring it up with: sudo ip link set ${name} up`);
    try {
      this.socket = openPacketSocket(this.libc, state.index);
    } catch (error) {
      throw new UsageError(
        `cannot open ${name}: ${codeOf(error) === "EPERM" ? permissionAdvice() : `${messageOf(error)}; ${USE_EMBEDDED}`}`,
      );
    }
    this.socket.watch(this.incoming, this.reader, "frames");
  }

  /** What the kernel does not take is lost, as on a wire. The protocols above repeat what matters. */
  private send(frame: Uint8Array): void {
    this.outgoing.set(frame);
    if (this.socket?.write(this.outgoing, frame.length) === false)
      this.log.warn("the interface did not take a frame", { bus: this.name });
  }

  private waitForInterface(): void {
    this.socket = undefined;
    this.log.warn("the interface is down; waiting for it", { bus: this.name });
    this.reopen.startIn(REOPEN_DELAY);
  }

  private tryAgain(): void {
    try {
      this.open();
      this.log.info("the interface is back", { bus: this.name });
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.reopen.startIn(REOPEN_DELAY);
    }
  }
}

function permissionAdvice(): string {
  return (
    `raw Ethernet needs CAP_NET_RAW; run it with sudo, or grant that with: sudo setcap cap_net_raw+ep ${process.execPath}, ` +
    `or try it in a namespace of your own with unshare -rn, or ${USE_EMBEDDED}`
  );
}
