/** What a reader has to say about the lines of an EDS that it did not take as they stand. */
import { quote } from "../../../base/text.js";
import type { Remark, Section } from "./ini.js";

const MOST_SHOWN = 20;
/** CiA 306 has these for people and tools. Nothing in them says how a node behaves. */
const INFORMATIVE_SECTIONS =
  /^(fileinfo|deviceinfo|devicecomm?issioning|dummyusage|comments|(mandatory|optional|manufacturer)objects|tool(s|\d+)|[0-9a-f]{4}(denotation|objectlinks))$/;
const INFORMATIVE_KEYS = /^(objecttype|objflags|subnumber|compactsubobj|denotation|nrofentries)$/;

export class Remarks {
  private readonly first: { readonly line: number; readonly remark: string }[] = [];
  private count = 0;

  readonly add: Remark = (line, remark) => {
    if (this.count++ < MOST_SHOWN) this.first.push({ line, remark });
  };

  get lines(): string[] {
    const lines = this.first
      .toSorted((a, b) => a.line - b.line)
      .map(({ line, remark }) => `line ${line}: ${remark}`);
    return this.count > MOST_SHOWN ? [...lines, `and ${this.count - MOST_SHOWN} more`] : lines;
  }

  /** Notes the sections that nothing has read, so it comes last. */
  addUnread(sections: ReadonlyMap<string, Section>, describesObject: (title: string) => boolean): void {
    for (const [title, section] of sections) {
      const { line = 0, text = "" } = section.heading ?? {};
      if (describesObject(title)) this.addUnaskedKeys(section);
      else if (!INFORMATIVE_SECTIONS.test(title))
        this.add(line, `the section ${quote(text)} is unknown, and was left out`);
    }
  }

  private addUnaskedKeys(section: Section): void {
    for (const [name, { line, text, value }] of section.unasked()) {
      if (value !== "" && !INFORMATIVE_KEYS.test(name))
        this.add(line, `${quote(text)} means nothing here, and was left out`);
    }
  }
}
