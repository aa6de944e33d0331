import { bitsIf, readBigEndian, writeBigEndian } from "../../../base/bytes.js";
import type { Log } from "../../../base/log.js";
import { saturated, wholeRate, type Channel } from "../../../encoder/channel.js";
import type { Encoder } from "../../../encoder/encoder.js";
import type { OperatingTime } from "../../../encoder/operating-time.js";
import { Sampler } from "../../../encoder/sampler.js";
import { rotaryScaling } from "../../../encoder/scaling.js";
import { ssiWord } from "../../../encoder/ssi.js";
import { wholeOrZero, type NonVolatile, type Stored } from "../../../storage/stored.js";
import { MILLISECOND, Timer, type Micros } from "../../../time/clock.js";
import {
  fullestModule,
  identifiersOf,
  inputsOf,
  widthOf,
  type InputWord,
  type Module,
} from "../description/declaration.js";
import { Alarm } from "../description/profile.js";
import type { Application } from "../stack/application.js";
import { configurationIn, followersOf, settingsIn, unsetSettings, type Settings } from "./checks.js";
import { extendedDiagnosis } from "./diagnosis.js";
import type { DpModel } from "./model.js";

/** The manual, 7.10.5: the input must be there this long, and then be away as long. */
const INPUT_FILTER = 30 * MILLISECOND;
const MEASURING_CYCLE = 2 * MILLISECOND;
const SECONDS_PER_MINUTE = 60;

export interface EncoderParts {
  readonly model: DpModel;
  readonly encoder: Encoder;
  readonly eeprom: NonVolatile;
  readonly operatingTime: OperatingTime;
  readonly serial: number;
  readonly log: Log;
}

/** The encoder behind its slave: parameters and modules, bound to a shaft or to magnets. It cites the LA/LP's manual. */
export class ProfileEncoder implements Application {
  readonly ident: number;
  readonly statusBits: number;
  readonly isFailSafe: boolean;
  /** The last good Set_Prm since the power came. */
  setPrm: Uint8Array | undefined;
  settings: Settings;
  modules: readonly [Module, ...Module[]];
  /** How many the modules show, each of which needs a magnet on a rod. */
  positions = 0;
  /** It measures between requests too, so that an error which comes and goes there is still reported. */
  readonly sampler: Sampler;
  private readonly storedOffset: Stored<number>;
  /** The inputs of all modules. */
  private words: readonly InputWord[] = [];
  private pulsedInput = 1;
  private presetBit = false;
  private tenthsOfHours = 0;
  private readonly pulse: Timer;
  private inputFreeAt: Micros = 0;

  constructor(private readonly parts: EncoderParts) {
    const { model, encoder, operatingTime } = parts;
    this.ident = model.ident;
    this.statusBits = model.statusBits ?? 0;
    this.isFailSafe = model.isFailSafe ?? false;
    this.storedOffset = parts.eeprom.stored("offset", wholeOrZero);
    this.modules = [fullestModule(model.modules)];
    this.settings = unsetSettings(this.modules[0], model);
    this.plug(this.modules);
    this.sampler = new Sampler(encoder, () => this.measure(), MEASURING_CYCLE);
    this.pulse = new Timer(encoder.sensor.clock, () => this.presetByInput());
    encoder.onAlarm((alarm, active) => {
      if (alarm === "position" && active) this.tenthsOfHours = operatingTime.tenthsOfHours;
    });
  }

  get configuration(): Uint8Array {
    return Uint8Array.from(this.modules.flatMap(identifiersOf));
  }

  /** All magnets share it, as a preset shifts them together (the manual, 7.9). */
  get offset(): number {
    return this.storedOffset.value;
  }

  get failing(): boolean {
    return this.parts.encoder.hasAlarm("position");
  }

  get alarms(): number {
    const { encoder, model } = this.parts;
    return (
      model.alarms &
      bitsIf([Alarm["position error"], this.failing], [Alarm["memory error"], encoder.hasAlarm("memory")])
    );
  }

  powerOn(): void {
    const { model } = this.parts;
    const main = fullestModule(model.modules);
    const magnet = followersOf(main, model).find((module) => inputsOf(module)[0]?.signal === "position");
    const slots = model.geometry.kind === "linear" ? Math.min(model.geometry.magnets, model.mostModules) : 1;
    this.setPrm = undefined;
    this.settings = unsetSettings(main, model);
    this.plug([main, ...(magnet ? new Array<Module>(slots - 1).fill(magnet) : [])]);
    this.rescale();
  }

  powerOff(): void {
    this.pulse.stop();
  }

  setParameters(data: Uint8Array): void {
    this.settings = settingsIn(data, this.parts.model);
    this.setPrm = Uint8Array.from(data);
    this.tenthsOfHours = this.parts.operatingTime.tenthsOfHours;
    this.rescale();
  }

  setConfiguration(identifiers: Uint8Array): void {
    const { settings, followers } = configurationIn(
      identifiers,
      this.setPrm ?? new Uint8Array(),
      this.parts.model,
    );
    const isOther = settings.module !== this.settings.module;
    this.settings = settings;
    this.plug([settings.module, ...followers]);
    if (isOther) this.rescale();
  }

  /** A rod cannot tell its magnets apart, so the modules show them in their order from its head. */
  inputs(): Uint8Array {
    const bytes = new Uint8Array(this.words.reduce((sum, { size }) => sum + size, 0));
    const channels = this.measure();
    if (this.failing) return bytes;
    let [offset, positions] = [0, 0];
    for (const { size, signal } of this.words) {
      if (signal === "position") positions++;
      // A speed is that of the position before it, and a shaft has only one.
      const channel = channels[positions - 1] ?? channels[0];
      if (channel && signal !== "zero")
        writeBigEndian(
          bytes,
          offset,
          size,
          signal === "speed" ? this.speedOf(channel, size) : this.positionOf(channel),
        );
      offset += size;
    }
    return bytes;
  }

  /** The manual, 7.9: the rising edge of the top bit presets to the bits below it. */
  setOutputs(outputs: Uint8Array): void {
    const width = widthOf(this.modules[0]);
    const [word, topBit] = [
      outputs.length < width ? 0 : readBigEndian(outputs, 0, width),
      2 ** (8 * width - 1),
    ];
    const before = this.presetBit;
    this.presetBit = word >= topBit;
    if (this.presetBit && !before) this.preset(word - topBit);
  }

  extendedDiagnosis(): Uint8Array {
    const { settings, alarms, tenthsOfHours, offset, parts } = this;
    return extendedDiagnosis(parts.model, { settings, alarms, tenthsOfHours, offset, serial: parts.serial });
  }

  pulseInput(input: number): void {
    const now = this.parts.encoder.sensor.clock.now();
    if (now < this.inputFreeAt) return this.ignore("the input needs 30 ms for a pulse, and 30 ms after it");
    this.inputFreeAt = now + 2 * INPUT_FILTER;
    this.pulsedInput = input;
    this.pulse.startIn(INPUT_FILTER);
  }

  /** Raises or ends the position error, and returns the magnets that are on the rod. */
  measure(): readonly Channel[] {
    const { encoder, model } = this.parts;
    if (model.geometry.kind === "rotary") return encoder.channels;
    const { axes, crowded } = encoder.sensor.survey();
    encoder.setAlarm("position", "magnets", crowded || axes.length < this.positions);
    return axes.map(
      (axis) => encoder.channels.find((channel) => channel.axis === axis) ?? encoder.channels[0],
    );
  }

  private plug(modules: readonly [Module, ...Module[]]): void {
    this.modules = modules;
    this.words = modules.flatMap(inputsOf);
    this.positions = this.words.filter(({ signal }) => signal === "position").length;
  }

  private positionOf(channel: Channel): number | bigint {
    const { code, range } = this.settings;
    if (code === "binary") return channel.asSent(channel.steps);
    const input = { position: channel.position, range: BigInt(range), speed: 0 };
    return channel.asSent(ssiWord({ content: "position", code, bits: 32 }, input));
  }

  private speedOf(channel: Channel, size: number): number {
    const seconds = this.parts.model.geometry.kind === "rotary" ? SECONDS_PER_MINUTE : 1;
    return saturated(wholeRate(channel.speed(0) * seconds * this.settings.speedFactor), 8 * size);
  }

  private presetByInput(): void {
    const preset = this.settings.presets[this.pulsedInput - 1];
    const needed = this.parts.model.file ? "a module with its value" : "the module TR-extended";
    if (preset === undefined) this.ignore(`the input needs ${needed}, with class 2 on`);
    else this.preset(preset);
  }

  /** The bus has no way to refuse a preset, so only the log tells of one that was not taken. */
  private preset(value: number): void {
    const { class2, range } = this.settings;
    const [first] = this.measure();
    if (!class2) return this.ignore("class 2 is off; turn it on in the parameters");
    // The far end of a rod is a position, whereas a shaft is back at 0 there.
    const highest = range - Number(this.parts.model.geometry.kind === "rotary");
    if (value > highest) return this.ignore(`its value is ${value}, expected 0 to ${highest}`);
    if (!first || this.failing) return this.ignore("there is a position error");
    this.storedOffset.write(Number(first.offsetFor(BigInt(value))), (error) =>
      error ? this.ignore("its offset could not be stored") : this.rescale(),
    );
  }

  private ignore(cause: string): void {
    this.parts.log.warn("a preset was ignored", { cause });
  }

  private rescale(): void {
    const { decreasing: reversed, gear, class2 } = this.settings;
    const { geometry, resolution, steps } = this.parts.model;
    const scaling =
      geometry.kind === "rotary"
        ? rotaryScaling(gear, resolution.stepsPerUnit, reversed)
        : { multiplier: gear.range, divisor: BigInt(steps), reversed, origin: reversed ? gear.range : 0n };
    for (const channel of this.parts.encoder.channels) {
      channel.setScaling(scaling);
      channel.setOffset(BigInt(class2 ? this.offset : 0));
    }
  }
}
