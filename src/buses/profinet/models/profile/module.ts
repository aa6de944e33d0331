import type { Row } from "../../../../device/table.js";
import type { Behaviour, Module, ModuleKind, Parts, SubmoduleKind } from "../declaration.js";
import { Errors, reportBadParameters, type AlarmForm } from "../errors.js";
import { fieldsOf, WrittenRecord } from "../record.js";
import type { Dialect, ErrorForm } from "./dialect.js";
import { Measurement } from "./measurement.js";
import { ParameterAccess } from "./parameter-access.js";
import { ParameterSets } from "./parameter-sets.js";
import type { ParameterName } from "./parameters.js";
import { PNUS, PROFILE_ID, type PnuParts } from "./pnus.js";
import { SensorInterface } from "./sensor-interface.js";
import { INPUTS, OUTPUTS, type Telegram } from "./telegrams.js";

const keyOf = ({ number }: Telegram): string => `telegram-${number}`;

/** The encoder profile as a module, in one vendor's dialect. */
export function encoderProfile(ident: number, dialect: Dialect): ModuleKind {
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
    inputs: telegram.inputs.map((name) => ({ name, ...INPUTS[name] })),
    outputs: telegram.outputs.map((name) => ({ name, ...OUTPUTS[name] })),
  }));
  return {
    key: "encoder-profile",
    name: "PNO Encoder Profile",
    about: "The encoder profile of PROFIBUS and PROFINET International, with one telegram.",
    ident,
    api: PROFILE_ID,
    submodules: [access, ...telegrams],
    pnus: PNUS,
    create: (parts, plugged) =>
      new Profile(
        parts,
        dialect,
        dialect.telegrams.find((each) => plugged.includes(keyOf(each))) ?? dialect.telegrams[0],
      ),
  };
}

class Profile implements Module {
  readonly errors: Errors;
  private readonly parts: PnuParts;
  private readonly record: WrittenRecord<ParameterName>;
  private readonly access: ParameterAccess;

  constructor(base: Parts, dialect: Dialect, telegram: Telegram) {
    const sets = new ParameterSets(dialect, base.eeprom);
    const measurement = new Measurement(base, dialect, sets);
    const errors = (this.errors = new Errors(base.diagnosis, PROFILE_ID, (name) =>
      alarmsOf(dialect.errors[name], sets),
    ));
    const parts = { ...base, dialect, telegram, sets, measurement, errors };
    this.parts = { ...parts, sensorInterface: new SensorInterface(parts), resetOutcome: 0 };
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
    const [record, words] = records ? [this.record, undefined] : [undefined, this.parts.sensorInterface];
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
    const flaw = sets.startFrom(this.record.values);
    if (flaw) reportBadParameters(log, flaw);
    this.errors.setCause("parameter", flaw !== undefined);
  }

  rows(): Row[] {
    const { parts } = this;
    const stored = parts.sets.stored() ?? this.record.values;
    const pnuRows = PNUS.flatMap((declared) => {
      const { number, name, type, elements } = declared;
      const [values, access] = [[declared.read(parts)].flat(), declared.write ? "PNU rw" : "PNU ro"];
      if (!elements) return { object: `${number}`, name, type, access, value: values[0] ?? 0 };
      return elements.map((element, i) => ({
        object: `${number}:${i}`,
        name: `${name}: ${element}`,
        type,
        access,
        value: values[i] ?? 0,
      }));
    });
    const unsaved = fieldsOf(parts.dialect.record).map(
      ([key]) => parts.sets.active[key] !== stored[key] && key !== "tolerated",
    );
    const recordRows = this.record.rows(parts.sets.active).map((row, i) => ({ ...row, unsaved: unsaved[i] }));
    return [...recordRows, parts.measurement.offset.row, ...pnuRows];
  }
}

function alarmsOf(form: ErrorForm | undefined, { isV31, active }: ParameterSets): AlarmForm[] {
  const isSent = isV31
    ? active.alarmChannel === 1 && form?.alarmMode !== "newer"
    : form?.alarmMode !== "v3.1";
  return isSent && form?.alarm ? [form.alarm] : [];
}
