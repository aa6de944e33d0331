import { printable } from "./text.js";

export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly content: readonly Element[] | string;
}

export function element(
  name: string,
  attributes: Element["attributes"] = {},
  content: Element["content"] = [],
): Element {
  return { name, attributes, content };
}

export function escapeXml(text: string): string {
  return printable(text).replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An attribute that is `undefined` is left out. */
export function formatXml({ name, attributes, content }: Element, indent = ""): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${escapeXml(`${value}`)}"`,
  );
  const opening = `${indent}<${name}${pairs.join("")}`;
  if (content.length === 0) return `${opening}/>\n`;
  if (typeof content === "string") return `${opening}>${escapeXml(content)}</${name}>\n`;
  return `${opening}>\n${content.map((child) => formatXml(child, `${indent}  `)).join("")}${indent}</${name}>\n`;
}
