import type { Bus, Port } from "../../can/bus.js";
import type { Frame } from "../../can/frame.js";
import { formatFrame } from "../../can/notation.js";
import { Timer, type Clock, type Micros } from "../../time/clock.js";
import { VirtualClock } from "../../time/virtual-clock.js";

/** A frame of the conversation, in `cansend` notation. */
export interface Heard {
  readonly time: Micros;
  readonly text: string;
  /** The script sent it. */
  readonly own?: boolean;
}

/** A bus as a script meets it: simulated, real, or recorded. */
export interface Session {
  readonly frames: readonly Heard[];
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

/** A case that needs more has gone wrong, or needs splitting. */
export const MOST_FRAMES = 5_000_000;

/** Joins a bus for the length of one case. */
export function joinBus(
  bus: Bus,
  clock: Clock,
  steer: (command: string) => Promise<string> | string,
): Required<Session> {
  const frames: Heard[] = [];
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
  return { frames, live: { now: () => clock.now(), send, listen, steer, close } };
}
