import { printable } from "../../base/text.js";
import type { Outcome } from "../runner/outcome.js";
import { failureLines, LABELS, timingsOf, type Result } from "./results.js";

const INDENT = " ".repeat(10);

export type Paint = (status: Outcome["status"], text: string) => string;

/** With the `width` of the longest name, the timings of the cases stand in one column. */
export function describeResult({ testCase, outcome }: Result, paint: Paint, width: number): string {
  const name = `${printable(testCase.name)}${testCase.ruling ? " (ruling)" : ""}`;
  const verdict = `  ${paint(outcome.status, LABELS[outcome.status].padEnd(7))}`;
  if (outcome.status === "not-run") return `${verdict} ${name}: ${printable(outcome.reason)}`;
  const timings = timingsOf(outcome);
  const head = `${verdict} ${timings === "" ? name : `${name.padEnd(width)}  ${timings}`}`;
  if (outcome.status === "passed") return head;
  const why = testCase.why === undefined ? [] : [printable(testCase.why)];
  return [head, ...[...failureLines(outcome), ...why].map((line) => INDENT + line)].join("\n");
}
