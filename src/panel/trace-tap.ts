import type { TraceEntry } from "../fieldbus/view.js";
import { formatSeconds, type Micros } from "../time/clock.js";
import type { PanelContext } from "./context.js";
import { watchFaults } from "./fault-notes.js";

/** This many frames may wait between two batches. A CAN wire carries a twentieth of that at most. */
const MOST_WAITING = 10_000;

interface Entry extends TraceEntry {
  /** It has no frame, and tells of the start or the end of a fault. */
  readonly isFault?: boolean;
}

export interface TraceLine extends Entry {
  /** It is Unix time, as candump gives it. */
  readonly time: string;
  readonly channel?: string;
}

/** Notes the frames of all wires as they pass, and has them put in words later, off the hot path. */
export class TraceTap {
  private readonly stops: (() => void)[];
  private waiting: { words: () => Entry[]; time: Micros; channel: string }[] = [];
  private missed = 0;

  constructor(context: PanelContext) {
    const { clock } = context.simulation;
    const note = (words: () => Entry[], channel: string): void => {
      if (this.waiting.length < MOST_WAITING)
        this.waiting.push({ words, time: clock.epoch + clock.now(), channel });
      else this.missed++;
    };
    this.stops = [
      ...context.wires.map(({ wiring, channel }) => wiring.network.watch((words) => note(words, channel))),
      watchFaults(context, (text, channel) => note(() => [{ text, isFault: true }], channel)),
    ];
  }

  take(): TraceLine[] {
    const lines: TraceLine[] = this.waiting
      .splice(0)
      .flatMap(({ words, time, channel }) =>
        words().map((entry) => ({ time: formatSeconds(time), channel, ...entry })),
      );
    if (this.missed > 0)
      lines.push({ time: lines.at(-1)?.time ?? "", text: `${this.missed} frames came too fast to be shown` });
    this.missed = 0;
    return lines;
  }

  close(): void {
    for (const stop of this.stops) stop();
  }
}
