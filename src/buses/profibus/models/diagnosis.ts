/** The extended diagnosis of the encoder profile: the manual, 8.2.2. */
import { ByteWriter } from "../../../base/byte-writer.js";
import { bitsIf, writeBigEndian } from "../../../base/bytes.js";
import {
  DiagnosisLength,
  EncoderType,
  fieldIn,
  OperatingStatus,
  type DiagnosisField,
} from "../description/profile.js";
import type { Settings } from "./checks.js";
import type { DpModel } from "./model.js";

const Version = { profile: 0x0110, software: 0x0100 };
const NANOMETRES_PER_MILLIMETRE = 1e6;

export interface Report {
  readonly settings: Settings;
  /** The bits of `Alarm` that stand. */
  readonly alarms: number;
  readonly tenthsOfHours: number;
  readonly offset: number;
  readonly serial: number;
}

export function extendedDiagnosis(
  model: DpModel,
  { settings, alarms, tenthsOfHours, offset, serial }: Report,
): Uint8Array {
  const { decreasing, class2, scaling, range, module, shortDiagnosis } = settings;
  const operating = bitsIf(
    [OperatingStatus.decreasing, decreasing],
    [OperatingStatus.class2, class2],
    [OperatingStatus.scaling, scaling],
    [OperatingStatus.trConfiguration, module.isTrMode === true],
  );
  const lengths = [...(class2 && !shortDiagnosis ? [DiagnosisLength.class2] : []), DiagnosisLength.class1];
  const end = lengths.find((length) => length <= model.longestDiagnosis) ?? DiagnosisLength.standard;
  const values: Partial<Record<DiagnosisField, number>> = {
    length: end - DiagnosisLength.standard,
    alarms,
    operatingStatus: operating,
    ...elementOf(model, settings),
    supportedAlarms: model.alarms,
    profileVersion: Version.profile,
    softwareVersion: Version.software,
    operatingTime: tenthsOfHours,
    offset,
    range: Math.min(range, 0xffff_ffff),
  };
  const diagnosis = new Uint8Array(DiagnosisLength.class2);
  for (const [field, value] of Object.entries(values)) {
    const bytes = fieldIn(diagnosis, field as DiagnosisField);
    writeBigEndian(bytes, 0, bytes.length, value);
  }
  fieldIn(diagnosis, "serial").set(new ByteWriter().text(String(serial).padStart(10, "0")).finish());
  return diagnosis.slice(DiagnosisLength.standard, end);
}

/** A shaft tells its physical steps, and a rod the nanometres of a step as it is put out. */
function elementOf(
  { geometry, resolution: { stepsPerUnit, revolutions = 1 } }: DpModel,
  { range, gear }: Settings,
): Partial<Record<DiagnosisField, number>> {
  if (geometry.kind === "rotary")
    return {
      type: revolutions === 1 ? EncoderType.singleTurn : EncoderType.multiTurn,
      resolution: stepsPerUnit,
      revolutions: Math.min(revolutions, 0xffff),
      unitsPerRevolution: Number((gear.range * gear.denominator) / gear.numerator),
    };
  const step = Math.floor(Math.round(geometry.length * NANOMETRES_PER_MILLIMETRE) / range);
  return {
    type: EncoderType.linear,
    resolution: Math.min(step, 0xffff_ffff),
    revolutions: 1,
    unitsPerRevolution: range,
  };
}
