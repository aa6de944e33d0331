import type { Encoder } from "../../../../encoder/encoder.js";
import type { EndatError } from "../../api.js";

/** A gateway reports its encoder's errors as extended types of the position error (Heidenhain, table 41). */
export const ENDAT_ERRORS: Readonly<Record<EndatError, number>> = {
  checksum: 0x7fff,
  "no-encoder": 0x7ffe,
  "light-source": 0x7ffd,
  amplitude: 0x7ffc,
  position: 0x7ffb,
  overvoltage: 0x7ffa,
  undervoltage: 0x7ff9,
  overcurrent: 0x7ff8,
  battery: 0x7ff7,
  unknown: 0x7ff6,
};

/** The line from a gateway to its encoder. It outlasts the power, as the faults do. */
export class EndatLine {
  private readonly errors = new Map<string | symbol, EndatError>();

  constructor(private readonly encoder: Encoder) {}

  get isDead(): boolean {
    return [...this.errors.values()].includes("no-encoder");
  }

  /** Any other cause of a position error counts as the encoder's own. */
  get extendedTypes(): number[] {
    return this.encoder
      .causesOf("position")
      .map((cause) => ENDAT_ERRORS[this.errors.get(cause) ?? "position"]);
  }

  set(error: EndatError, present: boolean, cause: symbol): void {
    if (present) this.errors.set(cause, error);
    else this.errors.delete(cause);
    if (error === "no-encoder") this.encoder.channels[0].freeze(present);
    this.encoder.setAlarm("position", cause, present);
  }
}
