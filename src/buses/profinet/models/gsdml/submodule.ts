import { hex } from "../../../../base/hex.js";
import { element, type Element } from "../../../../base/xml.js";
import type { Signal, SubmoduleKind } from "../declaration.js";
import {
  defaultValues,
  encodeRecord,
  field,
  fieldsOf,
  SIZES,
  type Field,
  type RecordLayout,
} from "../record.js";
import type { Texts } from "./texts.js";

const DATA_TYPES = {
  u8: "Unsigned8",
  u16: "Unsigned16",
  u32: "Unsigned32",
  i32: "Integer32",
  f32: "Float32",
};

export const identOf = ({ ident }: { readonly ident: number }): string => `0x${hex(ident, 8)}`;

/** What a submodule's element holds, whether it is fixed or can be plugged. */
export function contentOf(
  { name, inputs = [], outputs = [], records = [] }: SubmoduleKind,
  texts: Texts,
): Element[] {
  const directions = Object.entries({ Input: inputs, Output: outputs }).filter(
    ([, signals]) => signals.length > 0,
  );
  const about = [...inputs, ...outputs].map((signal) => signal.name).join(", ") || name;
  return [
    element(
      "IOData",
      {},
      directions.map(([direction, signals]) =>
        element(
          direction,
          { Consistency: "All items consistency" },
          signals.map((signal) => dataItem(signal, texts)),
        ),
      ),
    ),
    ...(records.length > 0
      ? [
          element(
            "RecordDataList",
            {},
            records.map((record) => recordItem(record, texts)),
          ),
        ]
      : []),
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
