/** Reads a vendor's XML file into plain data. No DTD is followed, so there are no entities but XML's own. */
import sax from "sax";
import { UsageError } from "./errors.js";
import { DEEPEST_NESTING, TOO_DEEP } from "./nesting.js";
import { decodeText, printable } from "./text.js";

/** The largest GSDML in use has about a fifth of that. */
const MOST_ELEMENTS = 1_000_000;

/** Names are looked up without their namespace, and in any letter case, as files that were edited by hand have them. */
export class XmlElement {
  readonly children: XmlElement[] = [];
  text = "";

  constructor(
    readonly name: string,
    private readonly attributes: ReadonlyMap<string, string>,
    readonly line: number,
  ) {}

  is(name: string): boolean {
    return this.name.toLowerCase() === name.toLowerCase();
  }

  attribute(name: string): string | undefined {
    return this.attributes.get(name.toLowerCase());
  }

  /** The elements at the end of that path of names, in their order. */
  all(...path: readonly string[]): XmlElement[] {
    return path.reduce<XmlElement[]>(
      (parents, name) => parents.flatMap(({ children }) => children.filter((child) => child.is(name))),
      [this],
    );
  }

  first(...path: readonly string[]): XmlElement | undefined {
    return this.all(...path)[0];
  }

  /** Those of that name at any depth. */
  descendants(name: string): XmlElement[] {
    return this.children.flatMap((child) => [...(child.is(name) ? [child] : []), ...child.descendants(name)]);
  }
}

/** The encoding is told by the bytes, as editors change it and leave the declaration as it was. */
export function readXml(content: Uint8Array | string): XmlElement {
  const parser = sax.parser(true, { position: true });
  const open: XmlElement[] = [];
  let [root, count]: [XmlElement | undefined, number] = [undefined, 0];
  const refusal = (message: string): UsageError => new UsageError(`line ${parser.line + 1}: ${message}`);
  parser.onerror = ({ message }) => {
    throw refusal(`it is not well-formed XML: ${printable(message.split("\n")[0] ?? "").slice(0, 200)}`);
  };
  parser.ondoctype = (declaration) => {
    if (/<!ENTITY/i.test(declaration)) throw refusal("it declares entities, which are not read");
  };
  parser.onopentag = ({ name, attributes }) => {
    if (open.length >= DEEPEST_NESTING) throw refusal(TOO_DEEP);
    if (++count > MOST_ELEMENTS) throw refusal(`it has more than ${MOST_ELEMENTS} elements, the limit`);
    if (root && open.length === 0) throw refusal("a second document follows the first");
    const pairs = Object.entries(attributes as Record<string, string>);
    const named = new Map(pairs.map(([key, value]) => [localPart(key).toLowerCase(), value]));
    const element = new XmlElement(localPart(name), named, parser.line + 1);
    open.at(-1)?.children.push(element);
    open.push(element);
    root ??= element;
  };
  parser.onclosetag = () => open.pop();
  parser.ontext = parser.oncdata = (text) => {
    const element = open.at(-1);
    if (element && (element.text !== "" || text.trim() !== "")) element.text += text;
  };
  parser.write(decodeText(content).replace(/\r\n?/g, "\n")).close();
  if (!root) throw new UsageError("it holds no XML");
  return root;
}

export function looksLikeXml(content: Uint8Array | string): boolean {
  return /^\s*<[?!\w]/.test(decodeText(content.slice(0, 512)));
}

const localPart = (name: string): string => name.slice(name.indexOf(":") + 1);
