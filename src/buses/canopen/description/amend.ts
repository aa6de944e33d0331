import { decodeText, detectUtf16, fromByteString, LINE_END, toByteString } from "../../../base/text.js";
import type { Section } from "./ini.js";

export interface Amendment {
  readonly section: Section | undefined;
  readonly key: string;
  /** In ASCII. */
  readonly value: string;
  /** The key is added if the section lacks it. */
  readonly required?: boolean;
}

/** The file with those values in place of its own. Every other byte stays, except that UTF-16 becomes UTF-8. */
export function amendEds(content: Uint8Array, amendments: readonly Amendment[]): Uint8Array {
  if (amendments.length === 0) return content;
  const bytes = detectUtf16(content) ? new TextEncoder().encode(decodeText(content)) : content;
  // Lines stand at the even places, and their ends between them.
  const parts = toByteString(bytes).split(new RegExp(`(${LINE_END.source})`));
  for (const { section, key, value, required } of amendments) {
    if (!section?.heading) continue;
    const existing = section.keys.get(key.toLowerCase());
    const place = 2 * ((existing ?? section.heading).line - 1);
    const line = parts[place] ?? "";
    if (existing) parts[place] = line.slice(0, line.indexOf("=") + 1) + value;
    else if (required) parts[place] = `${line}${parts[1] ?? "\n"}${key}=${value}`;
  }
  return fromByteString(parts.join(""));
}
