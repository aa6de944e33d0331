import type { Behaviour } from "../declaration.js";
import type { ProfileParts } from "./parts.js";
import type { Presets } from "./presets.js";
import { accelerationWord, speedWord } from "./rates.js";
import { SensorControl } from "./sensor-control.js";
import { SignOfLife } from "./sign-of-life.js";
import {
  Control2,
  INPUTS,
  LoneControl,
  LoneStatus,
  SIGN_OF_LIFE_SHIFT,
  Status2,
  type InputName,
} from "./telegrams.js";

const TRIGGER = 2 ** 31;

/** A telegram at work: what the controller's outputs do, and what the inputs say. */
export class SensorInterface implements Behaviour {
  private readonly control: SensorControl | undefined;
  private readonly signOfLife: SignOfLife | undefined;
  /** Of a preset whose value is in the outputs. */
  private trigger = false;
  private triggerDone = false;

  constructor(
    private readonly parts: ProfileParts,
    private readonly presets: Presets,
  ) {
    const { dialect, errors, telegram } = parts;
    if (telegram.outputs.includes("G1_STW")) this.control = new SensorControl(parts, presets);
    else errors.endWithTheirCause = true;
    if (dialect.signOfLife.isWatched && telegram.outputs.includes("STW2_ENC"))
      this.signOfLife = new SignOfLife(dialect.signOfLife.neverChecked, (failing) =>
        this.signOfLifeIs(failing),
      );
  }

  inputs(): (number | bigint)[] {
    return this.parts.telegram.inputs.map((name) => this.signal(name));
  }

  isGood(): boolean {
    return !(this.parts.dialect.alarmSpoilsInputs && this.parts.errors.alarming);
  }

  sent(): void {
    this.signOfLife?.sent();
  }

  outputs(values: readonly number[] | undefined): void {
    const { telegram, sets } = this.parts;
    const [first = 0, second] = values ?? [];
    if (telegram.outputs[0] !== "STW2_ENC") {
      const high = first % TRIGGER;
      return this.presetOn(first >= TRIGGER, second === undefined ? high : high * 2 ** 32 + second);
    }
    const counts = sets.isV31 || (first & Control2.byPlc) !== 0;
    this.signOfLife?.hear(values && first >> SIGN_OF_LIFE_SHIFT, sets.written.tolerated);
    if (this.control) this.control.obey(counts ? (second ?? 0) : 0);
    else this.presetOn(counts && (first & LoneControl.preset) !== 0, second ?? 0);
  }

  stop(): void {
    this.control?.stop();
  }

  private signal(name: InputName): number | bigint {
    const { measurement, errors, dialect, telegram } = this.parts;
    if (name === "ZSW2_ENC") return this.status2();
    if (name === "G1_ZSW") return this.control?.status ?? 0;
    if (this.control?.parked) return 0;
    switch (name) {
      case "G1_XIST1":
        return telegram.isAbsolute ? measurement.position : measurement.xist1;
      case "G1_XIST2": {
        const [oldest] = errors.latched;
        if (oldest) return dialect.errors[oldest]?.code ?? 0;
        return this.control?.sendsPosition ? measurement.position : 0;
      }
      case "G1_XIST3":
        return measurement.position;
      case "ACC_B":
        return accelerationWord(this.parts);
      default:
        return speedWord(this.parts, 8 * INPUTS[name].size);
    }
  }

  private status2(): number {
    const { dialect, errors, sets } = this.parts;
    let status = (this.signOfLife?.own ?? 0) << SIGN_OF_LIFE_SHIFT;
    for (const name of errors.caused)
      status |= dialect.errors[name]?.isWarning ? Status2.warning : Status2.fault;
    if (!sets.isV31) status |= Status2.controlRequested;
    if (this.triggerDone) status |= LoneStatus.preset;
    if (!this.control && errors.latched.length === 0)
      status |= LoneStatus.positionValid | LoneStatus.speedValid;
    return status;
  }

  private presetOn(trigger: boolean, value: number): void {
    if (trigger !== this.trigger) this.triggerDone = trigger && this.presets.carryOut(value);
    this.trigger = trigger;
  }

  private signOfLifeIs(failing: boolean): void {
    const { errors, log } = this.parts;
    if (failing && !errors.caused.includes("signOfLife"))
      log.warn("the controller's sign of life has failed", {
        cause: "expected one count more in each frame, from 1 to 15, in bits 12 to 15 of STW2",
      });
    errors.setCause("signOfLife", failing);
  }
}
