import type { Log } from "../../../base/log.js";
import type { Clock } from "../../../time/clock.js";
import { Arbiter, LONGEST_CLIENT_QUEUE, type Mailbox, type Sender } from "./arbiter.js";
import { isClassic, MAX_STANDARD_ID, type Frame } from "./frame.js";
import type { OverloadWatch } from "./load.js";

/** Two nodes can be configured to answer each other for ever. With no wire to slow them, that must end. */
const LONGEST_CHAIN = 10_000;

export type Receiver = (frame: Frame) => void;

/** One station's place on the bus. It does not hear its own frames. */
export interface Port {
  send(frame: Frame): void;
  detach(): void;
}

/** The port of a station that hears everything. Beyond `Port`, it has what a barrier needs. */
export interface MonitorPort extends Port {
  /** Gives a frame to this station alone, behind all that it has heard. */
  tell(frame: Frame): void;
  /** The station's frames that wait for a timed wire are delivered now. */
  sendAtOnce(): void;
  /** The station will not hear the frames that now wait for a timed wire. */
  skipWaiting(): void;
}

/** Returns true to keep from the bus a frame that comes in through that port. */
type Interceptor = (frame: Frame, port: MonitorPort) => boolean;

/** Hears error frames, and classic frames with the identifiers that it asked for. */
export interface FilteredPort {
  /** False if the frame is lost, which happens only with wire timing. */
  send(frame: Frame, mailbox?: Mailbox): boolean;
  discardUnsent(): void;
  detach(): void;
  accept(id: number): void;
  reject(id: number): void;
}

/** The identifiers that are worth bringing in from outside, or "all" while some station hears everything. */
export type Demand = ReadonlySet<number> | "all";

interface Station extends Sender {
  readonly receive: Receiver;
}

interface Pending {
  readonly frame: Frame;
  readonly sender: Station;
  /** How many frames led to this one, each an answer to the one before. */
  readonly depth: number;
  readonly hiddenFrom: readonly Sender[] | undefined;
}

/**
 * The bus inside the process. Every station hears frames in the same order, and is never re-entered:
 * what it sends while receiving waits its turn. Acceptance filters keep the cost of a frame
 * independent of the number of nodes.
 */
export class CanBus {
  overloadWatch: OverloadWatch | undefined;
  private arbiter: Arbiter<Station> | undefined;
  // The lists are replaced, never changed, so stations can come and go during a delivery.
  private monitors: readonly Station[] = [];
  private filtered: readonly Station[] = [];
  private interceptors: readonly Interceptor[] = [];
  private readonly byId = new Array<readonly Station[]>(MAX_STANDARD_ID + 1).fill([]);
  /** It only grows, so that a frame right behind an NMT command does not race the filter that it needs. */
  private readonly everAccepted = new Set<number>();
  private onDemand: ((demand: Demand) => void) | undefined;
  private readonly queue: Pending[] = [];
  private delivering = false;
  private depth = 0;

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    clock.addGuard((action) => this.atomically(action));
  }

  /** In per cent, with wire timing. */
  get load(): number | undefined {
    return this.arbiter?.load;
  }

  /** From now on frames take their time, and contend for the wire. `bitRate` gives kbit/s. */
  enableTiming(bitRate: () => number): void {
    this.arbiter ??= new Arbiter(this.clock, bitRate, (frame, sender, hiddenFrom) =>
      this.carry(frame, sender, hiddenFrom),
    );
    this.overloadWatch = undefined;
  }

  /** Joins a station that hears everything. What it has sent still goes out after it has left. */
  attach(receive: Receiver): MonitorPort {
    const station: Station = { receive, waiting: [] };
    this.monitors = [...this.monitors, station];
    this.announceDemand();
    const port: MonitorPort = {
      send: (frame) => {
        for (const takes of this.interceptors) if (takes(frame, port)) return;
        if (!this.post(frame, station))
          this.log.warn("a client sends faster than the wire carries, and frames are lost", {
            limit: LONGEST_CLIENT_QUEUE,
          });
      },
      detach: () => {
        this.monitors = without(this.monitors, station);
        this.announceDemand();
      },
      tell: (frame) => this.monitors.includes(station) && receive(frame),
      sendAtOnce: () => {
        const frames = station.waiting.map(({ frame }) => frame);
        this.arbiter?.discard(station);
        for (const frame of frames) this.carry(frame, station);
      },
      skipWaiting: () => this.arbiter?.hideWaitingFrom(station),
    };
    return port;
  }

  /** Sees each frame that comes in from outside, before any station does. Returns how to stop. */
  intercept(interceptor: Interceptor): () => void {
    this.interceptors = [...this.interceptors, interceptor];
    this.announceDemand();
    return () => {
      this.interceptors = without(this.interceptors, interceptor);
      this.announceDemand();
    };
  }

  /** Joins the one station that leads to an interface. It is told what the others want, now and at each change. */
  attachGateway(receive: Receiver, onDemand: (demand: Demand) => void): Port {
    this.onDemand = onDemand;
    return this.attach(receive);
  }

  /** `onDrained` hears when the last frame that waited for the wire has gone. */
  attachFiltered(receive: Receiver, onDrained?: () => void): FilteredPort {
    const station = { receive, waiting: [], onDrained };
    this.filtered = [...this.filtered, station];
    const reject = (id: number): void => {
      this.byId[id] = without(this.byId[id] ?? [], station);
    };
    return {
      send: (frame, mailbox) => this.post(frame, station, mailbox),
      discardUnsent: () => this.arbiter?.discard(station),
      accept: (id) => {
        this.byId[id] = [...without(this.byId[id] ?? [], station), station];
        if (this.everAccepted.has(id)) return;
        this.everAccepted.add(id);
        this.announceDemand();
      },
      reject,
      detach: () => {
        this.filtered = without(this.filtered, station);
        for (let id = 0; id <= MAX_STANDARD_ID; id++) reject(id);
      },
    };
  }

  /** Holds back what `action` sends until it returns, so that no answer arrives in the middle of it. */
  atomically(action: () => void): void {
    if (this.delivering) return action();
    this.clock.instant(() => {
      this.delivering = true;
      try {
        action();
      } finally {
        this.deliverAll();
      }
    });
  }

  private announceDemand(): void {
    this.onDemand?.(this.monitors.length + this.interceptors.length > 1 ? "all" : this.everAccepted);
  }

  private post(frame: Frame, sender: Station, mailbox?: Mailbox): boolean {
    // An error frame of SocketCAN is a controller's report, and was never on the wire.
    if (this.arbiter && !frame.error) return this.arbiter.offer(frame, sender, mailbox);
    this.overloadWatch?.count(frame);
    this.carry(frame, sender);
    return true;
  }

  private carry(frame: Frame, sender: Station, hiddenFrom?: readonly Sender[]): void {
    if (this.depth >= LONGEST_CHAIN && this.filtered.includes(sender)) {
      this.log.warn("nodes trigger each other without end; the chain was cut", { id: frame.id });
      return;
    }
    this.queue.push({ frame, sender, depth: this.depth + 1, hiddenFrom });
    if (!this.delivering) this.clock.instant(this.deliverAll);
  }

  private readonly deliverAll = (): void => {
    this.delivering = true;
    try {
      for (let next = this.queue.shift(); next; next = this.queue.shift()) this.deliver(next);
    } finally {
      this.delivering = false;
      this.depth = 0;
    }
  };

  private deliver({ frame, sender, depth, hiddenFrom }: Pending): void {
    // A master in the process may keep a conversation going for as long as it likes.
    this.depth = this.monitors.includes(sender) ? 0 : depth;
    for (const station of this.monitors)
      if (station !== sender && !hiddenFrom?.includes(station)) station.receive(frame);
    const listeners = isClassic(frame) ? this.byId[frame.id] : frame.error ? this.filtered : undefined;
    if (listeners) for (const station of listeners) if (station !== sender) station.receive(frame);
  }
}

function without<T>(list: readonly T[], item: T): readonly T[] {
  return list.includes(item) ? list.filter((other) => other !== item) : list;
}
