/** TR's own profile, with a gear for round axes: the manual, 8.4. */
import { bitsIf, readBigEndian } from "../../../../base/bytes.js";
import type { Outputs } from "../../../../device/outputs.js";
import type { Row } from "../../../../device/table.js";
import { saturated, wholeRate, type Channel } from "../../../../encoder/channel.js";
import { rotaryScaling } from "../../../../encoder/scaling.js";
import { MILLISECOND } from "../../../../time/clock.js";
import { Cause, Refusal } from "../../stack/status.js";
import type { Behaviour, Module, ModuleKind, Parts, SubmoduleKind } from "../declaration.js";
import { Errors, reportBadParameters, type AlarmForm, type ErrorName } from "../errors.js";
import { Offset } from "../offset.js";
import { defaultValues, fieldsOf, flawAmong, WrittenRecord, type Field } from "../record.js";
import { makersAlarm } from "./dialect.js";
import {
  ADJUSTMENT_INDEX,
  END_SWITCHES,
  GEAR,
  INCREMENTAL,
  MODULE_OPTIONS,
  PRESET_SWITCHES,
  SSI,
  VELOCITY,
} from "./records.js";
import { SecondaryInterface } from "./secondary.js";

const PresetControl = { preset: 0x01, setK0: 0x80 };
const PresetStatus = { done: 0x01, outOfRange: 0x80 };
const Control = { acknowledge: 0x01 };
const Status = { position: 0x01, memory: 0x02, parameter: 0x04, preset: 0x08, well: 0x40, anyError: 0x80 };
const ALARMS: Partial<Record<ErrorName, AlarmForm[]>> = {
  position: [makersAlarm(1)],
  memory: [makersAlarm(2)],
};
/** For the first three velocity formats: what one revolution a second reads. */
const PER_REVOLUTION = [1, 60, 3600];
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
  create: (parts, plugged) => new TrProfile(parts, plugged),
};

class TrProfile implements Module {
  readonly errors: Errors;
  private readonly channel: Channel;
  private readonly offset: Offset;
  private readonly gear = new WrittenRecord(GEAR);
  private readonly velocity = new WrittenRecord(VELOCITY);
  private readonly secondary: SecondaryInterface | undefined;
  private readonly records: readonly WrittenRecord<string>[];
  private started = false;
  private presetControl = 0;
  private presetStatus = 0;
  private control = 0;

  constructor(
    private readonly parts: Parts,
    plugged: readonly string[],
  ) {
    [this.channel] = parts.encoder.channels;
    this.offset = new Offset(parts.eeprom);
    this.errors = new Errors(parts.diagnosis, TR_PROFILE.api, (name) => ALARMS[name] ?? []);
    this.errors.endWithTheirCause = !plugged.includes("tr-status");
    this.secondary = plugged.includes("tr-secondary")
      ? new SecondaryInterface(this.channel, parts.eeprom)
      : undefined;
    this.records = [
      new WrittenRecord(MODULE_OPTIONS),
      this.gear,
      this.velocity,
      ...(this.secondary?.records ?? []),
    ];
    this.rescale();
  }

  get position(): bigint {
    return this.channel.position;
  }

  get range(): bigint {
    return this.channel.range ?? 1n;
  }

  behaviourOf({ key, records: layouts = [] }: SubmoduleKind): Behaviour {
    const own = this.records.filter(({ layout }) => layouts.includes(layout));
    const withRecords: Behaviour = {
      readRecord: (index) => own.map((record) => record.read(index)).find(Boolean),
      writeRecord: (index, data, isStartUp) =>
        key === "tr-position" && index === ADJUSTMENT_INDEX
          ? this.adjust(data)
          : own.map((record) => record.write(index, data, isStartUp)).find(Boolean),
    };
    const cyclic: Readonly<Record<string, Behaviour>> = {
      "tr-position": { inputs: () => [this.position], isGood: () => !this.errors.alarming },
      "tr-velocity": { inputs: () => [this.speed()] },
      "tr-preset": {
        inputs: () => [this.presetStatus],
        outputs: ([control = 0, value = 0] = []) => this.obeyPreset(control, value),
      },
      "tr-status": { inputs: () => [this.status()], outputs: ([control = 0] = []) => this.obey(control) },
    };
    return { ...withRecords, ...cyclic[key] };
  }

  parameterEnd(): void {
    for (const record of this.records) {
      const flaw = this.flawOf(record);
      if (!flaw) continue;
      reportBadParameters(this.parts.log, flaw);
      record.values = defaultValues(record.layout);
      this.errors.setCause("parameter", true);
    }
    this.rescale();
    this.secondary?.activate();
    this.started = true;
  }

  rows(): Row[] {
    return [...this.records.flatMap((record) => record.rows()), this.offset.row];
  }

  outputs(): Outputs {
    return (this.started && this.secondary?.outputs(this.speed())) || {};
  }

  presetInput(input: number): void {
    if (this.started && this.secondary) this.preset(this.secondary.presetOf(input));
    else this.ignore("a preset input needs the submodule TR-Secondary interface parameters");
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
      ? defaultValues(GEAR)
      : this.gear.values;
    const gear = { range: BigInt(range), numerator: BigInt(numerator), denominator: BigInt(denominator) };
    this.channel.setScaling(
      rotaryScaling(gear, this.channel.resolution.stepsPerUnit, counterClockwise === 1),
    );
    this.channel.setOffset(BigInt(this.offset.value));
  }

  private speed(): number {
    const { format, factor, integrationTime } = this.started ? this.velocity.values : defaultValues(VELOCITY);
    const perRevolution = PER_REVOLUTION[format];
    const scale = perRevolution
      ? perRevolution * factor
      : (this.channel.outputStepsPerUnit * integrationTime) / 1000;
    return saturated(wholeRate(this.channel.meanSpeed(integrationTime * MILLISECOND) * scale), 32);
  }

  private status(): number {
    const { latched, caused } = this.errors;
    const bitOf = (name: ErrorName): number =>
      name === "signOfLife" || name === "command" ? 0 : Status[name];
    const overall = bitsIf(
      [Status.well, caused.every((name) => name === "preset")],
      [Status.anyError, latched.length > 0],
    );
    return latched.reduce((status, name) => status | bitOf(name), overall);
  }

  private obey(control: number): void {
    if (control & ~this.control & Control.acknowledge) this.errors.acknowledge();
    this.control = control;
  }

  private obeyPreset(control: number, value: number): void {
    const risen = control & ~this.presetControl;
    this.presetControl = control;
    if (risen & PresetControl.setK0 && !this.secondary?.setZeroPulse(value))
      this.ignore("K0 needs the secondary interface's submodule, and at most its pulses in a revolution");
    if (risen & PresetControl.preset) {
      const outOfRange = value >= this.range;
      this.presetStatus = this.preset(value) ? PresetStatus.done : outOfRange ? PresetStatus.outOfRange : 0;
    }
    if (!(control & PresetControl.preset)) this.presetStatus &= control === 0 ? 0 : PresetStatus.outOfRange;
    this.errors.setCause("preset", this.presetStatus === PresetStatus.outOfRange);
  }

  /** The manual, 8.4.4. It may come within a start-up, after the gear that it is meant for. */
  private adjust(data: Uint8Array): true {
    const value = readBigEndian(data);
    if (data.length !== 4) throw new Refusal(Cause.wrongLength, `it has ${data.length} bytes, expected 4`);
    this.rescale();
    if (value >= this.range)
      throw new Refusal(Cause.outOfRange, `the preset is ${value}, expected 0 to ${this.range - 1n}`);
    if (!this.preset(value)) throw new Refusal(Cause.stateConflict, "there is a position error");
    return true;
  }

  private preset(value: number): boolean {
    if (value >= this.range) return this.ignore(`its value is ${value}, expected 0 to ${this.range - 1n}`);
    if (this.errors.caused.includes("position")) return this.ignore("there is a position error");
    this.offset.preset(this.channel, BigInt(value));
    return true;
  }

  private ignore(cause: string): false {
    this.parts.log.warn("a preset was not carried out", { cause });
    return false;
  }
}
