import { escapeXml } from "../../base/xml.js";
import { count, failureLines, timingsOf, type Result } from "./results.js";

export function junitReport(results: readonly Result[]): string {
  const files = [...new Set(results.map(({ testCase }) => testCase.file))];
  const suites = files.flatMap((file) => {
    const own = results.filter(({ testCase }) => testCase.file === file);
    return [
      `  <testsuite name="${escapeXml(file)}" ${totals(own)}>`,
      ...own.map(junitCase),
      "  </testsuite>",
    ];
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="vencoder" ${totals(results)}>`,
    ...suites,
    "</testsuites>",
    "",
  ].join("\n");
}

function junitCase({ testCase, outcome, seconds }: Result): string {
  const { name, file, line } = testCase;
  const open = `    <testcase name="${escapeXml(name)}" classname="${escapeXml(file)}" file="${escapeXml(file)}" line="${line}" time="${seconds.toFixed(3)}"`;
  const timings = timingsOf(outcome);
  const seen = timings === "" ? "" : `<system-out>${escapeXml(timings)}</system-out>`;
  if (outcome.status === "passed") return seen === "" ? `${open}/>` : `${open}>${seen}</testcase>`;
  const body =
    outcome.status === "not-run"
      ? `<skipped message="${escapeXml(outcome.reason)}"/>`
      : `<failure message="${escapeXml(outcome.message)}">${failureLines(outcome).map(escapeXml).join("\n")}</failure>`;
  return `${open}>${body}${seen}</testcase>`;
}

function totals(results: readonly Result[]): string {
  const seconds = results.reduce((sum, result) => sum + result.seconds, 0);
  return `tests="${results.length}" failures="${count(results, "failed")}" errors="0" skipped="${count(results, "not-run")}" time="${seconds.toFixed(3)}"`;
}
