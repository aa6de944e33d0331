import { sequence } from "../../../../base/math.js";
import type { PdoLayout, TpdoLayout } from "../../stack/capabilities.js";
import { addressOf, indexOf } from "../../stack/dictionary/address.js";
import { MOST_PDOS, RPDO, TPDO, type PdoKind } from "../../stack/pdo/kinds.js";
import { mappedAddress, mappedBits } from "../../stack/pdo/mapping.js";
import { TransmissionType } from "../../stack/pdo/parameters.js";
import { tpdo } from "../profile/basics.js";
import type { VendorFile } from "./vendor-file.js";

const POSITIONS = [0x6004_01, 0x6004_00, 0x6020_01, 0x6008_00];

export function receivePdos(file: VendorFile): PdoLayout[] {
  return layoutsIn(file, RPDO);
}

export function transmitPdos(file: VendorFile): TpdoLayout[] {
  const layouts = layoutsIn(file, TPDO).map(({ number, transmissionType, mapping, mappingSlots }) => ({
    // The profile's convention: the second on SYNC, the others on an event.
    ...tpdo(number, number === 2 ? 1 : transmissionType, mapping),
    mappingSlots,
  }));
  const position = POSITIONS.find((address) => file.entry(address));
  if (position === undefined || layouts.length === 0 || layouts.some(({ mapping }) => mapping.length > 0))
    return layouts;
  file.assume("no TPDO maps anything, so the first two carry the position");
  const mapping = [position * 0x100 + 8 * (file.entry(position)?.type.size ?? 4)];
  return layouts.map((layout, i) => (i < 2 ? { ...layout, mapping } : layout));
}

/** Their COB-IDs, types and timers come later, with every other default. */
function layoutsIn(file: VendorFile, { firstParameter, firstMapping }: PdoKind): PdoLayout[] {
  return sequence(1, MOST_PDOS)
    .filter((number) => file.has(firstParameter + number - 1))
    .map((number) => ({
      number,
      enabled: true,
      transmissionType: TransmissionType.manufacturerEvent,
      mapping: mappingIn(file, firstMapping + number - 1),
      mappingSlots: file.highestSubIndex(firstMapping + number - 1) || 8,
    }));
}

/** A count that is blank, or larger than the entries that are filled in, is the number of those. */
function mappingIn(file: VendorFile, index: number): number[] {
  const slots = sequence(1, file.highestSubIndex(index)).map(
    (subIndex) => (file.number(addressOf(index, subIndex)) ?? 0) >>> 0,
  );
  const filled = slots.slice(0, [...slots, 0].indexOf(0));
  return filled
    .slice(0, Math.max(0, file.number(addressOf(index)) ?? filled.length))
    .map((mapping) => existing(file, mapping));
}

/** Some files map sub-index 1 of what they describe as a plain variable. */
function existing(file: VendorFile, mapping: number): number {
  const address = mappedAddress(mapping);
  const variable = addressOf(indexOf(address));
  const misplaced =
    !file.entry(address) && file.entry(variable) && file.highestSubIndex(indexOf(address)) === 0;
  return misplaced ? variable * 0x100 + mappedBits(mapping) : mapping;
}
