/** What became of each part of a vendor's file. */
import { expected, parseText } from "../base/parse.js";
import { pairs } from "../base/setting.js";
import { printable } from "../base/text.js";

const VERDICTS = ["recognised", "only kept", "not simulated"] as const;
const WIDEST_ITEM = 60;

export interface Finding {
  /** As the file names it, such as a module, or a field of a record. */
  readonly item: string;
  readonly verdict: (typeof VERDICTS)[number];
  /** What it was taken for and by which sign, or why not. */
  readonly note: string;
}

/** One line for each, under a heading. They are safe for a terminal. */
export function tableOf(findings: readonly Finding[]): string[] {
  const rows = VERDICTS.flatMap((verdict) => findings.filter((each) => each.verdict === verdict)).map(
    ({ verdict, item, note }) => [verdict, printable(item), printable(note)] as const,
  );
  const width = Math.min(
    WIDEST_ITEM,
    rows.reduce((most, [, item]) => Math.max(most, item.length), 0),
  );
  const all = [["Verdict", "In the file", "Here"] as const, ...rows];
  return [
    ...new Set(
      all.map(([verdict, item, note]) => `${verdict.padEnd(13)}  ${item.padEnd(width)}  ${note}`.trimEnd()),
    ),
  ];
}

/** A vendor's text may have an equals sign in it, and our names have none. */
export function parseBinding(value: unknown): {
  readonly text: string;
  readonly item: string;
  readonly target: string;
} {
  const text = parseText(value);
  const [, item, target] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  if (item === undefined || target === undefined)
    throw expected('a text of the file and what it stands for, such as "Steps per turn=units"', value);
  return { text, item: item.trim(), target: target.trim().toLowerCase() };
}

/** One flag serves all buses, and its syntax differs on CANopen. So each model parses the texts itself. */
export const BIND = pairs(
  "item=name",
  "what a vendor's item stands for: on CANopen another object or node-id, such as 2000=6004; in a GSDML or GSD a parameter or a signal",
  (value) => ({ text: parseText(value) }),
);
