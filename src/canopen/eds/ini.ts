import { splitLines } from "../../base/text.js";

export interface Key {
  readonly value: string;
  readonly line: number;
}

/** Keys are in lower case. */
export type Section = Map<string, Key>;

/**
 * Reads INI text as vendors write it. Titles and keys lose their case and spaces; a section or key that
 * comes twice is merged, and the later one wins; a line that is neither is a comment.
 */
export function readSections(text: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  let current: Section | undefined;
  splitLines(text).forEach((raw, i) => {
    const line = raw.trim();
    const titleEnd = line.startsWith("[") ? line.indexOf("]") : -1;
    const equals = line.indexOf("=");
    if (titleEnd > 0) {
      const title = normalised(line.slice(1, titleEnd));
      sections.set(title, (current = sections.get(title) ?? new Map<string, Key>()));
    } else if (equals > 0 && /^\w/.test(line)) {
      current?.set(normalised(line.slice(0, equals)), { value: line.slice(equals + 1).trim(), line: i + 1 });
    }
  });
  return sections;
}

function normalised(name: string): string {
  return name.replace(/\s/g, "").toLowerCase();
}
