/** TR's own profile, with a gear for round axes (TR 8.4). */
import { bitsIf, readBigEndian } from "../../../../base/bytes.js";
import type { Outputs } from "../../../../device/outputs.js";
import type { Row } from "../../../../device/table.js";
import { saturated, wholeRate, type Channel } from "../../../../encoder/channel.js";
import { rotaryScaling } from "../../../../encoder/scaling.js";
import type { Written } from "../../../../storage/stored.js";
import { MILLISECOND } from "../../../../time/clock.js";
import { defaultValues, fieldsOf, flawAmong, type Field } from "../../description/record.js";
import {
  ADJUSTMENT_INDEX,
  Control,
  PER_REVOLUTION,
  PresetControl,
  PresetStatus,
  Status,
} from "../../description/tr-profile.js";
import { Cause, Refusal } from "../../stack/status.js";
import type { Adaptation, Behaviour, Module, ModuleKind, Parts, SubmoduleKind } from "../declaration.js";
import { reportBadParameters, reportIgnoredPreset, type AlarmForm, type ErrorName } from "../errors.js";
import { WrittenRecord } from "../written-record.js";
import { levelOf, Trigger } from "../trigger.js";
import { makersAlarm } from "./dialect.js";
import {
  END_SWITCHES,
  GEAR,
  INCREMENTAL,
  MODULE_OPTIONS,
  PRESET_SWITCHES,
  SSI,
  VELOCITY,
} from "./records.js";
import { SecondaryInterface } from "./secondary.js";

const ALARMS: Partial<Record<ErrorName, AlarmForm[]>> = {
  position: [makersAlarm(1)],
  memory: [makersAlarm(2)],
};
const FREE_SUBSLOTS = [2, 3, 4, 5, 6] as const;

const submodule = (
  key: string,
  name: string,
  ident: number,
  rest: Partial<SubmoduleKind>,
): SubmoduleKind => ({
  key,
  name,
  ident,
  subslots: FREE_SUBSLOTS,
  ...rest,
});

export const TR_PROFILE: ModuleKind = {
  key: "tr-profile",
  name: "TR Encoder Profile",
  about: "TR's own profile, with a gear for round axes. It takes each submodule once, in any order.",
  ident: 0x200,
  api: 0,
  alarmsFor: (error) => ALARMS[error] ?? [],
  submodules: [
    submodule("tr-options", "TR options", 0x200, {
      subslots: [1],
      presence: "fixed",
      records: [MODULE_OPTIONS],
    }),
    submodule("tr-position", "TR-Module Position", 0x201, {
      presence: "usual",
      inputs: [{ name: "Position", size: 4 }],
      records: [GEAR],
    }),
    submodule("tr-velocity", "TR-Module Velocity", 0x202, {
      inputs: [{ name: "Velocity", size: 4, signed: true }],
      records: [VELOCITY],
    }),
    submodule("tr-preset", "TR-Module Preset", 0x203, {
      inputs: [{ name: "Preset status", size: 1, bits: PresetStatus }],
      outputs: [
        { name: "Preset control", size: 1, bits: PresetControl },
        { name: "Preset value", size: 4 },
      ],
    }),
    submodule("tr-secondary", "TR-Secondary interface parameters", 0x204, {
      isAccessory: true,
      records: [SSI, END_SWITCHES, PRESET_SWITCHES, INCREMENTAL],
    }),
    submodule("tr-status", "TR-Module Status And Control", 0x205, {
      inputs: [{ name: "Status", size: 1, bits: Status }],
      outputs: [{ name: "Control", size: 1, bits: Control }],
    }),
  ],
  create: (parts, adapt = (layout) => layout) => new TrProfile(parts, adapt),
};

class TrProfile implements Module {
  private readonly channel: Channel;
  private gear = new WrittenRecord(GEAR);
  private velocity = new WrittenRecord(VELOCITY);
  private secondary: SecondaryInterface | undefined;
  records: readonly WrittenRecord<string>[] = [];
  private started = false;
  private readonly triggers = { preset: new Trigger(), setK0: new Trigger(), acknowledge: new Trigger() };

  constructor(
    private readonly parts: Parts,
    private readonly adapt: Adaptation,
  ) {
    [this.channel] = parts.encoder.channels;
  }

  get position(): bigint {
    return this.channel.asSent(this.channel.position);
  }

  get range(): bigint {
    return this.channel.range ?? 1n;
  }

  plug(keys: readonly string[]): void {
    const {
      adapt,
      parts: { eeprom, errors },
    } = this;
    [this.gear, this.velocity, this.started] = [
      new WrittenRecord(adapt(GEAR)),
      new WrittenRecord(adapt(VELOCITY)),
      false,
    ];
    this.secondary = keys.includes("tr-secondary")
      ? new SecondaryInterface(this.channel, eeprom, adapt)
      : undefined;
    this.records = [
      new WrittenRecord(adapt(MODULE_OPTIONS)),
      this.gear,
      this.velocity,
      ...(this.secondary?.records ?? []),
    ];
    this.rescale();
    // The value that the encoder profile found out of range does not exist here.
    errors.setCause("preset", false);
    errors.reportAs({ alarmsFor: (name) => ALARMS[name] ?? [] }, keys.includes("tr-status"));
  }

  behaviourOf({ key, records: layouts = [] }: SubmoduleKind): Behaviour {
    const { errors } = this.parts;
    const recordAt = (index: number): WrittenRecord<string> | undefined =>
      this.records.find(
        ({ layout }) => layout.index === index && layouts.some((each) => each.index === index),
      );
    const withRecords: Behaviour = {
      readRecord: (index) => recordAt(index)?.read(index),
      writeRecord: (index, data, isStartUp, done) =>
        key === "tr-position" && index === ADJUSTMENT_INDEX
          ? this.adjust(data, done)
          : recordAt(index)?.write(index, data, isStartUp),
    };
    const isGood = (): boolean => !errors.alarming;
    const cyclic: Readonly<Record<string, Behaviour>> = {
      "tr-position": { inputs: () => [this.position], isGood },
      "tr-velocity": { inputs: () => [this.speed()], isGood },
      "tr-preset": {
        inputs: () => [this.presetStatus()],
        outputs: ([control, value = 0] = []) => this.applyPresetControl(control, value),
      },
      "tr-status": { inputs: () => [this.status()], outputs: ([control] = []) => this.applyControl(control) },
    };
    return { ...withRecords, ...cyclic[key] };
  }

  parameterEnd(otherFlaw?: string): void {
    if (otherFlaw) this.reportBad(otherFlaw);
    for (const record of this.records) {
      const flaw = this.flawOf(record);
      if (flaw) this.reportBad(flaw);
      if (flaw ?? otherFlaw) record.restoreDefaults();
    }
    this.rescale();
    this.secondary?.activate();
    this.started = true;
  }

  rows(): Row[] {
    return [...this.records.flatMap((record) => record.rows()), this.parts.offset.row];
  }

  outputs(): Outputs {
    return (this.started && this.secondary?.outputs(this.speed())) || {};
  }

  presetInput(input: number): void {
    if (this.started && this.secondary) this.preset(this.secondary.presetOf(input));
    else this.ignore("a preset input needs the submodule TR-Secondary interface parameters");
  }

  private reportBad(flaw: string): void {
    reportBadParameters(this.parts.log, flaw);
    this.parts.errors.setCause("parameter", true);
  }

  private flawOf(record: WrittenRecord<string>): string | undefined {
    const withinRange = ([key, each]: [string, Field]): [string, Field] => [
      key,
      { ...each, limits: [0, this.gear.values.range - 1] },
    ];
    const fields = fieldsOf(record.layout);
    return flawAmong(record === this.secondary?.switches ? fields.map(withinRange) : fields, record.values);
  }

  private rescale(): void {
    const { counterClockwise, range, numerator, denominator } = this.flawOf(this.gear)
      ? defaultValues(this.gear.layout)
      : this.gear.values;
    const gear = { range: BigInt(range), numerator: BigInt(numerator), denominator: BigInt(denominator) };
    this.channel.setScaling(
      rotaryScaling(gear, this.channel.resolution.stepsPerUnit, counterClockwise === 1),
    );
    this.parts.offset.apply(true);
  }

  speed(bits = 32): number {
    const { format, factor, integrationTime } = this.started
      ? this.velocity.values
      : defaultValues(this.velocity.layout);
    const perRevolution = PER_REVOLUTION[format];
    const scale = perRevolution
      ? perRevolution * factor
      : (this.channel.outputStepsPerUnit * integrationTime) / 1000;
    return saturated(wholeRate(this.channel.meanSpeed(integrationTime * MILLISECOND) * scale), bits);
  }

  private status(): number {
    const { latched, caused } = this.parts.errors;
    const bitOf = (name: ErrorName): number =>
      name === "signOfLife" || name === "command" ? 0 : Status[name];
    const overall = bitsIf(
      [Status.well, caused.every((name) => name === "preset")],
      [Status.anyError, latched.length > 0],
    );
    return latched.reduce((status, name) => status | bitOf(name), overall);
  }

  private presetStatus(): number {
    return bitsIf(
      [PresetStatus.done, this.triggers.preset.isAcknowledged],
      [PresetStatus.outOfRange, this.parts.errors.hasCause("preset")],
    );
  }

  private applyControl(control: number | undefined): void {
    if (this.triggers.acknowledge.update(levelOf(control, Control.acknowledge)))
      this.parts.errors.acknowledge();
  }

  private applyPresetControl(control: number | undefined, value: number): void {
    const { triggers, parts } = this;
    if (triggers.setK0.update(levelOf(control, PresetControl.setK0)) && !this.secondary?.setZeroPulse(value))
      this.ignore("K0 needs the secondary interface's submodule, and at most its pulses in a revolution");
    const request = triggers.preset.update(levelOf(control, PresetControl.preset));
    if (request) this.preset(value, () => (request.isDone = true));
    // Only a control byte of 0 clears the error code (TR 8.4.3.1).
    if (request || !control) parts.errors.setCause("preset", request !== undefined && value >= this.range);
  }

  /** An adjustment (TR 8.4.4) may come during a start-up, so the gear that was just written is applied first. */
  private adjust(data: Uint8Array, done: Written): "later" {
    const value = readBigEndian(data);
    if (data.length !== 4) throw new Refusal(Cause.wrongLength, `it has ${data.length} bytes, expected 4`);
    this.rescale();
    const obstacle = this.obstacleTo(value);
    if (obstacle) throw obstacle;
    this.parts.offset.preset(BigInt(value), done);
    return "later";
  }

  private preset(value: number, confirm?: () => void): void {
    const obstacle = this.obstacleTo(value);
    if (obstacle) return this.ignore(obstacle.message);
    this.parts.offset.preset(BigInt(value), (error) =>
      error ? this.ignore("its offset could not be stored") : confirm?.(),
    );
  }

  private obstacleTo(preset: number): Refusal | undefined {
    if (preset >= this.range)
      return new Refusal(Cause.outOfRange, `its value is ${preset}, expected 0 to ${this.range - 1n}`);
    return this.parts.errors.hasCause("position")
      ? new Refusal(Cause.stateConflict, "there is a position error")
      : undefined;
  }

  private ignore(cause: string): void {
    reportIgnoredPreset(this.parts.log, cause);
  }
}
