/** The extended diagnosis of the encoder profile: the manual, 8.2.2. */
import { ByteWriter } from "../../../base/byte-writer.js";
import { bitsIf, writeBigEndian } from "../../../base/bytes.js";
import {
  Alarm,
  DiagnosisLength,
  fieldIn,
  LINEAR_ABSOLUTE,
  OperatingStatus,
  type DiagnosisField,
} from "../description/profile.js";
import type { Settings } from "./checks.js";
import { TR_EXTENDED } from "./modules.js";

const POSITION_ERROR = Alarm["position error"];
const Version = { profile: 0x0110, software: 0x0100 };
const NANOMETRES_PER_MILLIMETRE = 1e6;
/** With the six standard bytes. Bytes 58 to 63 are optional, and left out. */
export const LONGEST_DIAGNOSIS = DiagnosisLength.class2;

export interface Report {
  readonly settings: Settings;
  readonly positionError: boolean;
  /** In millimetres. */
  readonly length: number;
  readonly tenthsOfHours: number;
  readonly offset: number;
  readonly serial: number;
}

export function extendedDiagnosis({
  settings,
  positionError,
  length,
  tenthsOfHours,
  offset,
  serial,
}: Report): Uint8Array {
  const { decreasing, class2, scaling, range, parameterBytes } = settings;
  const operating = bitsIf(
    [OperatingStatus.decreasing, decreasing],
    [OperatingStatus.class2, class2],
    [OperatingStatus.scaling, scaling],
    [OperatingStatus.trConfiguration, parameterBytes === TR_EXTENDED.parameterBytes],
  );
  const step = Math.min(Math.floor(Math.round(length * NANOMETRES_PER_MILLIMETRE) / range), 0xffff_ffff);
  const end = class2 ? DiagnosisLength.class2 : DiagnosisLength.class1;
  const values: Partial<Record<DiagnosisField, number>> = {
    length: end - DiagnosisLength.standard,
    alarms: positionError ? POSITION_ERROR : 0,
    operatingStatus: operating,
    type: LINEAR_ABSOLUTE,
    resolution: step,
    revolutions: 1,
    supportedAlarms: POSITION_ERROR,
    profileVersion: Version.profile,
    softwareVersion: Version.software,
    operatingTime: tenthsOfHours,
    offset,
    unitsPerRevolution: range,
    range,
  };
  const diagnosis = new Uint8Array(LONGEST_DIAGNOSIS);
  for (const [field, value] of Object.entries(values)) {
    const bytes = fieldIn(diagnosis, field as DiagnosisField);
    writeBigEndian(bytes, 0, bytes.length, value);
  }
  fieldIn(diagnosis, "serial").set(new ByteWriter().text(String(serial).padStart(10, "0")).finish());
  return diagnosis.slice(DiagnosisLength.standard, end);
}
