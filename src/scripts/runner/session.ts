import type { CanBus, Port } from "../../buses/canopen/wire/bus.js";
import type { Frame } from "../../buses/canopen/wire/frame.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import { Timer, type Clock, type Micros } from "../../time/clock.js";
import { VirtualClock } from "../../time/virtual-clock.js";

/** A frame of the conversation, in `cansend` notation. */
export interface Heard {
  readonly time: Micros;
  readonly text: string;
  /** The script sent it. */
  readonly own?: boolean;
}

/** A frame with its place in the session. */
export type Placed = Heard & { readonly place: number };

/** Frames in their order. A frame's place never changes. */
export interface Frames {
  readonly length: number;
  /** `undefined` for a frame that has not come, or was forgotten. */
  at(place: number): Heard | undefined;
  /** No step will look at a frame before this place again. */
  passed?(place: number): void;
}

/** A stretch of time in which frames may have gone unheard. */
export interface Gap {
  readonly from: Micros;
  to: Micros;
  /** Such as "candump dropped frames". */
  readonly cause: string;
  /** Nobody knows how long it really was. */
  readonly untimed?: boolean;
}

/** A bus as a script meets it: simulated, real, or recorded. */
export interface Session {
  readonly frames: Frames;
  readonly gaps: readonly Gap[];
  /** The last moment that it can speak for. */
  readonly end: Micros;
  /** Absent for a recording, in which a script's frames have to be found. */
  readonly live?: {
    now(): Micros;
    send(frame: Frame): void;
    /** Waits for something to happen. False means that the deadline has passed. */
    listen(deadline: Micros): Promise<boolean> | boolean;
    steer(command: string): Promise<string> | string;
    close(): void;
  };
}

/** What a failure's report looks back on: enough for the decoder to know the open transfer and the mapping. */
export const CONTEXT = 500;

/** Forgets the frames that the script has passed, so that a case can last for any time. */
class RecentFrames implements Frames {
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

/** Joins a bus for the length of one case. */
export function joinBus(
  bus: CanBus,
  clock: Clock,
  steer: (command: string) => Promise<string> | string,
  gaps: readonly Gap[] = [],
): Required<Session> {
  const frames = new RecentFrames();
  let wake: ((inTime: boolean) => void) | undefined;
  const timer = new Timer(clock, () => wake?.(false));
  const port: Port = bus.attach((frame) => {
    frames.push({ time: clock.now(), text: formatFrame(frame) });
    wake?.(true);
  });
  const listen = (deadline: Micros): Promise<boolean> | boolean => {
    if (clock instanceof VirtualClock) return clock.step(deadline);
    timer.startAt(deadline + 1);
    return new Promise((resolve) => (wake = resolve));
  };
  const send = (frame: Frame): void => {
    frames.push({ time: clock.now(), text: formatFrame(frame), own: true });
    port.send(frame);
  };
  const close = (): void => {
    timer.stop();
    port.detach();
  };
  return { frames, gaps, end: Infinity, live: { now: () => clock.now(), send, listen, steer, close } };
}
