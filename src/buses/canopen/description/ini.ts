import { quote, splitLines } from "../../../base/text.js";

export interface Key {
  readonly value: string;
  readonly line: number;
  /** Messages quote the whole line. */
  readonly text: string;
}

/** Hears of a line that was not taken as it stands. */
export type Remark = (line: number, remark: string) => void;

const COMMENT = /^(;|#|\/\/|$)/;
/** One of the brackets may be missing. */
const TITLE = /^\[([^\]]*)\]|^\[([^=;]*)|^([^=]*)\]$/;

/** Keys are in lower case. It notes which were asked for, so that the rest can be reported. */
export class Section {
  private readonly asked = new Set<string>();

  /** @param heading Its title as the file has it. Without one, the file only implies the section. */
  constructor(
    readonly heading?: Omit<Key, "value">,
    readonly keys = new Map<string, Key>(),
  ) {}

  get(name: string): Key | undefined {
    this.asked.add(name);
    return this.keys.get(name);
  }

  unasked(): [string, Key][] {
    return [...this.keys].filter(([name]) => !this.asked.has(name));
  }
}

/**
 * Reads INI text as vendors write it. Titles and keys lose their case and spaces, and `canonical` gives titles
 * their one spelling. A section or key that comes twice is merged, and the later one wins.
 */
export function readSections(
  text: string,
  canonical: (title: string) => string,
  remark: Remark,
): Map<string, Section> {
  const sections = new Map<string, Section>();
  let current: Section | undefined;

  const open = (written: string, heading: Omit<Key, "value">): void => {
    const title = canonical(normalised(written));
    const mended = !/^\[.*\]/.test(heading.text) || /^[0-9a-f]{4}(sub\w+)?h/.test(normalised(written));
    const earlier = sections.get(title)?.heading;
    if (mended) remark(heading.line, `${quote(heading.text)} was read as [${printableTitle(title)}]`);
    if (earlier) remark(heading.line, `${quote(heading.text)} adds to the section of line ${earlier.line}`);
    sections.set(title, (current = sections.get(title) ?? new Section(heading)));
  };
  const assign = (name: string, key: Key): void => {
    const earlier = current?.keys.get(name);
    if (!current) remark(key.line, `${quote(key.text)} stands above the first section, and was left out`);
    if (earlier && earlier.value !== key.value)
      remark(key.line, `${quote(key.text)} takes the place of line ${earlier.line}`);
    current?.keys.set(name, key);
  };

  splitLines(text).forEach((raw, i) => {
    const place = { text: raw.trim(), line: i + 1 };
    if (COMMENT.test(place.text)) return;
    const title = TITLE.exec(place.text)?.slice(1).join("");
    const equals = place.text.indexOf("=");
    if (title !== undefined) open(title, place);
    else if (equals > 0)
      assign(normalised(place.text.slice(0, equals)), {
        ...place,
        value: place.text.slice(equals + 1).trim(),
      });
    else remark(place.line, `${quote(place.text)} is neither a section nor a key, and was left out`);
  });
  return sections;
}

function normalised(name: string): string {
  return name.replace(/\s/g, "").toLowerCase();
}

function printableTitle(title: string): string {
  return quote(title).slice(1, -1);
}
