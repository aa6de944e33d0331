import { formatAddress } from "../../dist/buses/canopen/stack/dictionary/address.js";
import { entriesByAddress, isNodeRelative } from "../../dist/buses/canopen/stack/dictionary/declaration.js";
import { formatValue } from "../../dist/base/value.js";
import { formatBits } from "../../dist/buses/canopen/stack/dictionary/value-text.js";
import { MODELS } from "../../dist/buses/canopen/models/catalogue.js";
import { dataSheetOf } from "../../dist/buses/canopen/data-sheet.js";

const hex = (value) => `${value.toString(16).toUpperCase()}h`;

function defaultOf({ default: value, type, bits }, address) {
  if (value === undefined) return "";
  if (isNodeRelative(value)) return `${hex(value.nodeIdPlus)} + ID`;
  const isCode =
    bits !== undefined || (type.size === 4 && address < 0x2000_00) || /^650[467]/.test(hex(address));
  return isCode && value > 9 ? `${formatBits(type, value)}h` : formatValue(value);
}

/** 1 to 3, 7 */
function runsOf(values) {
  const starts = values.filter((value) => !values.includes(value - 1));
  const ends = values.filter((value) => !values.includes(value + 1));
  return starts.map((start, i) => (start === ends[i] ? start : `${start} to ${ends[i]}`)).join(", ");
}

function rowOf([address, { name, declaration }]) {
  const { type, access, limits, values, bits, stored, mappable, about = "" } = declaration;
  const allowed =
    limits?.join(" to ") ?? (values && runsOf(values)) ?? (bits && `bits ${hex(bits >>> 0)}`) ?? "";
  const flags = [access, mappable && "PDO", stored?.replace("-", " ")].filter(Boolean).join(", ");
  const shortType = type.name
    .replace("UNSIGNED", "u")
    .replace("INTEGER", "i")
    .replace("VISIBLE_", "")
    .toLowerCase();
  return `| ${[formatAddress(address), name, shortType, flags, defaultOf(declaration, address), allowed, about].join(" | ")} |`;
}

function referenceOf(name, objects) {
  const entries = [...entriesByAddress(objects)].filter(([, entry]) => !/Highest sub-index/.test(entry.name));
  return `# Objects of \`${name}\`

Generated from the declarations by \`npm run generate\`, for the default nameplate. "PDO" marks what can be mapped.
"On save" is stored by 1010h, "on write" before the write is acknowledged. A sub-index 0 that only counts is left out.

| Object | Name | Type | Access | Default | Accepts | Notes |
|---|---|---|---|---|---|---|
${entries.map(rowOf).join("\n")}
`;
}

export const files = Object.entries(MODELS).flatMap(([name, build]) => {
  const { eds, objects } = dataSheetOf(build({}));
  return [
    [`eds/${name}.eds`, Buffer.from(eds).toString()],
    [`docs/objects/${name}.md`, referenceOf(name, objects)],
  ];
});
