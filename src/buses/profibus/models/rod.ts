import { readBigEndian, writeBigEndian } from "../../../base/bytes.js";
import type { Log } from "../../../base/log.js";
import { sequence } from "../../../base/math.js";
import type { Channel } from "../../../encoder/channel.js";
import type { Encoder } from "../../../encoder/encoder.js";
import type { OperatingTime } from "../../../encoder/operating-time.js";
import { Sampler } from "../../../encoder/sampler.js";
import { wholeOrZero, type NonVolatile, type Stored } from "../../../storage/stored.js";
import { MILLISECOND, Timer, type Micros } from "../../../time/clock.js";
import type { Application } from "../stack/application.js";
import { modulesIn, settingsIn, type Settings } from "./checks.js";
import { widthOf, type Module } from "../description/declaration.js";
import { extendedDiagnosis } from "./diagnosis.js";
import { magnetAfter, TR_EXTENDED } from "./modules.js";
import type { RodModel } from "./tr-la.js";

/** The manual, 7.10.5: the input must be there this long, and then be away as long. */
const INPUT_FILTER = 30 * MILLISECOND;
const MEASURING_CYCLE = 2 * MILLISECOND;

export interface RodParts {
  readonly model: RodModel;
  readonly encoder: Encoder;
  readonly eeprom: NonVolatile;
  readonly operatingTime: OperatingTime;
  readonly serial: number;
  readonly log: Log;
}

/** The LA/LP behind its slave: parameters and modules, bound to the magnets. */
export class Rod implements Application {
  readonly ident: number;
  /** The last good Set_Prm since the power came. */
  setPrm: Uint8Array | undefined;
  settings: Settings;
  modules: readonly [Module, ...Module[]] = [TR_EXTENDED];
  /** It measures between requests too, so that an error which comes and goes there is still reported. */
  readonly sampler: Sampler;
  private readonly storedOffset: Stored<number>;
  private presetBit = false;
  private tenthsOfHours = 0;
  private readonly pulse: Timer;
  private inputFreeAt: Micros = 0;

  constructor(private readonly parts: RodParts) {
    const { model, encoder, operatingTime } = parts;
    this.ident = model.ident;
    this.storedOffset = parts.eeprom.stored("offset", wholeOrZero);
    this.settings = this.unset();
    this.sampler = new Sampler(encoder, () => this.measure(), MEASURING_CYCLE);
    this.pulse = new Timer(encoder.sensor.clock, () => this.presetByInput());
    encoder.onAlarm((alarm, active) => {
      if (alarm === "position" && active) this.tenthsOfHours = operatingTime.tenthsOfHours;
    });
  }

  get configuration(): Uint8Array {
    return Uint8Array.from(this.modules, ({ identifier }) => identifier);
  }

  /** All magnets share it, as a preset shifts them together (the manual, 7.9). */
  get offset(): number {
    return this.storedOffset.value;
  }

  get failing(): boolean {
    return this.parts.encoder.hasAlarm("position");
  }

  powerOn(): void {
    const { model } = this.parts;
    this.setPrm = undefined;
    this.settings = this.unset();
    this.modules = [TR_EXTENDED, ...sequence(2, model.geometry.magnets).map(() => magnetAfter(TR_EXTENDED))];
    this.rescale();
  }

  powerOff(): void {
    this.pulse.stop();
  }

  setParameters(data: Uint8Array): void {
    this.settings = settingsIn(data, this.parts.model.steps);
    this.setPrm = Uint8Array.from(data);
    this.tenthsOfHours = this.parts.operatingTime.tenthsOfHours;
    this.rescale();
  }

  setConfiguration(identifiers: Uint8Array): void {
    this.modules = modulesIn(identifiers, this.settings);
  }

  /** A rod cannot tell its magnets apart, so the modules show them in their order from its head. */
  inputs(): Uint8Array {
    const width = widthOf(this.modules[0]);
    const bytes = new Uint8Array(width * this.modules.length);
    const magnets = this.measure().slice(0, this.modules.length);
    if (!this.failing)
      magnets.forEach((magnet, i) => writeBigEndian(bytes, width * i, width, magnet.asSent(magnet.steps)));
    return bytes;
  }

  /** The manual, 7.9: the rising edge of the top bit presets to the bits below it. */
  setOutputs(outputs: Uint8Array): void {
    const [word, topBit] = [readBigEndian(outputs), 2 ** (8 * outputs.length - 1)];
    const before = this.presetBit;
    this.presetBit = word >= topBit;
    if (this.presetBit && !before) this.preset(word - topBit);
  }

  extendedDiagnosis(): Uint8Array {
    const { settings, tenthsOfHours, offset, parts } = this;
    const { length } = parts.model.geometry;
    return extendedDiagnosis({
      settings,
      positionError: this.failing,
      length,
      tenthsOfHours,
      offset,
      serial: parts.serial,
    });
  }

  pulseInput(): void {
    const now = this.parts.encoder.sensor.clock.now();
    if (now < this.inputFreeAt) return this.ignore("the input needs 30 ms for a pulse, and 30 ms after it");
    this.inputFreeAt = now + 2 * INPUT_FILTER;
    this.pulse.startIn(INPUT_FILTER);
  }

  /** Raises or ends the position error, and returns the magnets that are on the rod. */
  measure(): Channel[] {
    const { encoder } = this.parts;
    const { axes, crowded } = encoder.sensor.survey();
    encoder.setAlarm("position", "magnets", crowded || axes.length < this.modules.length);
    return axes.map(
      (axis) => encoder.channels.find((channel) => channel.axis === axis) ?? encoder.channels[0],
    );
  }

  private presetByInput(): void {
    const { preset } = this.settings;
    if (preset === undefined) this.ignore("the input needs the module TR-extended, with class 2 on");
    else this.preset(preset);
  }

  /** The bus has no way to refuse a preset, so only the log tells of one that was not taken. */
  private preset(value: number): void {
    const { class2, range } = this.settings;
    const [first] = this.measure();
    if (!class2) return this.ignore("class 2 is off; turn it on in the parameters");
    if (value > range) return this.ignore(`its value is ${value}, expected 0 to ${range}`);
    if (!first || this.failing) return this.ignore("there is a position error");
    this.storedOffset.write(Number(first.offsetFor(BigInt(value))), (error) =>
      error ? this.ignore("its offset could not be stored") : this.rescale(),
    );
  }

  private ignore(cause: string): void {
    this.parts.log.warn("a preset was ignored", { cause });
  }

  private rescale(): void {
    const { decreasing: reversed, range, class2 } = this.settings;
    const [multiplier, divisor] = [BigInt(range), BigInt(this.parts.model.steps)];
    for (const channel of this.parts.encoder.channels) {
      channel.setScaling({ multiplier, divisor, reversed, origin: reversed ? multiplier : 0n });
      channel.setOffset(BigInt(class2 ? this.offset : 0));
    }
  }

  /** Until a master speaks, people are shown what class 2 would put out by default. */
  private unset(): Settings {
    const range = this.parts.model.steps;
    return { parameterBytes: 0, decreasing: false, class2: true, scaling: false, range, preset: undefined };
  }
}
