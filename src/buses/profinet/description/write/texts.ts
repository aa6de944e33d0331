import { element, type Element } from "../../../../base/xml.js";

/** A GSDML keeps its texts and its lists of choices apart, and refers to them. */
export class Texts {
  private readonly ids = new Map<string, string>();
  private readonly lists = new Map<string, Element>();

  id(text: string): string {
    const id = this.ids.get(text) ?? `T${this.ids.size + 1}`;
    this.ids.set(text, id);
    return id;
  }

  /** An element that only names a text. */
  named(name: string, text: string): Element {
    return element(name, { TextId: this.id(text) });
  }

  choicesId(choices: Readonly<Record<number, string>>): string {
    const key = JSON.stringify(choices);
    const assigned = Object.entries(choices).map(([value, text]) =>
      element("Assign", { Content: value, TextId: this.id(text) }),
    );
    const list =
      this.lists.get(key) ??
      element("ValueItem", { ID: `V${this.lists.size + 1}` }, [element("Assignments", {}, assigned)]);
    this.lists.set(key, list);
    return `${list.attributes.ID}`;
  }

  get valueList(): Element {
    return element("ValueList", {}, [...this.lists.values()]);
  }

  get textList(): Element {
    const texts = [...this.ids].map(([text, id]) => element("Text", { TextId: id, Value: text }));
    return element("ExternalTextList", {}, [element("PrimaryLanguage", {}, texts)]);
  }
}
