import { bytesToHex, hex } from "../../../base/hex.js";
import { fromByteString } from "../../../base/text.js";
import type { Value } from "../../../base/value.js";
import type { Capabilities } from "../stack/capabilities.js";
import type { DataType } from "../stack/dictionary/data-types.js";
import {
  entriesByAddress,
  isNodeRelative,
  type EntryDeclaration,
  type NodeRelative,
  type ObjectDeclaration,
} from "../stack/dictionary/declaration.js";
import { formatBits } from "../stack/dictionary/value-text.js";
import type { SharedIdentity } from "../stack/identity.js";

export const OBJECT_TYPES = { VAR: 0x7, ARRAY: 0x8, RECORD: 0x9 } as const;
const MANDATORY = [0x1000, 0x1001, 0x1018];
/** The rates that CiA 306 has keys for. */
const LISTED_BIT_RATES = [10, 20, 50, 125, 250, 500, 800, 1000];

export interface DataSheet {
  readonly fileName: string;
  readonly description: string;
  readonly vendorName: string;
  readonly identity: SharedIdentity;
  readonly capabilities: Capabilities;
  readonly objects: readonly ObjectDeclaration[];
}

type Keys = Record<string, string | number | undefined>;

/** An electronic data sheet after CiA 306, in ASCII. */
export function writeEds(sheet: DataSheet): string {
  return [
    fileInfo(sheet),
    deviceInfo(sheet),
    section("DummyUsage", Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((type) => [`Dummy000${type}`, 0]))),
    section("Comments", { Lines: 1, Line1: "Describes a simulated device. It is not a vendor's file." }),
    ...dictionarySections(sheet.objects),
  ].join("\n");
}

/** A device configuration file, whose parameter values are the entries' `configured` ones. Texts are byte strings. */
export function writeDcf(
  fileName: string,
  nodeId: number,
  objects: readonly ObjectDeclaration[],
): Uint8Array {
  const entries = entriesByAddress(objects);
  const textAt = (address: number): string | undefined => {
    const { type, configured } = entries.get(address)?.declaration ?? {};
    return type && configured !== undefined ? valueText(type, configured) : undefined;
  };
  const pdosFrom = (first: number): number => objects.filter(({ index }) => index >> 9 === first >> 9).length;
  const text = [
    fileInfo({ fileName, description: "What was read from a device" }),
    section("DeviceInfo", {
      VendorNumber: textAt(0x1018_01),
      ProductName: textAt(0x1008_00),
      ProductNumber: textAt(0x1018_02),
      RevisionNumber: textAt(0x1018_03),
      NrOfRXPDO: pdosFrom(0x1400),
      NrOfTXPDO: pdosFrom(0x1800),
      LSS_Supported: 1,
    }),
    // CiA 306 spells it with one m.
    section("DeviceComissioning", { NodeID: nodeId, LSS_SerialNumber: textAt(0x1018_04) }),
    ...dictionarySections(objects),
  ];
  return fromByteString(text.join("\n"));
}

function dictionarySections(all: readonly ObjectDeclaration[]): string[] {
  return ["MandatoryObjects", "OptionalObjects", "ManufacturerObjects"].flatMap((name) => {
    const objects = all.filter(({ index }) => listOf(index) === name);
    return [objectList(name, objects), ...objects.flatMap(objectSections)];
  });
}

function listOf(index: number): string {
  if (MANDATORY.includes(index)) return "MandatoryObjects";
  return index >= 0x2000 && index <= 0x5fff ? "ManufacturerObjects" : "OptionalObjects";
}

/** The format demands dates. They are fixed, so that the same device always gives the same text. */
function fileInfo({ fileName, description }: Pick<DataSheet, "fileName" | "description">): string {
  return section("FileInfo", {
    FileName: fileName,
    FileVersion: 1,
    FileRevision: 0,
    EDSVersion: "4.0",
    Description: description,
    CreationTime: "12:00AM",
    CreationDate: "12-21-2026",
    CreatedBy: "vencoder",
    ModificationTime: "12:00AM",
    ModificationDate: "12-21-2026",
    ModifiedBy: "vencoder",
  });
}

function deviceInfo({ vendorName, identity, capabilities }: DataSheet): string {
  const rates = LISTED_BIT_RATES.map(
    (rate) => [`BaudRate_${rate}`, Number(capabilities.lss.bitRates.includes(rate))] as const,
  );
  return section("DeviceInfo", {
    VendorName: vendorName,
    VendorNumber: `0x${hex(identity.vendorId, 8)}`,
    ProductName: identity.deviceName,
    ProductNumber: `0x${hex(identity.productCode, 8)}`,
    RevisionNumber: `0x${hex(identity.revision, 8)}`,
    OrderCode: identity.deviceName,
    ...Object.fromEntries(rates),
    SimpleBootUpMaster: 0,
    SimpleBootUpSlave: 1,
    Granularity: 8,
    DynamicChannelsSupported: 0,
    GroupMessaging: 0,
    NrOfRXPDO: capabilities.pdo.receive.length,
    NrOfTXPDO: capabilities.pdo.transmit.length,
    LSS_Supported: Number(capabilities.lss.enabled),
  });
}

function objectList(name: string, objects: readonly ObjectDeclaration[]): string {
  const lines = objects.map(({ index }, i) => `${i + 1}=0x${hex(index, 4)}\n`);
  return section(name, { SupportedObjects: objects.length }) + lines.join("");
}

function objectSections({ index, name, code, entries }: ObjectDeclaration): string[] {
  if (code === "VAR") return entries.map((entry) => entrySection(hex(index, 4), entry));
  return [
    section(hex(index, 4), {
      ParameterName: name,
      ObjectType: `0x${OBJECT_TYPES[code]}`,
      SubNumber: entries.length,
    }),
    ...entries.map((entry) => entrySection(`${hex(index, 4)}sub${hex(entry.subIndex, 1)}`, entry)),
  ];
}

function entrySection(title: string, entry: EntryDeclaration): string {
  const { type, limits } = entry;
  return section(title, {
    ParameterName: entry.name,
    ObjectType: `0x${OBJECT_TYPES.VAR}`,
    DataType: `0x${hex(type.code, 4)}`,
    AccessType: entry.access,
    DefaultValue: entry.default === undefined ? undefined : valueText(type, entry.default),
    ParameterValue: entry.configured === undefined ? undefined : valueText(type, entry.configured),
    LowLimit: limits && valueText(type, limits[0]),
    HighLimit: limits && valueText(type, limits[1]),
    PDOMapping: Number(entry.mappable ?? false),
  });
}

/** Signed numbers are decimal, because tools disagree on whether hexadecimal ones are two's complement. */
export function valueText(type: DataType, value: Value | NodeRelative): string {
  if (isNodeRelative(value)) return `$NODEID+0x${hex(value.nodeIdPlus, 1)}`;
  if (value instanceof Uint8Array) return bytesToHex(value);
  return typeof value !== "string" && type.range?.[0] === 0n ? `0x${formatBits(type, value)}` : String(value);
}

/** The format has no escapes, so a control character in a device's text becomes a question mark. */
function section(title: string, keys: Keys): string {
  const lines = Object.entries(keys).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${String(value).replace(/[^ -~\x80-\uffff]/g, "?")}\n`,
  );
  return `[${title}]\n${lines.join("")}`;
}
