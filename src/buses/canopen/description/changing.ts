/** Which entries tell nothing about how a device is set up. */
import { indexOf, type Address } from "../stack/dictionary/address.js";
import type { EntryDeclaration } from "../stack/dictionary/declaration.js";

/** Errors, the stored EDS and firmware. Reading 1001h ends an error on some devices (the C__582's manual, 11.3.1). */
const NEVER_READ = [0x1001, 0x1002, 0x1003, 0x1021, 0x1022, 0x1f50];
/** CiA 406: positions, their rates, the states of cams and work areas, alarms, warnings and the operating time. */
const MEASURED = [
  0x6004, 0x6008, 0x600b, 0x600c, 0x6020, 0x6030, 0x6040, 0x6050, 0x6300, 0x6400, 0x6503, 0x6505, 0x6508,
];
export const SERIAL_NUMBERS: readonly Address[] = [0x1018_04, 0x650b_00];
const MANUFACTURER_AREA = [0x2000, 0x5fff] as const;

export const isNeverRead = (index: number): boolean => NEVER_READ.includes(index);

export const isManufacturers = (index: number): boolean =>
  index >= MANUFACTURER_AREA[0] && index <= MANUFACTURER_AREA[1];

/** A read-only entry is process data if a PDO may carry it, or if it is a vendor's own that the model computes. */
export function changesByItself(address: Address, declared: EntryDeclaration, isEncoder: boolean): boolean {
  const index = indexOf(address);
  if (isEncoder && MEASURED.includes(index)) return true;
  if (declared.access !== "ro" || declared.stored) return false;
  return isManufacturers(index)
    ? "read" in declared || Boolean(declared.mappable)
    : !isEncoder && Boolean(declared.mappable);
}
