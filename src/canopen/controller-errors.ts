import type { ControllerEvent } from "../can/error-frame.js";
import { ErrorCode, ErrorRegister, type Emergency, type ErrorCondition } from "./emergency.js";

/** Turns what the CAN controller reports into error 8100h. */
export class ControllerErrors {
  private readonly error: ErrorCondition = {
    code: ErrorCode.controller,
    register: ErrorRegister.communication,
    behaviour: "communication",
  };
  private latest: ControllerEvent = "recovered";

  constructor(private readonly emergency: Emergency) {}

  get busOff(): boolean {
    return this.latest === "bus-off" && this.emergency.activeCodes.includes(ErrorCode.controller);
  }

  /** Many drivers never report a recovery, so an error frame only latches the error, unless it is known to persist. */
  report(event: ControllerEvent, kind: "persisting" | "latched"): void {
    this.latest = event;
    if (event === "recovered") this.emergency.clear(this.error);
    else this.emergency.raise(this.error, kind);
  }
}
