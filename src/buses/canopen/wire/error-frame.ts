import { byteAt } from "../../../base/bytes.js";
import type { Frame } from "./frame.js";

// The classes and controller states of <linux/can/error.h>.
const LOST_ARBITRATION = 0x002;
const CONTROLLER = 0x004;
const BUS_OFF = 0x040;
const RESTARTED = 0x100;
const ERROR_COUNTERS = 0x200;
const State = { overrun: 0x03, warning: 0x0c, passive: 0x30, active: 0x40 };

/** At the warning level a controller is error-active, and still takes full part in the bus. */
export type ControllerEvent = "overrun" | "warning" | "error-passive" | "bus-off" | "recovered";

/** What a SocketCAN error frame says about the controller's state. One that is about a single frame says nothing. */
export function controllerEventsOf({ id, data }: Frame): ControllerEvent[] {
  const state = id & CONTROLLER ? byteAt(data, 1) : 0;
  const events: ControllerEvent[] = state & State.overrun ? ["overrun"] : [];
  if (id & BUS_OFF) return [...events, "bus-off"];
  if (state & State.passive) return [...events, "error-passive"];
  if (id & RESTARTED || state & State.active) return ["recovered", ...events];
  return state & State.warning ? ["warning", ...events] : events;
}

/** Losing arbitration and counting errors are part of a sound bus. */
export function isRoutine({ id }: Frame): boolean {
  return (id & ~(LOST_ARBITRATION | ERROR_COUNTERS)) === 0;
}
