import type { Emergency, ErrorCondition } from "../../stack/emergency.js";

export interface DriveError extends ErrorCondition {
  readonly name: string;
  /** The motor cannot be braked with it, whatever 605Eh says. */
  readonly disablesMotor: boolean;
}

const error = (name: string, code: number, register: number, motor?: "coasts"): DriveError => ({
  name,
  code,
  register,
  disablesMotor: motor !== undefined,
});

/** The codes are CiA 402's, and the bits of the error register CiA 301's. */
export const ERRORS = {
  overcurrent: error("overcurrent", 0x2310, 0x03, "coasts"),
  undervoltage: error("undervoltage", 0x3220, 0x05, "coasts"),
  overtemperature: error("overtemperature", 0x4310, 0x09),
  positionSensor: error("position sensor", 0x7320, 0x21, "coasts"),
  connectionLost: error("connection lost", 0x8100, 0x11),
  followingError: error("following error", 0x8611, 0x21),
} as const;

/** The errors that have tripped the drive. Each stands until a fault reset finds its cause gone. */
export class ErrorLatch {
  /** The oldest comes first. */
  latched: readonly DriveError[] = [];
  private readonly causes = new Map<symbol, DriveError>();

  constructor(private readonly emergency: Emergency) {}

  get disablesMotor(): boolean {
    return this.latched.some(({ disablesMotor }) => disablesMotor);
  }

  persists(error: DriveError): boolean {
    return this.causes.size > 0 && [...this.causes.values()].includes(error);
  }

  latch(error: DriveError): void {
    if (this.latched.includes(error)) return;
    this.latched = [...this.latched, error];
    this.emergency.raise(error);
  }

  setCause(error: DriveError, cause: symbol, present: boolean): void {
    if (!present) return void this.causes.delete(cause);
    this.causes.set(cause, error);
    this.latch(error);
  }

  reset(): void {
    const ended = this.latched.filter((error) => !this.persists(error));
    this.latched = this.latched.filter((error) => !ended.includes(error));
    for (const error of ended) this.emergency.clear(error);
  }
}
