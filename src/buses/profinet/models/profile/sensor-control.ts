import { bitsIf } from "../../../../base/bytes.js";
import { Timer } from "../../../../time/clock.js";
import type { ProfileParts } from "./parts.js";
import type { Presets } from "./presets.js";
import { G1Control, G1Status } from "./telegrams.js";

/** G1_STW and G1_ZSW: parking, presets, and the acknowledgement of errors. */
export class SensorControl {
  parked = false;
  /** As it counts. */
  private control = 0;
  private presetDone = false;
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
      [G1Status.preset, this.presetDone],
      [G1Status.absolute, this.sendsPosition],
      [G1Status.error, this.parts.errors.latched.length > 0],
    );
  }

  obey(control: number): void {
    const { dialect, errors } = this.parts;
    const [risen, fallen] = [control & ~this.control, this.control & ~control];
    const asksForPreset = (control & G1Control.preset) !== 0;
    this.control = control;
    if (risen & G1Control.park) this.park(true);
    if (fallen & G1Control.park) {
      if (dialect.unparking > 0) this.unparking.startIn(dialect.unparking);
      else this.park(false);
    }
    errors.endWithTheirCause = dialect.acknowledgement === "level" && (control & G1Control.acknowledge) !== 0;
    if (risen & G1Control.acknowledge) errors.acknowledge();
    if (this.parked || !asksForPreset) this.presetDone = false;
    else if (risen & G1Control.preset)
      this.presetDone = this.presets.fromParameters((control & G1Control.relative) !== 0);
    if (dialect.errors.command)
      errors.setCause("command", asksForPreset && this.presets.prohibition !== undefined);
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
