import type { Master } from "../../fieldbus/master/master.js";
import type { Refusal, Row } from "../../fieldbus/script/row.js";
import type { Clock, Micros } from "../../time/clock.js";
import type { Task } from "../../time/task.js";
import type { Bench } from "../controller/bench.js";
import type { Subject } from "../subject.js";
import type { Decoded } from "./decoding.js";

/** A frame of the conversation, in its bus's notation. */
export interface Heard {
  readonly time: Micros;
  readonly text: string;
  /** By default that of the tested node. */
  readonly wire?: string;
  readonly decoded?: Decoded;
  /** The script sent it. */
  readonly own?: boolean;
  /** It lay unread when a deadline passed, and has no stamp. `time` is when it was read. */
  readonly maybeEarlier?: boolean;
}

/** A frame with its place in the session. */
export type Placed = Heard & { readonly place: number };

/** Frames in their order. A frame's place never changes. */
export interface Frames {
  readonly length: number;
  /** Returns `undefined` for a frame that has not come, or is no longer kept. */
  at(place: number): Heard | undefined;
  /** No step will look at a frame before this place again. */
  passed?(place: number): void;
}

/** A stretch of time in which frames may have gone unheard. */
export interface Gap {
  readonly from: Micros;
  to: Micros;
  /** It reads like "candump dropped frames". */
  readonly cause: string;
  /** The gap's true length is unknown. */
  readonly untimed?: boolean;
}

/** A bus as a script meets it: simulated, real, or recorded. */
export interface Session {
  readonly frames: Frames;
  readonly gaps: readonly Gap[];
  /** The session knows of no frame after this time. */
  readonly end: Micros;
  /** A recording has none, so a script's frames have to be found in it. */
  readonly live?: Live;
  /** It is there when the user's controller is on the bus. */
  readonly bench?: Bench;
}

export interface Live {
  readonly clock: Clock;
  now(): Micros;
  master(subject: Subject): Master;
  /** Lets a master work, for as long as that takes. */
  complete<T>(task: Task<T>): Promise<T> | T;
  send(subject: Subject, frame: string): Promise<void> | void;
  /** Waits for something to happen. False means that the deadline has passed, and that all before it was read. */
  listen(deadline: Micros): Promise<boolean> | boolean;
  /** Reads the frames that have come, where they can lie unread. */
  readWaiting?(): Promise<void>;
  play(row: Row): Promise<Played>;
}

/** Where a row of steps lies among the frames. */
export interface Span {
  /** No frame from before the row stands here or later, and none that it caused stands earlier. */
  readonly begin: { readonly place: number; readonly time: Micros };
  readonly end: { readonly time: Micros; readonly refused: boolean };
}

export type Played = Span & {
  readonly refusal: Refusal | undefined;
  /** Without a barrier, the cyclic data before this place may still be from before the row. */
  readonly settled?: number;
};

/** A failure's report looks back on this many frames, so that the decoder knows the open transfer and the mapping. */
export const CONTEXT = 500;

/** Forgets the frames that the script has passed, so that a case can last for any time. */
export class RecentFrames implements Frames {
  private kept: Heard[] = [];
  private forgotten = 0;

  get length(): number {
    return this.forgotten + this.kept.length;
  }

  at(place: number): Heard | undefined {
    return place < this.forgotten ? undefined : this.kept[place - this.forgotten];
  }

  push(heard: Heard): void {
    this.kept.push(heard);
  }

  passed(place: number): void {
    const surplus = place - CONTEXT - this.forgotten;
    if (surplus <= this.kept.length / 2) return;
    this.kept = this.kept.slice(surplus);
    this.forgotten += surplus;
  }
}
