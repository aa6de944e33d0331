/** What has to change in a vendor's file, for it to describe a node whose nameplate overrides it. */
import { hex } from "../../../../base/hex.js";
import type { Address } from "../../stack/dictionary/address.js";
import { isNumeric, sameValue } from "../../stack/dictionary/data-types.js";
import {
  entriesByAddress,
  isNodeRelative,
  type EntryDeclaration,
  type ObjectDeclaration,
} from "../../stack/dictionary/declaration.js";
import type { Amendment } from "../../description/amend.js";
import type { DescribedEntry } from "../../description/objects.js";
import { valueText } from "../../description/write.js";
import type { Nameplate } from "../nameplate.js";
import type { VendorFile } from "./vendor-file.js";

const SERIAL: Address = 0x1018_04;
const PROFILE_SERIAL: Address = 0x650b_00;
const SHAFT = [0x1000_00, 0x6001_00, 0x6002_00, 0x6402_01, 0x6501_00, 0x6502_00, 0x650a_03, 0x6510_00];

/** The entries that each setting takes out of the file's hands. */
const OVERRIDDEN: Readonly<Partial<Record<keyof Nameplate, readonly Address[]>>> = {
  vendorId: [0x1018_01],
  productCode: [0x1018_02],
  revision: [0x1018_03],
  serial: [SERIAL, PROFILE_SERIAL],
  deviceName: [0x1008_00],
  hardwareVersion: [0x1009_00],
  softwareVersion: [0x100a_00],
  resolution: SHAFT,
  revolutions: SHAFT,
  singleTurn: SHAFT,
  length: [0x6002_00, 0x650a_03],
  options: [0x2500_00, 0x2510_00, 0x2520_00, 0x2530_00],
};

export function overriddenBy(nameplate: Nameplate): Address[] {
  const given = Object.entries(OVERRIDDEN).filter(([key]) => nameplate[key as keyof Nameplate] !== undefined);
  return [...new Set(given.flatMap(([, addresses]) => addresses))];
}

export function amendmentsFor(
  file: VendorFile,
  nameplate: Nameplate,
  objects: readonly ObjectDeclaration[],
): Amendment[] {
  const entries = entriesByAddress(objects);
  // Not the nameplate's, as the nodes of a range count up from that.
  const serial =
    nameplate.serial === undefined
      ? undefined
      : Number(entries.get(SERIAL)?.declaration.default ?? nameplate.serial);
  const inEntries = overriddenBy(nameplate).flatMap((address) => {
    const [described, actual] = [file.entry(address), entries.get(address)?.declaration];
    if (!described || !actual) return [];
    return differences(
      described,
      address === PROFILE_SERIAL && actual.read ? { ...actual, default: serial } : actual,
    );
  });
  const code = (value: number | undefined): string | undefined =>
    value === undefined ? undefined : `0x${hex(value, 8)}`;
  const { info, commissioning } = file.description.sections;
  const inHeaders = [
    [info, "VendorNumber", code(nameplate.vendorId)],
    [info, "ProductNumber", code(nameplate.productCode)],
    [info, "RevisionNumber", code(nameplate.revision)],
    [info, "ProductName", nameplate.deviceName],
    [info, "LSS_Supported", nameplate.dipSwitches ? "0" : undefined],
    [commissioning, "LSS_SerialNumber", code(serial)],
  ] as const;
  return [
    ...inEntries,
    ...inHeaders.flatMap(([section, key, value]) => (value ? { section, key, value } : [])),
  ];
}

function differences(
  described: DescribedEntry,
  { type, default: initial, limits }: EntryDeclaration,
): Amendment[] {
  const { section, default: stated } = described;
  const amendments: Amendment[] = [];
  const same =
    stated !== undefined &&
    !isNodeRelative(stated) &&
    !isNodeRelative(initial) &&
    sameValue(stated, initial ?? stated);
  if (initial !== undefined && !same) {
    const value = valueText(type, initial);
    amendments.push(
      { section, key: "DefaultValue", value, required: true },
      { section, key: "ParameterValue", value },
    );
  }
  ["LowLimit", "HighLimit"].forEach((key, side) => {
    const limit = limits?.[side] ?? type.range?.[side];
    const statedLimit = described.limits?.[side];
    if (isNumeric(limit) && isNumeric(statedLimit) && Number(limit) !== Number(statedLimit))
      amendments.push({ section, key, value: valueText(type, limit) });
  });
  return amendments;
}
