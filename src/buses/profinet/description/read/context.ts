import type { XmlElement } from "../../../../base/xml-reader.js";
import { Lists, placeOf } from "./attributes.js";

const MOST_REMARKS = 100;
/** The constants and defaults of all records together. */
const MOST_RECORD_BYTES = 32 * 2 ** 20;

/** What the items of one GSDML refer to: its texts, and its lists of values. */
export class Context {
  readonly remarks: string[] = [];
  readonly lists = new Lists();
  recordRoom = MOST_RECORD_BYTES;
  /** The primary language comes first. */
  private readonly languages: ReadonlyMap<string, string>[];
  private readonly values: ReadonlyMap<string, XmlElement>;

  constructor(process: XmlElement) {
    const languages = [
      ...process.all("ExternalTextList", "PrimaryLanguage"),
      ...process.all("ExternalTextList", "Language"),
    ];
    this.languages = languages.map(
      (language) =>
        new Map(
          language
            .all("Text")
            .map((text) => [text.attribute("TextId") ?? "", text.attribute("Value")?.trim() ?? ""]),
        ),
    );
    this.values = byId(process.all("ValueList", "ValueItem"));
  }

  /** A text that the file lacks is shown by its ID. */
  text(element: XmlElement | undefined): string {
    const id = element?.attribute("TextId") ?? "";
    return this.languages[0]?.get(id) ?? id;
  }

  translations(element: XmlElement | undefined): string[] {
    return this.languages
      .slice(1)
      .flatMap((language) => language.get(element?.attribute("TextId") ?? "") ?? []);
  }

  valueItem(id: string | undefined): XmlElement | undefined {
    return id === undefined ? undefined : this.values.get(id);
  }

  /** For what is not taken as it stands. */
  remark(element: XmlElement, text: string): void {
    if (this.remarks.length < MOST_REMARKS) this.remarks.push(`${placeOf(element)}: ${text}`);
    else this.remarks[MOST_REMARKS] = "and there are more";
  }
}

export function byId(elements: readonly XmlElement[]): Map<string, XmlElement> {
  return new Map(elements.map((element) => [element.attribute("ID") ?? "", element]));
}
