import { toByteString } from "../../../../base/text.js";
import type { Row } from "../../../../device/table.js";
import type { Behaviour, Module, ModuleKind, Parts, SubmoduleKind } from "../declaration.js";
import { Errors, reportBadParameters, type AlarmForm } from "../errors.js";
import { fieldsOf, WrittenRecord, type Values } from "../record.js";
import type { Dialect, ErrorForm } from "./dialect.js";
import { Measurement } from "./measurement.js";
import { ParameterAccess } from "./parameter-access.js";
import { ParameterSets } from "./parameter-sets.js";
import { completed } from "./parameters.js";
import { presentPnus, type Pnu, type PnuParts } from "./pnu.js";
import { pnusOf } from "./pnus.js";
import { Presets } from "./presets.js";
import { SensorInterface } from "./sensor-interface.js";
import { PROFILE_ID } from "./status-pnus.js";
import { signalsOf, type Telegram } from "./telegrams.js";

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
    pnus,
    create: (parts, plugged) =>
      new Profile(
        parts,
        dialect,
        pnus,
        dialect.telegrams.find((each) => plugged.includes(keyOf(each))) ?? dialect.telegrams[0],
      ),
  };
}

class Profile implements Module {
  readonly errors: Errors;
  private readonly parts: PnuParts;
  private readonly record: WrittenRecord<string>;
  private readonly words: SensorInterface;
  private readonly access: ParameterAccess;

  constructor(base: Parts, dialect: Dialect, pnus: readonly Pnu[], telegram: Telegram) {
    const sets = new ParameterSets(dialect, base.eeprom);
    const measurement = new Measurement(base, dialect, sets);
    const errors = (this.errors = new Errors(base.diagnosis, PROFILE_ID, (name) =>
      alarmsOf(dialect.errors[name], sets),
    ));
    const parts = { ...base, dialect, telegram, sets, measurement, errors };
    this.parts = { ...parts, presets: new Presets(parts), pnus, resetOutcome: 0 };
    this.words = new SensorInterface(parts, this.parts.presets);
    this.record = new WrittenRecord(dialect.record);
    this.access = new ParameterAccess(this.parts);
    sets.onActive = () => {
      measurement.rescale();
      errors.update();
    };
  }

  get position(): bigint {
    return this.parts.measurement.position;
  }

  get range(): bigint {
    return BigInt(this.parts.measurement.range);
  }

  behaviourOf({ records }: SubmoduleKind): Behaviour {
    const { access } = this;
    const [record, words] = records ? [this.record, undefined] : [undefined, this.words];
    return {
      inputs: () => words?.inputs() ?? [],
      isGood: () => words?.isGood() ?? true,
      outputs: (values) => words?.outputs(values),
      sent: () => words?.sent(),
      readRecord: (index) => access.read(index) ?? record?.read(index),
      writeRecord: (index, data, isStartUp) =>
        access.write(index, data) ?? record?.write(index, data, isStartUp),
    };
  }

  parameterEnd(): void {
    const { sets, log } = this.parts;
    const flaw = sets.startFrom(completed(this.record.values));
    if (flaw) reportBadParameters(log, flaw);
    this.errors.setCause("parameter", flaw !== undefined);
  }

  rows(): Row[] {
    const { parts, record } = this;
    const [active, stored]: Values<string>[] = [parts.sets.active, parts.sets.stored() ?? record.values];
    const unsaved = fieldsOf(record.layout).map(
      ([key]) => active?.[key] !== stored?.[key] && key !== "tolerated",
    );
    const recordRows = record.rows(active).map((row, i) => ({ ...row, unsaved: unsaved[i] }));
    return [
      ...recordRows,
      parts.measurement.offset.row,
      ...presentPnus(parts).flatMap((each) => rowsOf(each, parts)),
    ];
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
