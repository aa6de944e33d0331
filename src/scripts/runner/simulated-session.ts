import { playRow, TOKEN_SIZE, type Perform } from "../../buses/canopen/wire/barrier.js";
import type { CanBus } from "../../buses/canopen/wire/bus.js";
import type { VirtualClock } from "../../time/virtual-clock.js";
import { Hearing } from "./hearing.js";
import type { Session } from "./session.js";

const TOKEN = "00".repeat(TOKEN_SIZE);

/** Joins a bus inside the process. A row is played as a running simulator plays it, so the verdicts agree. */
export function joinSimulation(bus: CanBus, clock: VirtualClock, perform: Perform): Required<Session> {
  const hearing = new Hearing();
  const port = bus.attach((frame) => hearing.hear(frame, clock.now()));
  return {
    frames: hearing.frames,
    gaps: [],
    end: Infinity,
    live: {
      now: () => clock.now(),
      send(frame) {
        hearing.sent(frame, clock.now());
        port.send(frame);
      },
      listen: (deadline) => clock.step(deadline),
      async play(row) {
        const marked = hearing.awaitRow(TOKEN, row);
        const refusal = await playRow(row, TOKEN, port, perform);
        const span = marked();
        if (!span) throw new Error("a row left no marks");
        return { ...span, refusal };
      },
    },
  };
}
