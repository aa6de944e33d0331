import { toByteString } from "../../../../base/text.js";
import type { Finished } from "../../../../device/device.js";
import type { Row } from "../../../../device/table.js";
import { PROFILE_ID } from "../../description/profidrive.js";
import { fieldsOf, type Values } from "../../description/record.js";
import type { Behaviour, Module, ModuleKind, Parts, SubmoduleKind } from "../declaration.js";
import { reportBadParameters, type AlarmForm } from "../errors.js";
import { WrittenRecord } from "../written-record.js";
import type { Dialect, ErrorForm } from "./dialect.js";
import { Measurement } from "./measurement.js";
import { ParameterAccess } from "./parameter-access.js";
import { ParameterSets } from "./parameter-sets.js";
import { completed } from "./parameters.js";
import { preparePnuWrite } from "./pnu-command.js";
import { presentPnus, type Pnu, type PnuParts } from "./pnu.js";
import { pnusOf } from "./pnus.js";
import { Presets } from "./presets.js";
import { reportIgnoredRecord } from "./protection.js";
import { speedWord } from "./rates.js";
import { SensorInterface } from "./sensor-interface.js";
import { hasControlWord, signalsOf, type Telegram } from "../../description/telegrams.js";

const keyOf = ({ number }: Telegram): string => `telegram-${number}`;

/** The encoder profile as a module, in one vendor's dialect. */
export function encoderProfile(ident: number, dialect: Dialect): ModuleKind {
  const pnus = pnusOf(dialect);
  const access: SubmoduleKind = {
    key: "parameter-access",
    name: "Parameter access point",
    ident: 0xffff,
    subslots: [1],
    presence: "fixed",
    records: [dialect.record],
  };
  const telegrams = dialect.telegrams.map((telegram, i): SubmoduleKind => ({
    key: keyOf(telegram),
    name: `Telegram ${telegram.number}`,
    ident: telegram.number,
    subslots: [2],
    presence: i === 0 ? "usual" : undefined,
    ...signalsOf(telegram),
  }));
  return {
    key: "encoder-profile",
    name: "PNO Encoder Profile",
    about: "The encoder profile of PROFIBUS and PROFINET International, with one telegram.",
    ident,
    api: PROFILE_ID,
    submodules: [access, ...telegrams],
    alarmsFor: (error) => [dialect.errors[error]?.alarm ?? []].flat(),
    pnus,
    errors: dialect.errors,
    create: (parts, adapt) =>
      new Profile(parts, { ...dialect, record: adapt?.(dialect.record) ?? dialect.record }, pnus),
  };
}

class Profile implements Module {
  private readonly parts: PnuParts;
  private readonly words: SensorInterface;
  /** Only the record and the parameter access are renewed by a start-up. */
  private record: WrittenRecord<string>;
  private access: ParameterAccess;

  constructor(base: Parts, dialect: Dialect, pnus: readonly Pnu[]) {
    const sets = new ParameterSets(dialect, base.eeprom);
    const measurement = new Measurement(base, dialect, sets);
    const parts = {
      ...base,
      dialect,
      telegram: dialect.telegrams[0],
      configurationFits: true,
      sets,
      measurement,
    };
    this.parts = Object.assign(parts, { presets: new Presets(parts), pnus, resetOutcome: 0 });
    this.words = new SensorInterface(parts, this.parts.presets);
    this.record = new WrittenRecord(dialect.record);
    this.access = new ParameterAccess(this.parts);
    sets.onActive = () => {
      measurement.rescale();
      base.errors.update();
    };
  }

  get position(): bigint {
    return this.parts.measurement.position;
  }

  get range(): bigint {
    return BigInt(this.parts.measurement.range);
  }

  get records(): WrittenRecord<string>[] {
    return [this.record];
  }

  speed(bits: number): number {
    return speedWord(this.parts, bits);
  }

  plug(keys: readonly string[], fits: boolean): void {
    const { parts } = this;
    const { dialect, errors, measurement, sets } = parts;
    parts.telegram = dialect.telegrams.find((each) => keys.includes(keyOf(each))) ?? dialect.telegrams[0];
    parts.configurationFits = fits;
    this.record.isWritten = false;
    this.access = new ParameterAccess(parts);
    measurement.rescale();
    errors.reportAs(
      { alarmsFor: (name) => alarmsOf(dialect.errors[name], sets) },
      keys.includes(keyOf(parts.telegram)) && hasControlWord(parts.telegram),
    );
  }

  behaviourOf({ records }: SubmoduleKind): Behaviour {
    const words = records ? undefined : this.words;
    return {
      inputs: () => words?.inputs() ?? [],
      isGood: () => words?.isGood() ?? true,
      outputs: (values) => words?.outputs(values),
      sent: () => words?.sent(),
      readRecord: (index) => this.access.read(index) ?? (records && this.record.read(index)),
      writeRecord: (index, data, isStartUp) =>
        this.access.write(index, data) ?? (records && this.record.write(index, data, isStartUp)),
    };
  }

  parameterEnd(otherFlaw?: string): void {
    const { errors, log, presets, sets } = this.parts;
    // Until now the record has been that of the last start-up, whose values are in effect if this one fails.
    if (!this.record.isWritten) this.record = new WrittenRecord(this.record.layout);
    const record = this.record.isWritten ? completed(this.record.values) : undefined;
    const flaw = sets.startFrom(record, otherFlaw);
    if (flaw) reportBadParameters(log, flaw);
    else if (record && !record.fromMemory && sets.active.fromMemory) reportIgnoredRecord(this.parts);
    errors.setCause("parameter", flaw !== undefined);
    presets.checkValue();
  }

  prepareWrite(object: string, value: string): (finished: Finished) => void {
    return preparePnuWrite(this.parts, object, value);
  }

  rows(): Row[] {
    const { parts, record } = this;
    const [active, stored]: Values<string>[] = [parts.sets.active, parts.sets.stored ?? record.values];
    const unsaved = fieldsOf(record.layout).map(
      ([key]) => active?.[key] !== stored?.[key] && key !== "tolerated",
    );
    const recordRows = record.rows(active).map((row, i) => ({ ...row, unsaved: unsaved[i] }));
    return [...recordRows, parts.offset.row, ...presentPnus(parts).flatMap((each) => rowsOf(each, parts))];
  }

  stop(): void {
    this.words.stop();
  }
}

function rowsOf(declared: Pnu, parts: PnuParts): Row[] {
  const { number, name, type, elements } = declared;
  const [values, access] = [[declared.read(parts)].flat(), declared.write ? "PNU rw" : "PNU ro"];
  if (elements)
    return elements.slice(0, values.length).map((element, i) => ({
      object: `${number}:${i}`,
      name: `${name}: ${element}`,
      type,
      access,
      value: values[i] ?? 0,
    }));
  const bytes = Uint8Array.from(values, Number);
  const value = type !== "octets" ? (values[0] ?? 0) : declared.room ? toByteString(bytes) : bytes;
  return [{ object: `${number}`, name, type, access, value }];
}

function alarmsOf(form: ErrorForm | undefined, { isV31, active }: ParameterSets): AlarmForm[] {
  const isSent = isV31
    ? active.alarmChannel === 1 && form?.alarmMode !== "newer"
    : form?.alarmMode !== "v3.1";
  return isSent && form?.alarm ? [form.alarm] : [];
}
