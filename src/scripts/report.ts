import { plural, printable } from "../base/text.js";
import type { Outcome } from "./runner/outcome.js";
import { placeOf } from "./syntax/lines.js";
import type { Case } from "./syntax/script.js";

export interface Result {
  readonly testCase: Case;
  readonly outcome: Outcome;
  readonly seconds: number;
}

export type Paint = (status: Outcome["status"], text: string) => string;

const LABELS = { passed: "ok", failed: "FAILED", "not-run": "not run" };

export function describeResult({ testCase, outcome }: Result, paint: Paint): string {
  const head = `  ${paint(outcome.status, LABELS[outcome.status].padEnd(7))} ${printable(testCase.name)}${testCase.ruling ? " (ruling)" : ""}`;
  if (outcome.status === "passed") return head;
  if (outcome.status === "not-run") return `${head}: ${printable(outcome.reason)}`;
  return [head, ...failureLines(outcome).map((line) => `          ${line}`)].join("\n");
}

/** A run succeeds if nothing failed and something was checked. */
export function summarise(results: readonly Result[]): { readonly text: string; readonly success: boolean } {
  const checks = results.reduce(
    (sum, { outcome }) => sum + (outcome.status === "passed" ? outcome.checks : 0),
    0,
  );
  const failed = count(results, "failed");
  const text = `${count(results, "passed")} passed (${plural(checks, "check")}), ${failed} failed, ${count(results, "not-run")} not run`;
  return {
    text: checks === 0 && failed === 0 ? `${text}; nothing was checked, so the run fails` : text,
    success: failed === 0 && checks > 0,
  };
}

export function junitReport(results: readonly Result[]): string {
  const files = [...new Set(results.map(({ testCase }) => testCase.file))];
  const suites = files.flatMap((file) => {
    const own = results.filter(({ testCase }) => testCase.file === file);
    return [`  <testsuite name="${escaped(file)}" ${totals(own)}>`, ...own.map(junitCase), "  </testsuite>"];
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="vencoder" ${totals(results)}>`,
    ...suites,
    "</testsuites>",
    "",
  ].join("\n");
}

export function failureLines({ step, message, details }: Outcome & { status: "failed" }): string[] {
  return [`${placeOf(step)}: ${step.text}`, message, ...details].map(printable);
}

function junitCase({ testCase, outcome, seconds }: Result): string {
  const { name, file, line } = testCase;
  const open = `    <testcase name="${escaped(name)}" classname="${escaped(file)}" file="${escaped(file)}" line="${line}" time="${seconds.toFixed(3)}"`;
  if (outcome.status === "passed") return `${open}/>`;
  const body =
    outcome.status === "not-run"
      ? `<skipped message="${escaped(outcome.reason)}"/>`
      : `<failure message="${escaped(outcome.message)}">${failureLines(outcome).map(escaped).join("\n")}</failure>`;
  return `${open}>${body}</testcase>`;
}

function totals(results: readonly Result[]): string {
  const seconds = results.reduce((sum, result) => sum + result.seconds, 0);
  return `tests="${results.length}" failures="${count(results, "failed")}" errors="0" skipped="${count(results, "not-run")}" time="${seconds.toFixed(3)}"`;
}

function count(results: readonly Result[], status: Outcome["status"]): number {
  return results.filter(({ outcome }) => outcome.status === status).length;
}

function escaped(text: string): string {
  return printable(text).replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
