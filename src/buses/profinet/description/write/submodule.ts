import { hex } from "../../../../base/hex.js";
import { element, type Element } from "../../../../base/xml.js";
import type { Signal, SubmoduleItem } from "../description.js";
import {
  defaultValues,
  encodeRecord,
  field,
  fieldsOf,
  SIZES,
  type Field,
  type RecordLayout,
} from "../record.js";
import { identOf, listUnlessEmpty } from "./elements.js";
import type { Texts } from "./texts.js";

const DATA_TYPES = {
  u8: "Unsigned8",
  u16: "Unsigned16",
  u32: "Unsigned32",
  i32: "Integer32",
  f32: "Float32",
};

export function fixedList(submodules: readonly SubmoduleItem[], texts: Texts): Element {
  const items = submodules.map((item) => {
    const own = {
      FixedInSubslots: item.subslots[0],
      Writeable_IM_Records: item.writableImRecords?.join(" "),
    };
    return element("VirtualSubmoduleItem", { ...attributesOf(item), ...own }, contentOf(item, texts));
  });
  return element("VirtualSubmoduleList", {}, items);
}

export function pluggableList(submodules: readonly SubmoduleItem[], texts: Texts): Element {
  const items = submodules.map((item) =>
    element("SubmoduleItem", attributesOf(item), contentOf(item, texts)),
  );
  return element("SubmoduleList", {}, items);
}

function attributesOf(item: SubmoduleItem): Element["attributes"] {
  return { ID: item.key, SubmoduleIdentNumber: identOf(item), API: item.api, MayIssueProcessAlarm: false };
}

function contentOf({ name, about, inputs, outputs, records }: SubmoduleItem, texts: Texts): Element[] {
  const directions = Object.entries({ Input: inputs, Output: outputs })
    .filter(([, signals]) => signals.length > 0)
    .map(([direction, signals]) =>
      element(
        direction,
        { Consistency: "All items consistency" },
        signals.map((signal) => dataItem(signal, texts)),
      ),
    );
  const recordItems = records.map((record) => recordItem(record, texts));
  return [
    element("IOData", {}, directions),
    ...listUnlessEmpty("RecordDataList", recordItems),
    element("ModuleInfo", {}, [texts.named("Name", name), texts.named("InfoText", about)]),
  ];
}

function dataItem({ name, size, signed }: Signal, texts: Texts): Element {
  return element("DataItem", {
    DataType: `${signed ? "Integer" : "Unsigned"}${8 * size}`,
    TextId: texts.id(name),
  });
}

/** The defaults stand as a constant too, for controllers that read nothing else. */
function recordItem(layout: RecordLayout, texts: Texts): Element {
  const data = [...encodeRecord(layout, defaultValues(layout))].map((byte) => `0x${hex(byte, 2)}`).join();
  const inputs = fieldsOf(layout).flatMap(([, each]) => inputsFor(each));
  return element("ParameterRecordDataItem", { Index: layout.index, Length: layout.size }, [
    texts.named("Name", layout.name),
    element("Const", { ByteOffset: 0, Data: data }),
    ...inputs.map((each) => reference(each, texts)),
  ]);
}

/** Tools take no input of 64 bits, so those are entered in parts. */
function inputsFor(whole: Field): Field[] {
  const part = (type: "u16" | "u32", position: number, shift: number, label: string): Field => {
    const size = SIZES[type];
    const initial = Math.floor(whole.default / 2 ** shift) % 2 ** (8 * size);
    return field(whole.offset + position * size, `${whole.name}, ${label}`, type, { default: initial });
  };
  if (whole.type === "u64") return [part("u32", 0, 32, "upper half"), part("u32", 1, 0, "lower half")];
  if (whole.type === "words")
    return [0, 1, 2, 3].map((word) => part("u16", word, 16 * word, `bits ${16 * word} to ${16 * word + 15}`));
  return [whole];
}

function reference(
  { name, type, offset, bit, width = 1, default: initial, limits, choices }: Field,
  texts: Texts,
): Element {
  const isArea = type === "bits" && width > 1;
  return element("Ref", {
    ValueItemTarget: choices && texts.choicesId(choices),
    DataType: type === "bits" ? (isArea ? "BitArea" : "Bit") : DATA_TYPES[type as keyof typeof DATA_TYPES],
    ByteOffset: offset,
    BitOffset: bit,
    BitLength: isArea ? width : undefined,
    DefaultValue: initial,
    AllowedValues: choices ? Object.keys(choices).join(" ") : limits?.join(".."),
    TextId: texts.id(name),
  });
}
