import { byteAt } from "../base/bytes.js";
import type { Frame } from "./frame.js";

// The classes and controller states of <linux/can/error.h>.
const LOST_ARBITRATION = 0x002;
const CONTROLLER = 0x004;
const BUS_OFF = 0x040;
const RESTARTED = 0x100;
const ERROR_COUNTERS = 0x200;
const BACK_TO_ERROR_ACTIVE = 0x40;

export type ControllerEvent = "errors" | "bus-off" | "recovered";

/** What a SocketCAN error frame says about the controller. Losing arbitration is ordinary, and says nothing. */
export function controllerEventOf(frame: Frame): ControllerEvent | undefined {
  if (frame.id & BUS_OFF) return "bus-off";
  if (frame.id & RESTARTED) return "recovered";
  if (frame.id & CONTROLLER && byteAt(frame.data, 1) === BACK_TO_ERROR_ACTIVE) return "recovered";
  return frame.id & ~(LOST_ARBITRATION | ERROR_COUNTERS) ? "errors" : undefined;
}
