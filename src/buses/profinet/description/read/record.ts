/** A parameter record of a GSDML. */
import { at, UsageError } from "../../../../base/errors.js";
import { expected, toInteger } from "../../../../base/parse.js";
import { fromByteString, quote } from "../../../../base/text.js";
import type { XmlElement } from "../../../../base/xml-reader.js";
import { flawOf, SIZES, type Field, type FieldType, type RecordLayout } from "../record.js";
import { numberIn, placeOf, ranges, required, whole, type Range } from "./attributes.js";
import type { Context } from "./context.js";

const LONGEST_RECORD = 0xffff;
const TYPES: Readonly<Record<string, FieldType>> = {
  bit: "bits",
  bitarea: "bits",
  boolean: "u8",
  unsigned8: "u8",
  unsigned16: "u16",
  unsigned32: "u32",
  unsigned64: "u64",
  integer8: "i8",
  integer16: "i16",
  integer32: "i32",
  integer64: "i64",
  float32: "f32",
};

export function readRecord(item: XmlElement, context: Context): RecordLayout {
  const size = whole(item, "Length", LONGEST_RECORD);
  if ((context.recordRoom -= size) < 0)
    throw new UsageError(`${placeOf(item)}: the file's records have more than 32 MiB, the limit`);
  const initial = new Uint8Array(size);
  const put = (element: XmlElement, bytes: Uint8Array): void => {
    const offset = whole(element, "ByteOffset", LONGEST_RECORD, 0);
    if (offset + bytes.length > size)
      context.remark(element, `it passes the record's ${size} bytes, and is cut`);
    if (offset < size) initial.set(bytes.subarray(0, size - offset), offset);
  };
  for (const constant of item.all("Const")) put(constant, bytesIn(constant, "Data"));
  const fields = new Map<string, Field>();
  for (const ref of item.all("Ref")) {
    const type = required(ref, "DataType").toLowerCase();
    if (type === "octetstring") put(ref, bytesIn(ref, "DefaultValue"));
    else if (type === "visiblestring") put(ref, fromByteString(ref.attribute("DefaultValue") ?? ""));
    else {
      const field = readField(ref, Object.hasOwn(TYPES, type) ? TYPES[type] : undefined, size, context);
      const id = ref.attribute("ID") ?? ref.attribute("TextId") ?? "";
      if (field)
        fields.set(id === "" || fields.has(id) ? `${id}@${field.offset}.${field.bit ?? 0}` : id, field);
    }
  }
  const name = context.text(item.first("Name"));
  return { index: whole(item, "Index", 0xffff), name, size, initial, fields: Object.fromEntries(fields) };
}

function readField(
  ref: XmlElement,
  type: FieldType | undefined,
  recordSize: number,
  context: Context,
): Field | undefined {
  const name = context.text(ref);
  const passOver = (why: string): undefined =>
    void context.remark(ref, `${quote(name)} ${why}, so it is kept as bytes`);
  if (!type) return passOver(`has the type ${quote(required(ref, "DataType"))}`);
  const offset = whole(ref, "ByteOffset", LONGEST_RECORD);
  const place =
    type === "bits"
      ? { bit: whole(ref, "BitOffset", 7, 0), width: whole(ref, "BitLength", 16, 1) }
      : undefined;
  if (offset + SIZES[type] > recordSize) return passOver(`lies beyond the record's ${recordSize} bytes`);
  if (place && place.bit + place.width > 8) return passOver("passes the end of its byte");
  const valueOf = (text: string): number =>
    /^(true|false)$/i.test(text) ? Number(/true/i.test(text)) : numberIn(text);
  const initial = at(`${placeOf(ref)}: DefaultValue`, () =>
    valueOf(ref.attribute("DefaultValue")?.trim() || "0"),
  );
  const allowed = ranges(ref, "AllowedValues");
  const field: Field = {
    name,
    type,
    offset,
    ...place,
    default: type === "f32" ? Math.fround(initial) : Math.trunc(initial),
    otherNames: context.translations(ref),
    ...limitsOf(
      type === "f32" ? allowed.map(([low, high]) => [Math.fround(low), Math.fround(high)]) : allowed,
      choicesOf(ref, context),
    ),
  };
  const flaw = flawOf(field, field.default);
  if (flaw === undefined) return field;
  // A tool sends the default all the same, so the device must take it.
  context.remark(ref, `its default is not allowed, so any value is: ${flaw}`);
  return { ...field, limits: undefined, choices: undefined, ranges: undefined };
}

/** The texts may cover more values than are allowed, or fewer. */
function limitsOf(
  allowed: readonly Range[],
  texts: Map<number, string>,
): Pick<Field, "limits" | "choices" | "ranges"> {
  const isAllowed = (value: number): boolean =>
    allowed.length === 0 || allowed.some(([low, high]) => value >= low && value <= high);
  const named = [...texts].filter(([value]) => isAllowed(value));
  const count = allowed.reduce((sum, [low, high]) => sum + high - low + 1, 0);
  if (named.length > 0 && named.length >= count) return { choices: Object.fromEntries(named) };
  return allowed.length > 1 ? { ranges: allowed } : { limits: allowed[0] };
}

export function choicesOf(ref: XmlElement, context: Context): Map<number, string> {
  const assignments = context.valueItem(ref.attribute("ValueItemTarget"))?.all("Assignments", "Assign") ?? [];
  return new Map(
    assignments.map((each) => [
      at(placeOf(each), () => numberIn(required(each, "Content"))),
      context.text(each),
    ]),
  );
}

function bytesIn(element: XmlElement, name: string): Uint8Array {
  const words = (element.attribute(name) ?? "").split(/[\s,]+/).filter(Boolean);
  return Uint8Array.from(words, (word) => {
    const byte = Number(toInteger(word));
    if (byte >= 0 && byte <= 0xff) return byte;
    throw new UsageError(
      `${placeOf(element)}: ${name}: ${expected("bytes such as 0x01,0xFF", word).message}`,
    );
  });
}
