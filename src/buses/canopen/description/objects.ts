/** The objects that the sections of an EDS describe. */
import { UsageError } from "../../../base/errors.js";
import { hex } from "../../../base/hex.js";
import { sequence } from "../../../base/math.js";
import { quote } from "../../../base/text.js";
import { addressOf, formatAddress, type Address } from "../stack/dictionary/address.js";
import { dataTypeOf, domain, isNumeric, u32, u8, type DataType } from "../stack/dictionary/data-types.js";
import {
  isNodeRelative,
  nodeIdPlus,
  record,
  type Access,
  type EntryDeclaration,
  type ObjectDeclaration,
} from "../stack/dictionary/declaration.js";
import { isMapping, MOST_PDOS, type PdoKind } from "../stack/pdo/kinds.js";
import { CAN_ID_MASK } from "../stack/protocol.js";
import { Section, type Key, type Remark } from "./ini.js";
import { edsNumber, edsValue } from "./values.js";
import { OBJECT_TYPES } from "./write.js";

const MOST_ENTRIES = 100_000;
const DOMAIN_OBJECT = 0x2;
const OBJECT_TITLE = /^(?:0x)?([0-9a-f]{4})h?(?:sub(?:0x)?([0-9a-f]{1,2})h?)?$/;
const COMPACT_TITLE = /^[0-9a-f]{4}(name|value)$/;
const ACCESS_TYPES = new Map<string, Access>([
  ["ro", "ro"],
  ["wo", "wo"],
  ["rw", "rw"],
  ["rwr", "rw"],
  ["rww", "rw"],
  ["const", "const"],
]);

type Default = EntryDeclaration["default"];

/** An entry as a file has it: facts and no behaviour. Its default is missing where the file's is blank. */
export interface DescribedEntry extends EntryDeclaration {
  /** Facts that the file lacks, and that are only guessed here. */
  readonly guessed?: Readonly<Record<"type" | "access" | "lowLimit" | "highLimit", boolean>>;
  /** Where a DCF's parameter value stands in place of the default value, that one. */
  readonly unconfigured?: { readonly default: Default };
  /** Messages name the line of its default value. */
  readonly line?: number;
  readonly section?: Section;
}

export interface DescribedObject extends ObjectDeclaration {
  readonly entries: readonly DescribedEntry[];
}

interface Sections {
  main?: Section;
  readonly subs: Map<number, Section>;
}

/** `[0x1018Sub01]` and `[1018sub1]` are one section. */
export function canonicalTitle(title: string): string {
  const [, index, subIndex] = OBJECT_TITLE.exec(title) ?? [];
  return index === undefined ? title : index + (subIndex ? `sub${parseInt(subIndex, 16).toString(16)}` : "");
}

export function describesObject(title: string): boolean {
  return OBJECT_TITLE.test(title) || COMPACT_TITLE.test(title);
}

/** Goes by the sections that are there. The lists and counts that should announce them are too often wrong. */
export class ObjectReader {
  readonly byIndex = new Map<number, Sections>();
  /** The values that could not be read, and were taken as blank. */
  readonly unreadable: string[] = [];
  private entries = 0;

  /** @param spelled Gives a text of the file as the bytes that the node serves. */
  constructor(
    private readonly sections: Map<string, Section>,
    private readonly nodeId: number | undefined,
    private readonly spelled: (text: string) => string,
    private readonly remark: Remark,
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
  addCompactPdos(kind: PdoKind, mask: number, count: number): void {
    const add = (index: number, subIndices: number[]): void => {
      const subs = new Map(subIndices.map((subIndex) => [subIndex, new Section()]));
      if (!this.byIndex.has(index)) this.byIndex.set(index, { subs });
    };
    const parameters = [1, 2, 3, 5, 6].filter((subIndex) => mask & (1 << (subIndex - 1)));
    for (const i of sequence(0, mask ? Math.min(count, MOST_PDOS) - 1 : -1)) {
      add(kind.firstParameter + i, parameters);
      add(kind.firstMapping + i, sequence(0, 8));
    }
  }

  objects(): DescribedObject[] {
    return [...this.byIndex]
      .sort(([a], [b]) => a - b)
      .map(([index, sections]) => this.object(index, sections));
  }

  private object(index: number, { main = new Section(), subs }: Sections): DescribedObject {
    const name = main.get("parametername")?.value || `Object ${hex(index, 4)}h`;
    const objectType = this.fact(main, "objecttype", edsNumber);
    const parts = subs.size > 0 ? subs : this.compactSubs(index, main);
    const hollow =
      (objectType === OBJECT_TYPES.ARRAY || objectType === OBJECT_TYPES.RECORD) && !main.keys.has("datatype");
    if (parts.size === 0 && !hollow) {
      const only = this.entry(index, 0, main, objectType === DOMAIN_OBJECT ? domain : u32);
      return { index, name, code: "VAR", entries: [only] };
    }
    // Many tools repeat these above the sub-indices, which have their own.
    for (const key of ["datatype", "accesstype", "pdomapping"]) main.get(key);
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
    const subIndices = sequence(1, Math.min(this.fact(main, "compactsubobj", edsNumber) ?? 0, 0xfe));
    const shared = ["datatype", "accesstype", "defaultvalue", "lowlimit", "highlimit", "pdomapping"];
    const sectionOf = (subIndex: number): Section => {
      const own = (section: Section | undefined): Key | undefined =>
        section?.get(`${subIndex}`) ?? section?.get(`0x${subIndex.toString(16)}`);
      const keys = [
        ...shared.map((key) => [key, main.get(key)] as const),
        ["parametername", own(names)] as const,
        ["parametervalue", own(values)] as const,
      ];
      return new Section(undefined, new Map(keys.flatMap(([key, value]) => (value ? [[key, value]] : []))));
    };
    return new Map(subIndices.map((subIndex) => [subIndex, sectionOf(subIndex)]));
  }

  private entry(index: number, subIndex: number, section: Section, likelyType: DataType): DescribedEntry {
    if (++this.entries > MOST_ENTRIES)
      throw new UsageError(`it has more than ${MOST_ENTRIES} entries, the limit for an EDS`);
    const address = addressOf(index, subIndex);
    const statedType = this.fact(section, "datatype", (text) =>
      dataTypeOf(edsNumber(text) ?? text.toUpperCase()),
    );
    const statedAccess = this.fact(section, "accesstype", (text) =>
      ACCESS_TYPES.get(/^\w*/.exec(text.toLowerCase())?.[0] ?? ""),
    );
    for (const key of ["DataType", "AccessType"]) {
      if (section.heading && !section.get(key.toLowerCase())?.value)
        this.remark(section.heading.line, `${formatAddress(address)} has no ${key}, so one was guessed`);
    }
    const type = statedType ?? likelyType;
    const valueAt = (name: string): Default => this.value(section.get(name), type, address);
    const [preset, configured] = [valueAt("defaultvalue"), valueAt("parametervalue")];
    const [low, high] = type.size === undefined ? [] : [valueAt("lowlimit"), valueAt("highlimit")];
    const limits = limitsOf(type, low, high);
    const crossed = limits !== undefined && limits[0] > limits[1];
    if (crossed)
      this.remark(
        section.get("lowlimit")?.line ?? 0,
        `the limits of ${formatAddress(address)} cross, and were left out`,
      );
    return {
      subIndex,
      name: section.get("parametername")?.value || `Sub-index ${subIndex}`,
      type,
      access: statedAccess ?? "ro",
      default: this.keptRelative(configured, preset) ?? preset,
      ...(configured !== undefined && { unconfigured: { default: preset } }),
      limits: crossed ? undefined : limits,
      mappable: Boolean(this.fact(section, "pdomapping", edsNumber)),
      guessed: {
        type: !statedType,
        access: !statedAccess,
        lowLimit: !isNumeric(low),
        highLimit: !isNumeric(high),
      },
      line: section.get(configured === undefined ? "defaultvalue" : "parametervalue")?.line,
      section,
    };
  }

  private fact<T>(section: Section, name: string, read: (text: string) => T | undefined): T | undefined {
    const key = section.get(name);
    if (!key || isBlank(key)) return undefined;
    const fact = read(key.value);
    if (fact === undefined) this.remark(key.line, `${quote(key.text)} cannot be read, and was left out`);
    return fact;
  }

  private value(key: Key | undefined, type: DataType, address: Address): Default {
    const value = key && edsValue(type, key.value);
    if (key && value === undefined && !isBlank(key)) {
      this.unreadable.push(
        `line ${key.line}: ${quote(key.value)} is no ${type.name} for ${formatAddress(address)}, and was left out`,
      );
    }
    return typeof value === "string" ? this.spelled(value) : value;
  }

  /** A DCF spells out the COB-IDs of its own node. Those that are just the predefined ones still follow the ID. */
  private keptRelative(configured: Default, preset: Default): Default {
    if (typeof configured !== "number" || !isNodeRelative(preset) || this.nodeId === undefined)
      return configured;
    const predefined = ((configured - this.nodeId) & CAN_ID_MASK) === (preset.nodeIdPlus & CAN_ID_MASK);
    return predefined ? nodeIdPlus(configured - this.nodeId) : configured;
  }
}

function isBlank({ value }: Key): boolean {
  return value === "" || value.startsWith(";");
}

/** In a list that a master fills, sub-index 0 is the fill, and there blank or 0 does not mean "all". */
function lacksCount(index: number, { subIndex, access, default: count }: DescribedEntry): boolean {
  const isList = index === 0x1003 || isMapping(index);
  return subIndex === 0 && !isList && (count === undefined || (count === 0 && access !== "rw"));
}

/** Limits that are both 0 are how files say that there are none. */
function limitsOf(type: DataType, low: Default, high: Default): EntryDeclaration["limits"] {
  if (!isNumeric(low) && !isNumeric(high)) return undefined;
  const [min, max] = [
    isNumeric(low) ? low : (type.range?.[0] ?? -Infinity),
    isNumeric(high) ? high : (type.range?.[1] ?? Infinity),
  ];
  return Number(min) === 0 && Number(max) === 0 ? undefined : [min, max];
}
