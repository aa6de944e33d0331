import { bytesToHex, hex } from "../../dist/base/hex.js";
import { kebabCase } from "../../dist/base/text.js";
import { MODELS } from "../../dist/buses/profinet/models/catalogue.js";
import { defaultValues, encodeRecord, SIZES } from "../../dist/buses/profinet/description/record.js";

const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
const signalsOf = (signals = []) => signals.map(({ name, size }) => `${name} ${size}`).join(", ");

function moduleSection({ key, name, ident, api, submodules, pnus }) {
  const rows = submodules.map((each) => [
    each.name,
    `\`${each.key}\``,
    `${hex(each.ident, 1)}h`,
    each.subslots.map((subslot) => (subslot < 0x8000 ? subslot : `${hex(subslot, 4)}h`)).join(", "),
    signalsOf(each.inputs),
    signalsOf(each.outputs),
  ]);
  return [
    `## ${name}`,
    `\`${key}\`, module ${hex(ident, 1)}h in API ${hex(api, 1)}h.`,
    table(["Submodule", "Key", "Ident", "Subslots", "Inputs, with their bytes", "Outputs"], rows),
    ...submodules.flatMap((each) => (each.records ?? []).map((record) => recordSection(each, record))),
    ...(pnus ? ["### PNUs", table(["PNU", "Name", "Type", "Access", "Notes"], pnus.map(pnuRow))] : []),
  ].join("\n\n");
}

function recordSection(submodule, record) {
  const rows = Object.entries(record.fields).map(([key, field]) => {
    const { name, type, offset, bit, width, choices, limits, about } = field;
    const span = (first, count) => (count > 1 ? `${first} to ${first + count - 1}` : first);
    const accepts = choices
      ? Object.entries(choices)
          .map((pair) => pair.join(" "))
          .join(", ")
      : limits?.join(" to ");
    const place = type === "bits" ? `${offset}, bit ${span(bit, width)}` : span(offset, SIZES[type]);
    return [name, `\`${kebabCase(key)}\``, place, field.default, accepts, about];
  });
  return [
    `### Record ${hex(record.index, 1)}h: ${record.name}`,
    `Of ${submodule.name}; by default \`${bytesToHex(encodeRecord(record, defaultValues(record)))}\`.`,
    table(["Parameter", "For `read`", "Bytes", "Default", "Accepts", "Notes"], rows),
  ].join("\n\n");
}

function pnuRow({ number, name, type, write, elements, about, version }) {
  const notes = [
    version && `Only in ${version}.`,
    about,
    elements?.map((element, i) => `[${i}] ${element}`).join(", "),
  ];
  return [number, name, elements ? `${type}[]` : type, write ? "rw" : "ro", notes.filter(Boolean).join(" ")];
}

export const files = Object.entries(MODELS).map(([name, create]) => {
  const { accessPoint, modules } = create({});
  const page = [
    `# Modules and parameters of \`${name}\``,
    "Generated from the declarations by `npm run generate`, for the default nameplate. `--ident` takes the keys.",
    ...[accessPoint, ...modules].map(moduleSection),
  ];
  return [`docs/objects/${name}.md`, `${page.join("\n\n")}\n`];
});
