/** The master's side of the data link: one request at a time, each with its slot time. */
import type { Port, Wire } from "../../../fieldbus/wire.js";
import type { MasterContext } from "../../../fieldbus/master/master.js";
import { MILLISECOND, SECOND, type Micros } from "../../../time/clock.js";
import { Mutex } from "../../../time/mutex.js";
import { Signal } from "../../../time/signal.js";
import { sleep, type Task } from "../../../time/task.js";
import { FrameControl, RequestFunction, ResponseFunction } from "../stack/protocol.js";
import { BROADCAST, encode, frameAt, IS_REQUEST, type Finding, type Telegram } from "../wire/frame.js";

export interface MasterWire extends Pick<Wire<Uint8Array>, "attach"> {
  /** In kbit/s, where bits take time. */
  readonly bitRate?: number;
  /** An embedded wire has no station but the simulated slaves, whose addresses begin at 3. */
  readonly isEmbedded?: boolean;
}

const CHARACTER_BITS = 11;
const Characters = { status: 6, longest: 255 };
/** Tid1, in bit times: a station takes a request only after 33 bits of idle line, and this adds the margin. */
const IDLE_BITS = 37;
/** Tsl in bit times, for the rates up to each one in kbit/s. Each is above the usual max Tsdr in a GSD. */
const SLOT_BITS = [
  [19.2, 100],
  [45.45, 640],
  [187.5, 100],
  [500, 200],
  [1500, 300],
  [3000, 400],
  [6000, 600],
  [Infinity, 1000],
] as const;
/** What a process and its adapter may add. Most addresses of a live list are silent, so there it is short. */
const HostDelay = { status: 8 * MILLISECOND, service: 300 * MILLISECOND };
/** A request from our own address is an adapter's echo if it comes this soon after one of ours. */
const LATEST_ECHO = SECOND;
/** In the function code of an answer. It is 0 for a slave. */
const STATION_TYPE = 0x30;
export const NO_DATA = new Uint8Array();

export class Link {
  /** The master's own address, which is the source of its requests. */
  address = 0;
  /** The latest sign of another master. */
  rival: { readonly time: Micros; readonly sign: string } | undefined;
  /** The addresses of the other masters that have been heard. */
  readonly taken = new Set<number>();
  /** Each answer to a request for the FDL status. It names its sender, so one that is late still counts. */
  readonly statuses: Signal<{ readonly address: number; readonly isSlave: boolean }>;
  /** A line carries one request at a time. */
  readonly turn = new Mutex();
  private readonly heard: Signal<Finding>;
  private readonly port: Port<Uint8Array>;
  /** By source address, as the master uses another while it looks for its own. */
  private readonly sentAt = new Map<number, Micros>();
  private heardAt = -Infinity;

  constructor(
    private readonly wire: MasterWire,
    private readonly context: MasterContext,
  ) {
    this.heard = new Signal(context.clock);
    this.statuses = new Signal(context.clock);
    this.port = wire.attach((bytes) => this.hear(frameAt(bytes)));
  }

  /** How long the answer to a request for the FDL status is awaited, where the station may not exist. */
  get statusSlot(): Micros {
    return this.slotFor(2 * Characters.status, HostDelay.status);
  }

  /** How long any other answer is awaited. */
  serviceSlot(dataBytes = 0): Micros {
    return this.slotFor(dataBytes + Characters.longest, HostDelay.service);
  }

  /** Whether the station tells its FDL status within `slot`. The caller must have the turn. */
  *answersStatus(destination: number, slot = this.statusSlot): Task<boolean> {
    const request = { destination, control: RequestFunction.fdlStatus, data: NO_DATA };
    const pick = ({ frame }: Finding): true | undefined =>
      (frame?.kind === "telegram" && frame.source === destination && this.isStatus(frame)) || undefined;
    return (yield* this.request(request, slot, pick)) ?? false;
  }

  /** Sends a request once, and gives what `pick` makes of its answer. The caller must have the turn. */
  *request<T>(
    request: Omit<Telegram, "source">,
    slot: Micros,
    pick: (heard: Finding) => T | undefined,
  ): Task<T | undefined> {
    const { clock } = this.context;
    const pause = this.heardAt + this.timeOf(IDLE_BITS) - clock.now();
    if (pause > 0) yield* sleep(clock, pause);
    const bytes = encode({ ...request, source: this.address, control: IS_REQUEST | request.control });
    const end = clock.now() + slot;
    this.sentAt.set(this.address, clock.now());
    try {
      return yield* this.heard.first(slot, pick, () => this.port.send(bytes));
    } catch (error) {
      // The task was aborted. The line is the slave's until it has answered, so tidying up must wait for that.
      yield* this.heard.first(Math.max(0, end - clock.now()), pick);
      throw error;
    }
  }

  private hear(finding: Finding): void {
    const { frame } = finding;
    const now = (this.heardAt = this.context.clock.now());
    if (frame?.kind === "token") return this.noteRival(frame, `station ${frame.source} passes a token`);
    if (frame?.kind === "telegram" && frame.control & IS_REQUEST) {
      const isEcho = now - (this.sentAt.get(frame.source) ?? -Infinity) < LATEST_ECHO;
      if (!isEcho) this.noteRival(frame, `station ${frame.source} sends requests`);
      return;
    }
    if (frame?.kind === "telegram" && this.isStatus(frame))
      this.statuses.emit({ address: frame.source, isSlave: !(frame.control & STATION_TYPE) });
    this.heard.emit(finding);
  }

  private isStatus({ destination, source, control }: Telegram): boolean {
    return (
      destination === this.address &&
      source !== BROADCAST &&
      (control & FrameControl.function) === ResponseFunction.ok
    );
  }

  private noteRival({ source }: { readonly source: number }, sign: string): void {
    this.rival = { time: this.heardAt, sign };
    this.taken.add(source);
  }

  private slotFor(characters: number, hostDelay: Micros): Micros {
    const [, slotBits = 0] = SLOT_BITS.find(([fastest]) => (this.wire.bitRate ?? 0) <= fastest) ?? [];
    return this.context.timeLimit(this.timeOf(CHARACTER_BITS * characters + slotBits) + hostDelay);
  }

  private timeOf(bits: number): Micros {
    const { bitRate } = this.wire;
    return bitRate ? Math.ceil((bits * MILLISECOND) / bitRate) : 0;
  }
}
