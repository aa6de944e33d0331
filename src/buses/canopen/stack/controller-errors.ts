import type { ControllerEvent } from "../wire/error-frame.js";
import type { Capabilities } from "./capabilities.js";
import {
  communicationError,
  ErrorCode,
  ErrorRegister,
  type Emergency,
  type ErrorCondition,
} from "./emergency.js";
import type { Service } from "./service.js";

type CanError = "overrun" | "error-passive" | "bus-off";

const OWN_CODES: Readonly<Record<CanError, number>> = {
  overrun: ErrorCode.overrun,
  "error-passive": ErrorCode.errorPassive,
  "bus-off": ErrorCode.recoveredFromBusOff,
};

/** CiA 301 does not count it among the errors on which 1029h acts. */
const OVERFLOW: ErrorCondition = { code: ErrorCode.overrun, register: ErrorRegister.communication };

/** Turns the troubles of the CAN controller into errors 81xxh. */
export class ControllerErrors implements Service {
  /** What the driver has reported. Troubles that share a code are one error. */
  private readonly reported: Readonly<Record<CanError, ErrorCondition>>;
  private reportedOffBus = false;
  private hasOverflowed = false;
  /** What is known to persist, each with the number of its causes. */
  private readonly imposed: Readonly<Record<"errors" | "bus-off", { error: ErrorCondition; causes: number }>>;

  constructor(
    private readonly emergency: Emergency,
    private readonly capabilities: Capabilities["errors"],
  ) {
    const general = communicationError(ErrorCode.controller);
    const errorFor = (trouble: CanError): ErrorCondition =>
      capabilities.namesControllerErrors ? communicationError(OWN_CODES[trouble]) : general;
    this.reported = {
      overrun: errorFor("overrun"),
      "error-passive": errorFor("error-passive"),
      "bus-off": errorFor("bus-off"),
    };
    this.imposed = {
      errors: { error: communicationError(ErrorCode.controller), causes: 0 },
      "bus-off": { error: communicationError(this.reported["bus-off"].code), causes: 0 },
    };
  }

  get busOff(): boolean {
    const unacknowledged = this.capabilities.namesControllerErrors || this.troubled;
    return (this.reportedOffBus && unacknowledged) || this.imposed["bus-off"].causes > 0;
  }

  get troubled(): boolean {
    const codes = [ErrorCode.controller, ...Object.values(OWN_CODES)];
    return this.emergency.activeCodes.some((code) => codes.includes(code));
  }

  /** Many drivers never report a recovery, so an error frame only latches its error. */
  report(event: ControllerEvent): void {
    if (event === "recovered") return this.recover();
    if (event === "warning") return this.emergency.clear(this.reported["error-passive"]);
    this.reportedOffBus ||= event === "bus-off";
    // CiA 301 has a code only for having recovered from bus-off, so that one waits.
    if (this.reported[event].code !== ErrorCode.recoveredFromBusOff)
      this.emergency.raise(this.reported[event], "latched");
  }

  /** A reset starts the controller anew. */
  stop(): void {
    this.reportedOffBus = false;
    this.setOverflow(false);
  }

  /** It stands from the first frame for which the transmit queue had no room, until that is empty again. */
  setOverflow(present: boolean): void {
    if (present === this.hasOverflowed) return;
    this.hasOverflowed = present;
    if (present) this.emergency.raise(OVERFLOW);
    else this.emergency.clear(OVERFLOW);
  }

  /** Adds or takes away one cause of a trouble. It stands for as long as it has any. */
  impose(trouble: "errors" | "bus-off", present: boolean): void {
    const imposed = this.imposed[trouble];
    imposed.causes += present ? 1 : -1;
    if (imposed.causes > 0) this.emergency.raise(imposed.error);
    else this.emergency.clear(imposed.error);
  }

  private recover(): void {
    if (this.reportedOffBus && this.capabilities.namesControllerErrors)
      this.emergency.raise(this.reported["bus-off"], "latched");
    this.reportedOffBus = false;
    for (const error of Object.values(this.reported)) this.emergency.clear(error);
  }
}
