// The tables of the generated references.
import { hex } from "../dist/base/hex.js";
import { kebabCase } from "../dist/base/text.js";

export const GENERATED = "Generated from the declarations by `npm run generate`.";

export const pageOf = (...paragraphs) => `${paragraphs.flat().join("\n\n")}\n`;

export const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

export const span = (first, count) => (count > 1 ? `${first} to ${first + count - 1}` : first);

/** A key of a declaration, as words. */
export const nameOf = (key) => kebabCase(key).replaceAll("-", " ");

/**
 * A word of `size` bytes, lowest bit first.
 * @param masks Of single bits, by the keys of `meanings`.
 * @param fields Those of several bits, each as its mask, name and meaning.
 */
export function bitTable(size, masks, meanings, fields = []) {
  const bits = Object.entries(meanings).map(([key, meaning]) => [masks[key], nameOf(key), meaning]);
  const rows = [...bits, ...fields]
    .sort(([a], [b]) => a - b)
    .map(([mask, ...texts]) => {
      const digits = mask.toString(2);
      const first = digits.length - 1 - digits.lastIndexOf("1");
      return [span(first, digits.length - first), `${hex(mask, 2 * size)}h`, ...texts];
    });
  return table(["Bit", "Mask", "Name", "Meaning"], rows);
}
