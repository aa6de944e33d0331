/** The extended diagnosis of the encoder profile: the manual, 8.2.2. */
import { ByteWriter } from "../../../base/byte-writer.js";
import { bitsIf } from "../../../base/bytes.js";
import { Alarm, LINEAR_ABSOLUTE, OperatingStatus } from "../description/profile.js";
import type { Settings } from "./checks.js";
import { TR_EXTENDED } from "./modules.js";

const POSITION_ERROR = Alarm["position error"];
const Version = { profile: 0x0110, software: 0x0100 };
const NANOMETRES_PER_MILLIMETRE = 1e6;
/** With the six standard bytes. Bytes 58 to 63 are optional, and left out. */
export const LONGEST_DIAGNOSIS = 57;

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
  const revolutions = 1;
  const block = new ByteWriter()
    .u8(positionError ? POSITION_ERROR : 0, operating, LINEAR_ABSOLUTE)
    .u32(step)
    .u16(revolutions);
  if (class2) {
    const [furtherAlarms, warnings, supportedWarnings, makersOffset] = [0, 0, 0, 0];
    block
      .u8(furtherAlarms)
      .u16(POSITION_ERROR, warnings, supportedWarnings, Version.profile, Version.software)
      .u32(tenthsOfHours, offset, makersOffset, range, range)
      .text(String(serial).padStart(10, "0"));
  }
  return Uint8Array.of(1 + block.length, ...block.finish());
}
