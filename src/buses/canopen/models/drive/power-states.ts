/** CiA 402's power state machine. The comments give the standard's numbers of the transitions. */
import type { DriveState } from "./api.js";
import type { DeviceCommand } from "./words.js";

export type PowerEvent = DeviceCommand | "fault reset" | "initialised" | "error" | "stopped";

const TRANSITIONS: Readonly<Record<DriveState, Partial<Record<PowerEvent, DriveState>>>> = {
  "not ready to switch on": {
    initialised: "switch on disabled", // 1
  },
  "switch on disabled": {
    shutdown: "ready to switch on", // 2
    error: "fault reaction active", // 13
  },
  "ready to switch on": {
    "switch on": "switched on", // 3
    "enable operation": "operation enabled", // 3 and 4
    "disable voltage": "switch on disabled", // 7
    "quick stop": "switch on disabled", // 7
    error: "fault reaction active", // 13
  },
  "switched on": {
    "enable operation": "operation enabled", // 4
    shutdown: "ready to switch on", // 6
    "disable voltage": "switch on disabled", // 10
    "quick stop": "switch on disabled", // 10
    error: "fault reaction active", // 13
  },
  "operation enabled": {
    "switch on": "switched on", // 5
    shutdown: "ready to switch on", // 8
    "disable voltage": "switch on disabled", // 9
    "quick stop": "quick stop active", // 11
    error: "fault reaction active", // 13
  },
  "quick stop active": {
    "disable voltage": "switch on disabled", // 12
    stopped: "switch on disabled", // 12
    "enable operation": "operation enabled", // 16
    error: "fault reaction active", // 13
  },
  "fault reaction active": {
    stopped: "fault", // 14
  },
  fault: {
    "fault reset": "switch on disabled", // 15
  },
};

/** @param quickStopHolds 605Ah chooses between staying in the quick stop, with transition 16, and ending it at rest. */
export function stateAfter(state: DriveState, event: PowerEvent, quickStopHolds: boolean): DriveState {
  const barred = quickStopHolds ? "stopped" : "enable operation";
  return state === "quick stop active" && event === barred ? state : (TRANSITIONS[state][event] ?? state);
}
