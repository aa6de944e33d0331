import { bitsIf } from "../../../../base/bytes.js";
import { Timer } from "../../../../time/clock.js";
import { levelOf, Trigger } from "../trigger.js";
import type { ProfileParts } from "./parts.js";
import type { Presets } from "./presets.js";
import { G1Control, G1Status } from "../../description/telegrams.js";

/** Serves G1_STW and G1_ZSW: parking, presets, and the acknowledgement of errors (TR 8.3.1.8 and 8.3.1.9). */
export class SensorControl {
  parked = false;
  /** Holds G1_STW, or 0 while that is invalid or blocked. */
  private control = 0;
  private readonly preset = new Trigger();
  private readonly acknowledgement = new Trigger();
  private readonly unparking: Timer;

  constructor(
    private readonly parts: ProfileParts,
    private readonly presets: Presets,
  ) {
    this.unparking = new Timer(parts.clock, () => this.park(false));
  }

  /** Whether XIST2 holds the position. */
  get sendsPosition(): boolean {
    const { dialect, errors, telegram } = this.parts;
    const hasRoom = dialect.repeatsXist3 || !telegram.inputs.includes("G1_XIST3");
    return hasRoom && (this.control & G1Control.absolute) !== 0 && errors.latched.length === 0;
  }

  get status(): number {
    if (this.parked) return G1Status.parked;
    return bitsIf(
      [G1Status.acknowledging, (this.control & G1Control.acknowledge) !== 0],
      [G1Status.preset, this.preset.isAcknowledged],
      [G1Status.absolute, this.sendsPosition],
      [G1Status.error, this.parts.errors.latched.length > 0],
    );
  }

  /** `word` is `undefined` while the outputs are not valid. Without control by the PLC it is blocked (TR 8.3.1.13). */
  apply(word: number | undefined, counts: boolean): void {
    const { dialect, errors } = this.parts;
    const control = counts ? (word ?? 0) : 0;
    const [risen, fallen] = [control & ~this.control, this.control & ~control];
    this.control = control;
    if (risen & G1Control.park) this.park(true);
    if (fallen & G1Control.park) {
      if (dialect.unparking > 0) this.unparking.startIn(dialect.unparking);
      else this.park(false);
    }
    const byLevel = dialect.acknowledgement === "level";
    const edge = this.acknowledgement.update(levelOf(word, G1Control.acknowledge), counts);
    errors.endWithTheirCause = byLevel && (control & G1Control.acknowledge) !== 0;
    if (byLevel ? risen & G1Control.acknowledge : edge) errors.acknowledge();
    const request = this.preset.update(levelOf(word, G1Control.preset), counts);
    if (request && !this.parked) this.presets.fromParameters((control & G1Control.relative) !== 0, request);
  }

  stop(): void {
    this.unparking.stop();
  }

  private park(parked: boolean): void {
    this.unparking.stop();
    this.parked = parked;
    this.parts.errors.suspend(parked);
  }
}
