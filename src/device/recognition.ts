/** What became of each part of a vendor's file. */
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
