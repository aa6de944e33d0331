import { UsageError } from "../../base/errors.js";
import { hex } from "../../base/hex.js";
import { sequence } from "../../base/math.js";
import { decodeText, quote } from "../../base/text.js";
import { addressOf, formatAddress } from "../dictionary/address.js";
import { dataTypeOf, domain, isNumeric, u32, u8, type DataType } from "../dictionary/data-types.js";
import {
  isNodeRelative,
  nodeIdPlus,
  record,
  type Access,
  type EntryDeclaration,
  type ObjectDeclaration,
} from "../dictionary/declaration.js";
import { FIRST_TPDO_MAPPING } from "../pdo/mapping.js";
import { FIRST_TPDO_PARAMETER, MOST_PDOS } from "../pdo/parameters.js";
import { BIT_RATES, CAN_ID_MASK } from "../protocol.js";
import { readSections, type Key, type Section } from "./ini.js";
import { edsNumber, edsValue } from "./values.js";
import { OBJECT_TYPES } from "./write.js";

export const LARGEST_EDS = 8 * 1024 * 1024;
const MOST_ENTRIES = 100_000;
const DOMAIN_OBJECT = 0x2;
const OBJECT_TITLE = /^(?:0x)?([0-9a-f]{4})(?:sub(?:0x)?([0-9a-f]{1,2}))?$/;
const ACCESS_TYPES = new Map<string, Access>([
  ["ro", "ro"],
  ["wo", "wo"],
  ["rw", "rw"],
  ["rwr", "rw"],
  ["rww", "rw"],
  ["const", "const"],
]);

/** An entry as a file has it: facts and no behaviour. Its default is missing where the file's is blank. */
export interface DescribedEntry extends EntryDeclaration {
  /** Facts that the file lacks, and that are only guessed here. */
  readonly guessed?: { readonly type: boolean; readonly access: boolean };
  /** Where its default stands. */
  readonly line?: number;
}

export interface DescribedObject extends ObjectDeclaration {
  readonly entries: readonly DescribedEntry[];
}

/** What an EDS or a DCF says. A DCF's parameter values stand in place of the defaults. */
export interface Description {
  readonly objects: readonly DescribedObject[];
  /** A key of [DeviceInfo], in lower case. */
  info(key: string): string | undefined;
  /** In kbit/s: those that the file says are not supported. */
  readonly missingBitRates: readonly number[];
  readonly commissioning: { readonly nodeId?: number; readonly bitRate?: number; readonly serial?: number };
  /** What could not be read, and was taken as blank. */
  readonly unreadable: readonly string[];
}

interface Sections {
  main?: Section;
  readonly subs: Map<number, Section>;
}

export function readEds(content: Uint8Array | string): Description {
  if (content.length > LARGEST_EDS)
    throw new UsageError(`it is larger than ${LARGEST_EDS / 2 ** 20} MiB, the limit for an EDS`);
  const text = decodeText(content);
  const sections = readSections(text);
  const info = (key: string): string | undefined => sections.get("deviceinfo")?.get(key)?.value || undefined;
  // CiA 306 itself spells it with one m.
  const setUp = sections.get("devicecomissioning") ?? sections.get("devicecommissioning");
  const commissioned = (key: string): number | undefined => numberAt(setUp, key) || undefined;
  const reader = new ObjectReader(sections, commissioned("nodeid"));
  if (reader.byIndex.size === 0) throw new UsageError(whyNotCanopen(text, sections));
  reader.addCompactPdos(edsNumber(info("compactpdo")) ?? 0, edsNumber(info("nroftxpdo")) ?? 0);
  return {
    objects: reader.objects(),
    info,
    missingBitRates: BIT_RATES.filter((rate) => edsNumber(info(`baudrate_${rate}`)) === 0),
    commissioning: {
      nodeId: commissioned("nodeid"),
      bitRate: commissioned("baudrate"),
      serial: commissioned("lss_serialnumber"),
    },
    unreadable: reader.unreadable,
  };
}

function whyNotCanopen(text: string, sections: Map<string, Section>): string {
  const remedy = "ask the vendor for the CANopen EDS";
  if (sections.has("device") && sections.has("file"))
    return `it is an EDS for DeviceNet or EtherNet/IP, not for CANopen; ${remedy}`;
  if (text.trimStart().startsWith("<")) return `it is XML or HTML, not a CANopen EDS; ${remedy}`;
  return `it is not a CANopen EDS: it has no object such as [1000]; ${remedy}`;
}

function numberAt(section: Section | undefined, key: string): number | undefined {
  return edsNumber(section?.get(key)?.value);
}

/** Goes by the sections that are there. The lists and counts that should announce them are too often wrong. */
class ObjectReader {
  readonly byIndex = new Map<number, Sections>();
  readonly unreadable: string[] = [];
  private entries = 0;

  constructor(
    private readonly sections: Map<string, Section>,
    private readonly nodeId: number | undefined,
  ) {
    for (const [title, section] of sections) {
      const [, index, subIndex] = OBJECT_TITLE.exec(title) ?? [];
      if (index === undefined) continue;
      const object = this.byIndex.get(parseInt(index, 16)) ?? { subs: new Map<number, Section>() };
      this.byIndex.set(parseInt(index, 16), object);
      if (subIndex === undefined) object.main = section;
      else object.subs.set(parseInt(subIndex, 16), section);
    }
  }

  /** CiA 306 lets a file leave out its PDO objects, and give the sub-indices that they all have as a mask. */
  addCompactPdos(mask: number, count: number): void {
    const add = (index: number, subIndices: number[]): void => {
      const subs = new Map(subIndices.map((subIndex) => [subIndex, new Map<string, Key>()]));
      if (!this.byIndex.has(index)) this.byIndex.set(index, { subs });
    };
    for (const i of sequence(0, mask ? Math.min(count, MOST_PDOS) - 1 : -1)) {
      add(
        FIRST_TPDO_PARAMETER + i,
        [1, 2, 3, 5, 6].filter((subIndex) => mask & (1 << (subIndex - 1))),
      );
      add(FIRST_TPDO_MAPPING + i, sequence(0, 8));
    }
  }

  objects(): DescribedObject[] {
    return [...this.byIndex]
      .sort(([a], [b]) => a - b)
      .map(([index, sections]) => this.object(index, sections));
  }

  private object(index: number, { main = new Map<string, Key>(), subs }: Sections): DescribedObject {
    const name = main.get("parametername")?.value || `Object ${hex(index, 4)}h`;
    const objectType = numberAt(main, "objecttype");
    const parts = subs.size > 0 ? subs : this.compactSubs(index, main);
    const hollow =
      (objectType === OBJECT_TYPES.ARRAY || objectType === OBJECT_TYPES.RECORD) && !main.has("datatype");
    if (parts.size === 0 && !hollow) {
      return {
        index,
        name,
        code: "VAR",
        entries: [this.entry(index, 0, main, objectType === DOMAIN_OBJECT ? domain : u32)],
      };
    }
    const highest = Math.max(0, ...parts.keys());
    const entries = [...parts]
      .sort(([a], [b]) => a - b)
      .map(([subIndex, section]) => this.entry(index, subIndex, section, subIndex === 0 ? u8 : u32))
      .map((entry) => (lacksCount(index, entry) ? { ...entry, default: highest } : entry));
    return { ...record(index, name, entries), code: objectType === OBJECT_TYPES.ARRAY ? "ARRAY" : "RECORD" };
  }

  /** An array whose entries share the object's section, with their names and values in sections of their own. */
  private compactSubs(index: number, main: Section): Map<number, Section> {
    const [names, values] = ["name", "value"].map((suffix) =>
      this.sections.get(`${hex(index, 4).toLowerCase()}${suffix}`),
    );
    const subIndices = sequence(1, Math.min(numberAt(main, "compactsubobj") ?? 0, 0xfe));
    const shared = ["datatype", "accesstype", "defaultvalue", "lowlimit", "highlimit", "pdomapping"].map(
      (key) => [key, main.get(key)] as const,
    );
    return new Map(
      subIndices.map((subIndex) => {
        const own = (section: Section | undefined): Key | undefined =>
          section?.get(`${subIndex}`) ?? section?.get(`0x${subIndex.toString(16)}`);
        const keys = [
          ...shared,
          ["parametername", own(names)] as const,
          ["parametervalue", own(values)] as const,
        ];
        return [subIndex, new Map(keys.flatMap(([key, value]) => (value ? [[key, value] as const] : [])))];
      }),
    );
  }

  private entry(index: number, subIndex: number, section: Section, likelyType: DataType): DescribedEntry {
    if (++this.entries > MOST_ENTRIES)
      throw new UsageError(`it has more than ${MOST_ENTRIES} entries, the limit for an EDS`);
    const statedType = dataTypeOf(
      numberAt(section, "datatype") ?? section.get("datatype")?.value.toUpperCase() ?? "",
    );
    const statedAccess = ACCESS_TYPES.get(
      /^\w*/.exec(section.get("accesstype")?.value.toLowerCase() ?? "")?.[0] ?? "",
    );
    const type = statedType ?? likelyType;
    const valueAt = (name: string): EntryDeclaration["default"] => {
      const key = section.get(name);
      const value = key && edsValue(type, key.value);
      if (key && value === undefined && /^[^;]/.test(key.value)) {
        this.unreadable.push(
          `line ${key.line}: ${quote(key.value)} is no ${type.name} for ${formatAddress(addressOf(index, subIndex))}, and was left out`,
        );
      }
      return value;
    };
    const [preset, configured] = [valueAt("defaultvalue"), valueAt("parametervalue")];
    return {
      subIndex,
      name: section.get("parametername")?.value || `Sub-index ${subIndex}`,
      type,
      access: statedAccess ?? "ro",
      default: this.keptRelative(configured, preset) ?? preset,
      limits: type.size === undefined ? undefined : limitsOf(type, valueAt("lowlimit"), valueAt("highlimit")),
      mappable: Boolean(numberAt(section, "pdomapping")),
      guessed: { type: !statedType, access: !statedAccess },
      line: section.get(configured === undefined ? "defaultvalue" : "parametervalue")?.line,
    };
  }

  /** A DCF spells out the COB-IDs of its own node. Those that are just the predefined ones still follow the ID. */
  private keptRelative(
    configured: EntryDeclaration["default"],
    preset: EntryDeclaration["default"],
  ): EntryDeclaration["default"] {
    if (typeof configured !== "number" || !isNodeRelative(preset) || this.nodeId === undefined)
      return configured;
    const predefined = ((configured - this.nodeId) & CAN_ID_MASK) === (preset.nodeIdPlus & CAN_ID_MASK);
    return predefined ? nodeIdPlus(configured - this.nodeId) : configured;
  }
}

/** In a list that a master fills, sub-index 0 is the fill, and there blank or 0 does not mean "all". */
function lacksCount(index: number, { subIndex, access, default: count }: DescribedEntry): boolean {
  return subIndex === 0 && !isList(index) && (count === undefined || (count === 0 && access !== "rw"));
}

function isList(index: number): boolean {
  return (
    index === 0x1003 ||
    (index >= 0x1600 && index < FIRST_TPDO_PARAMETER) ||
    (index >= FIRST_TPDO_MAPPING && index < FIRST_TPDO_MAPPING + MOST_PDOS)
  );
}

/** Limits that cross, or that are both 0, are how files say that there are none. */
function limitsOf(type: DataType, low: unknown, high: unknown): EntryDeclaration["limits"] {
  if (!isNumeric(low) && !isNumeric(high)) return undefined;
  const [min, max] = [
    isNumeric(low) ? low : (type.range?.[0] ?? -Infinity),
    isNumeric(high) ? high : (type.range?.[1] ?? Infinity),
  ];
  return min > max || (Number(min) === 0 && Number(max) === 0) ? undefined : [min, max];
}
