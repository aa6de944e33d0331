/** The modules and submodules of a GSDML. */
import { UsageError } from "../../../../base/errors.js";
import { quote } from "../../../../base/text.js";
import type { XmlElement } from "../../../../base/xml-reader.js";
import type { Item, ModuleItem, Signal, SubmoduleItem } from "../description.js";
import { isTrue, placeOf, required, whole } from "./attributes.js";
import { byId, type Context } from "./context.js";
import { readRecord } from "./record.js";

const LONGEST_DATA = 1440;
const FIRST_SYSTEM_SUBSLOT = 0x8000;
/** The types whose names do not end with their bits. The others have a `Length`. */
const SIZES: Readonly<Record<string, number>> = {
  boolean: 1,
  "float32+unsigned8": 5,
  "float32+status8": 5,
  "unsigned8+unsigned8": 2,
  "octetstring2+unsigned8": 3,
  f_messagetrailer4byte: 4,
  f_messagetrailer5byte: 5,
  unsigned16_s: 2,
  integer16_s: 2,
  unsigned8_s: 1,
  date: 7,
  "timeofday with date indication": 6,
  "timeofday without date indication": 4,
  "timedifference with date indication": 6,
  "timedifference without date indication": 4,
  networktime: 8,
  networktimedifference: 8,
  timestamp: 12,
  timestampdifference: 12,
  timestampdifferenceshort: 8,
  ...Object.fromEntries(
    ["n2", "v2", "l2", "r2", "t2", "d2", "e2", "x2", "unipolar2.16"].map((name) => [name, 2]),
  ),
  ...Object.fromEntries(["n4", "t4", "c4", "x4"].map((name) => [name, 4])),
};

type Placed = Pick<SubmoduleItem, "subslots" | "presence">;

export class ModuleReader {
  private readonly pluggable: ReadonlyMap<string, XmlElement>;
  /** Many modules may refer to one submodule. */
  private readonly read = new Map<XmlElement, Omit<SubmoduleItem, keyof Placed>>();

  constructor(
    process: XmlElement,
    private readonly context: Context,
  ) {
    this.pluggable = byId(process.first("SubmoduleList")?.children ?? []);
  }

  /** An access point is a module too. */
  module(item: XmlElement): ModuleItem {
    const { lists } = this.context;
    const fixed = item.all("VirtualSubmoduleList", "VirtualSubmoduleItem").flatMap((each) => {
      const subslots = lists.of(each, "FixedInSubslots");
      return (subslots.length > 0 ? subslots : [1]).map((subslot) =>
        this.submodule(each, { subslots: [subslot], presence: "fixed" }),
      );
    });
    const system = (item.first("SystemDefinedSubmoduleList")?.children ?? []).map((each) =>
      this.submodule(each, {
        subslots: [whole(each, "SubslotNumber", 0xffff, FIRST_SYSTEM_SUBSLOT)],
        presence: "fixed",
      }),
    );
    const usable = item.all("UseableSubmodules", "SubmoduleItemRef").flatMap((ref) => this.referredTo(ref));
    return { ...this.itemOf(item, "ModuleIdentNumber"), submodules: [...fixed, ...system, ...usable] };
  }

  private referredTo(ref: XmlElement): SubmoduleItem[] {
    const { context } = this;
    const id = required(ref, "SubmoduleItemTarget");
    const target = this.pluggable.get(id);
    const [fixed = [], usual = [], allowed = []] = ["Fixed", "Used", "Allowed"].map((how) =>
      context.lists.of(ref, `${how}InSubslots`),
    );
    const [first, ...others] = new Set([...usual, ...allowed].filter((subslot) => !fixed.includes(subslot)));
    if (!target || (first === undefined && fixed.length === 0)) {
      context.remark(
        ref,
        `${quote(id)} ${target ? "may be in no subslot" : "is not in the file"}, so it is left out`,
      );
      return [];
    }
    const places: Placed[] = fixed.map((subslot) => ({ subslots: [subslot], presence: "fixed" }));
    if (first !== undefined)
      places.push({ subslots: [first, ...others], presence: usual.includes(first) ? "usual" : undefined });
    return places.map((place) => this.submodule(target, place));
  }

  private submodule(item: XmlElement, placed: Placed): SubmoduleItem {
    const content = this.read.get(item) ?? this.contentOf(item);
    this.read.set(item, content);
    return { ...content, ...placed };
  }

  private contentOf(item: XmlElement): Omit<SubmoduleItem, keyof Placed> {
    const { context } = this;
    const writableImRecords = context.lists.of(item, "Writeable_IM_Records");
    const needs = [
      ...(isTrue(item, "PROFIsafeSupported") ? ["PROFIsafe"] : []),
      ...(isTrue(item.first("IsochroneMode"), "IsochroneModeRequired") ? ["isochronous mode"] : []),
    ];
    return {
      ...this.itemOf(item, "SubmoduleIdentNumber"),
      api: whole(item, "API", 0xffff_ffff, 0),
      inputs: item.all("IOData", "Input", "DataItem").map((each) => this.signal(each)),
      outputs: item.all("IOData", "Output", "DataItem").map((each) => this.signal(each)),
      records: item.all("RecordDataList", "ParameterRecordDataItem").map((each) => readRecord(each, context)),
      ...(writableImRecords.length > 0 && { writableImRecords }),
      ...(needs.length > 0 && { needs }),
    };
  }

  private itemOf(item: XmlElement, identAttribute: string): Item {
    const { context } = this;
    const named = item.first("ModuleInfo", "Name") ?? item;
    // Early versions give a port no ID.
    const key =
      item.attribute("ID") ?? `${item.name}-${item.attribute("SubslotNumber") ?? FIRST_SYSTEM_SUBSLOT}`;
    const about = context.text(item.first("ModuleInfo", "InfoText"));
    return { key, name: context.text(named) || key, about, ident: whole(item, identAttribute, 0xffff_ffff) };
  }

  private signal(item: XmlElement): Signal {
    const { context } = this;
    const type = required(item, "DataType").toLowerCase();
    const bits = /^(?:unsigned|integer|float)(8|16|32|64)$/.exec(type)?.[1];
    const known = bits ? Number(bits) / 8 : Object.hasOwn(SIZES, type) ? SIZES[type] : undefined;
    if (known === undefined && item.attribute("Length") === undefined)
      throw new UsageError(
        `${placeOf(item)}: the size of the type ${quote(required(item, "DataType"))} is not known, and it has no Length`,
      );
    const signal = { name: context.text(item), size: known ?? whole(item, "Length", LONGEST_DATA) };
    return type.startsWith("integer") ? { ...signal, signed: true } : signal;
  }
}
