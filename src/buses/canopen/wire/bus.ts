import type { Log } from "../../../base/log.js";
import type { Clock } from "../../../time/clock.js";
import { isClassic, MAX_STANDARD_ID, type Frame } from "./frame.js";

/** Two nodes can be configured to answer each other for ever. With no wire to slow them, that must end. */
const LONGEST_CHAIN = 10_000;

export type Receiver = (frame: Frame) => void;

/** One station's place on the bus. It does not hear its own frames. */
export interface Port {
  send(frame: Frame): void;
  detach(): void;
}

/** Hears error frames, and classic frames with the identifiers that it asked for. */
export interface FilteredPort extends Port {
  accept(id: number): void;
  reject(id: number): void;
}

/** The identifiers that are worth bringing in from outside, or "all" while some station hears everything. */
export type Demand = ReadonlySet<number> | "all";

interface Station {
  readonly receive: Receiver;
}

interface Pending {
  readonly frame: Frame;
  readonly sender: Station;
  /** How many frames led to this one, each an answer to the one before. */
  readonly depth: number;
}

/**
 * The bus inside the process. Every station hears frames in the same order, and is never re-entered:
 * what it sends while receiving waits its turn. Acceptance filters keep the cost of a frame
 * independent of the number of nodes.
 */
export class CanBus {
  // The lists are replaced, never changed, so stations can come and go during a delivery.
  private monitors: readonly Station[] = [];
  private filtered: readonly Station[] = [];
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

  /** Joins a station that hears everything. */
  attach(receive: Receiver): Port {
    const station = { receive };
    this.monitors = [...this.monitors, station];
    this.announceDemand();
    return {
      send: (frame) => this.post(frame, station),
      detach: () => {
        this.monitors = without(this.monitors, station);
        this.announceDemand();
      },
    };
  }

  /** Joins the one station that leads to an interface. It is told what the others want, now and at each change. */
  attachGateway(receive: Receiver, onDemand: (demand: Demand) => void): Port {
    this.onDemand = onDemand;
    return this.attach(receive);
  }

  attachFiltered(receive: Receiver): FilteredPort {
    const station = { receive };
    this.filtered = [...this.filtered, station];
    const reject = (id: number): void => {
      this.byId[id] = without(this.byId[id] ?? [], station);
    };
    return {
      send: (frame) => this.post(frame, station),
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
    this.onDemand?.(this.monitors.length > 1 ? "all" : this.everAccepted);
  }

  private post(frame: Frame, sender: Station): void {
    if (this.depth >= LONGEST_CHAIN && this.filtered.includes(sender)) {
      this.log.warn("nodes trigger each other without end; the chain was cut", { id: frame.id });
      return;
    }
    this.queue.push({ frame, sender, depth: this.depth + 1 });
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

  private deliver({ frame, sender, depth }: Pending): void {
    // A master in the process may keep a conversation going for as long as it likes.
    this.depth = this.monitors.includes(sender) ? 0 : depth;
    for (const station of this.monitors) if (station !== sender) station.receive(frame);
    const listeners = isClassic(frame) ? this.byId[frame.id] : frame.error ? this.filtered : undefined;
    if (listeners) for (const station of listeners) if (station !== sender) station.receive(frame);
  }
}

function without(stations: readonly Station[], station: Station): readonly Station[] {
  return stations.includes(station) ? stations.filter((other) => other !== station) : stations;
}
