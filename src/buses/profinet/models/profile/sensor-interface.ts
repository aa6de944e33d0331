import { bitsIf } from "../../../../base/bytes.js";
import type { Behaviour, Parts } from "../declaration.js";
import type { Errors } from "../errors.js";
import type { Dialect } from "./dialect.js";
import type { Measurement } from "./measurement.js";
import type { ParameterSets } from "./parameter-sets.js";
import { SignOfLife } from "./sign-of-life.js";
import {
  Control2,
  G1Control,
  G1Status,
  INPUTS,
  SIGN_OF_LIFE_SHIFT,
  Status2,
  type InputName,
  type OutputName,
  type Telegram,
} from "./telegrams.js";

const TRIGGER = 2 ** 31;

export interface ProfileParts extends Parts {
  readonly dialect: Dialect;
  readonly telegram: Telegram;
  readonly sets: ParameterSets;
  readonly measurement: Measurement;
  readonly errors: Errors;
}

/** The control and status words: what the controller's outputs do, and what the telegram answers. */
export class SensorInterface implements Behaviour {
  private readonly hasControlWord: boolean;
  private readonly signOfLife: SignOfLife | undefined;
  /** G1_STW as it counts. */
  private control = 0;
  private trigger = false;
  private presetDone = false;
  /** Whether the preset that was out of range was a relative one. */
  private failedRelative = false;

  constructor(private readonly parts: ProfileParts) {
    const { dialect, errors, telegram } = parts;
    this.hasControlWord = telegram.outputs.includes("G1_STW");
    errors.endWithTheirCause = !this.hasControlWord;
    if (dialect.hasSignOfLife && telegram.outputs.includes("STW2_ENC"))
      this.signOfLife = new SignOfLife((failing) => this.signOfLifeIs(failing));
  }

  inputs(): (number | bigint)[] {
    return this.parts.telegram.inputs.map((name) => this.signal(name));
  }

  isGood(): boolean {
    return !this.parts.errors.alarming;
  }

  sent(): void {
    this.signOfLife?.sent();
  }

  outputs(values: readonly number[] | undefined): void {
    const { telegram, sets } = this.parts;
    const word = (name: OutputName): number => values?.[telegram.outputs.indexOf(name)] ?? 0;
    const control2 = word("STW2_ENC");
    this.signOfLife?.hear(values && control2 >> SIGN_OF_LIFE_SHIFT, sets.written.tolerated);
    if (this.hasControlWord) this.obey(sets.isV31 || control2 & Control2.byPlc ? word("G1_STW") : 0);
    else this.presetByTrigger(word("G1_XIST_PRESET_A") >= TRIGGER, word("G1_XIST_PRESET_A") % TRIGGER);
  }

  /** A valid value ends the cause of the error that an invalid one raised. */
  presetValueChanged(): void {
    const { errors, measurement } = this.parts;
    if (measurement.accepts(this.presetValue(this.failedRelative), this.failedRelative))
      errors.setCause("preset", false);
  }

  private get parked(): boolean {
    return (this.control & G1Control.park) !== 0;
  }

  private signal(name: InputName): number | bigint {
    const { measurement, errors, dialect } = this.parts;
    if (name === "ZSW2_ENC") return this.status2();
    if (name === "G1_ZSW") return this.status();
    if (this.parked) return 0;
    switch (name) {
      case "G1_XIST1":
        // Where it is the only position, it is the absolute one.
        return this.hasControlWord ? measurement.incremental : measurement.position;
      case "G1_XIST2": {
        const [oldest] = errors.latched;
        if (oldest) return dialect.errors[oldest]?.code ?? 0;
        return this.control & G1Control.absolute ? measurement.position : 0;
      }
      case "G1_XIST3":
        return measurement.position;
      default:
        return measurement.speed(8 * INPUTS[name].size);
    }
  }

  private status(): number {
    const { control } = this;
    if (this.parked) return G1Status.parked;
    const hasError = this.parts.errors.latched.length > 0;
    return bitsIf(
      [G1Status.acknowledging, (control & G1Control.acknowledge) !== 0],
      [G1Status.preset, this.presetDone],
      [G1Status.absolute, (control & G1Control.absolute) !== 0 && !hasError],
      [G1Status.error, hasError],
    );
  }

  private status2(): number {
    const { errors, sets } = this.parts;
    const signOfLife = (this.signOfLife?.own ?? 0) << SIGN_OF_LIFE_SHIFT;
    return (
      signOfLife | bitsIf([Status2.fault, errors.caused.length > 0], [Status2.controlRequested, !sets.isV31])
    );
  }

  private obey(control: number): void {
    const { errors } = this.parts;
    const [changed, risen] = [control ^ this.control, control & ~this.control];
    this.control = control;
    if (changed & G1Control.park) errors.suspend(this.parked);
    if (risen & G1Control.acknowledge) errors.acknowledge();
    if (this.parked || !(control & G1Control.preset)) this.presetDone = false;
    else if (risen & G1Control.preset) this.presetByControlWord((control & G1Control.relative) !== 0);
  }

  private presetByControlWord(isRelative: boolean): void {
    const { errors, measurement } = this.parts;
    const value = this.presetValue(isRelative);
    this.presetDone = this.preset(value, isRelative);
    if (this.presetDone || this.obstacle() || measurement.accepts(value, isRelative)) return;
    this.failedRelative = isRelative;
    errors.setCause("preset", true);
  }

  private presetByTrigger(trigger: boolean, value: number): void {
    if (trigger && !this.trigger) this.preset(value, false);
    this.trigger = trigger;
  }

  private preset(value: number, isRelative: boolean): boolean {
    const { measurement, log } = this.parts;
    const highest = measurement.range - 1;
    const cause =
      this.obstacle() ??
      (measurement.accepts(value, isRelative)
        ? undefined
        : `its value is ${value}, expected ${isRelative ? -highest : 0} to ${highest}`);
    if (cause) log.warn("a preset was not carried out", { cause });
    else measurement.preset(value, isRelative);
    return !cause;
  }

  private obstacle(): string | undefined {
    const { errors, sets } = this.parts;
    if (!sets.active.class4) return "class 4 is off; turn it on in the parameters";
    return errors.latched.length > 0 ? "an error stands; mend its cause, and acknowledge it" : undefined;
  }

  /** The same 32 bits are signed for a relative preset, and unsigned for an absolute one. */
  private presetValue(isRelative: boolean): number {
    const { preset } = this.parts.sets.written;
    return isRelative ? preset | 0 : preset >>> 0;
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
