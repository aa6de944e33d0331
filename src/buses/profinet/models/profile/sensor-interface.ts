import { hex } from "../../../../base/hex.js";
import type { Behaviour } from "../declaration.js";
import { levelOf, Trigger } from "../trigger.js";
import type { ProfileParts } from "./parts.js";
import type { Presets } from "./presets.js";
import { accelerationWord, speedWord } from "./rates.js";
import { SensorControl } from "./sensor-control.js";
import { SignOfLife } from "./sign-of-life.js";
import {
  Control2,
  G1Control,
  hasControlWord,
  INPUTS,
  LoneControl,
  LoneStatus,
  SIGN_OF_LIFE_SHIFT,
  Status2,
  type InputName,
} from "../../description/telegrams.js";

const TRIGGER = 2 ** 31;

/** Acts on a telegram's outputs, and computes its inputs. */
export class SensorInterface implements Behaviour {
  private readonly control: SensorControl;
  private readonly signOfLife: SignOfLife | undefined;
  /** Triggers a preset whose value is in the outputs. */
  private readonly trigger = new Trigger();

  constructor(
    private readonly parts: ProfileParts,
    private readonly presets: Presets,
  ) {
    const { isWatched, neverChecked } = parts.dialect.signOfLife;
    this.control = new SensorControl(parts, presets);
    if (isWatched) this.signOfLife = new SignOfLife(neverChecked, (failing) => this.signOfLifeIs(failing));
  }

  inputs(): (number | bigint)[] {
    return this.parts.telegram.inputs.map((name) => this.signal(name));
  }

  isGood(): boolean {
    return !(this.parts.dialect.alarmInvalidatesInputs && this.parts.errors.alarming);
  }

  sent(): void {
    this.signOfLife?.sent();
  }

  outputs(values: readonly number[] | undefined): void {
    const { telegram, sets } = this.parts;
    const [first, second] = values ?? [];
    if (telegram.outputs[0] !== "STW2_ENC") {
      const high = (first ?? 0) % TRIGGER;
      const value = second === undefined ? high : high * 2 ** 32 + second;
      return this.presets.fromOutputs(value, this.trigger.update(levelOf(first, TRIGGER)));
    }
    const counts = first !== undefined && (sets.isV31 || (first & Control2.byPlc) !== 0);
    this.signOfLife?.update(
      first === undefined ? undefined : first >> SIGN_OF_LIFE_SHIFT,
      sets.written.tolerated,
    );
    this.checkCommands(counts ? first : 0, counts && hasControlWord(telegram) ? (second ?? 0) : 0);
    if (hasControlWord(telegram)) return this.control.apply(second, counts);
    this.presets.fromOutputs(second ?? 0, this.trigger.update(levelOf(first, LoneControl.preset), counts));
  }

  stop(): void {
    this.control.stop();
  }

  /** Asking for a function that the device lacks, or that its parameters forbid, is an error (Heidenhain 6.2 and 11.3). */
  private checkCommands(control2: number, g1Control: number): void {
    const { dialect, errors, log } = this.parts;
    if (!dialect.unsupportedBits) return;
    const { STW2_ENC, G1_STW } = dialect.unsupportedBits;
    const isUnsupported = (control2 & STW2_ENC) !== 0 || (g1Control & G1_STW) !== 0;
    if (isUnsupported && !errors.hasCause("command"))
      log.warn("a command is not supported", {
        cause: `STW2 is ${hex(control2, 4)}h and G1_STW is ${hex(g1Control, 4)}h; leave their bits ${hex(STW2_ENC, 4)}h and ${hex(G1_STW, 4)}h at 0`,
      });
    const isForbidden = (g1Control & G1Control.preset) !== 0 && this.presets.prohibition !== undefined;
    errors.setCause("command", isUnsupported || isForbidden);
  }

  private signal(name: InputName): number | bigint {
    const { measurement, errors, dialect, telegram } = this.parts;
    if (name === "ZSW2_ENC") return this.status2();
    if (name === "G1_ZSW") return this.control.status;
    if (this.control.parked) return 0;
    switch (name) {
      case "G1_XIST1":
        return telegram.isAbsolute ? measurement.position : measurement.xist1;
      case "G1_XIST2": {
        const [oldest] = errors.latched;
        if (oldest) return dialect.errors[oldest]?.code ?? 0;
        return this.control.sendsPosition ? measurement.position : 0;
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
    if (hasControlWord(this.parts.telegram)) return status;
    if (this.trigger.isAcknowledged) status |= LoneStatus.preset;
    if (errors.latched.length === 0) status |= LoneStatus.positionValid | LoneStatus.speedValid;
    return status;
  }

  private signOfLifeIs(failing: boolean): void {
    const { errors, log } = this.parts;
    if (failing && !errors.hasCause("signOfLife"))
      log.warn("the controller's sign of life has failed", {
        cause: "expected one count more in each frame, from 1 to 15, in bits 12 to 15 of STW2",
      });
    errors.setCause("signOfLife", failing);
  }
}
