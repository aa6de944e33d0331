import { writeFile } from "../../app/files/access.js";
import { checkOutputs, fileUse, recordingUse, STDERR, STDOUT } from "../../app/files/overlap.js";
import { UsageError } from "../../base/errors.js";
import { printable, quote } from "../../base/text.js";
import type { FoundDevice } from "../../fieldbus/master/api.js";
import { htmlReport } from "../../scripts/report/html.js";
import { junitReport } from "../../scripts/report/junit.js";
import { summarise, type Result } from "../../scripts/report/results.js";
import { rulingsReport } from "../../scripts/report/rulings.js";
import { describeResult, type Paint } from "../../scripts/report/terminal.js";
import { notRun, type TestTarget } from "../../scripts/runner/outcome.js";
import type { Case } from "../../scripts/syntax/script.js";
import { deferringSignals } from "../signals.js";
import { readScripts } from "../test/files.js";
import { prepare, type TestFlags } from "../test/prepare.js";

const INTERRUPTED = "the test was interrupted";
const WIDEST_NAME = 60;
const COLOURS = { passed: 32, failed: 31, "not-run": 33 };

type Flags = TestFlags & {
  readonly junit?: string;
  readonly html?: string;
  readonly rulings?: string;
  readonly case?: readonly string[];
};

/** Returns whether the run succeeded. */
export async function test(paths: readonly string[], flags: Flags, version: string): Promise<boolean> {
  const { junit, html, rulings } = flags;
  const scripts = readScripts(paths, flags.suite);
  const { cases, target } = await prepare(scripts.all, flags, ({ tested, process }) => {
    checkOutputs(
      [
        ...tested.inputs,
        ...scripts.files.flatMap((file) => fileUse("the script", file)),
        ...recordingUse(flags.log),
      ],
      [
        ...fileUse("--junit", junit),
        ...fileUse("--html", html),
        ...fileUse("--rulings", rulings),
        ...fileUse("--capture", process.capture),
        STDOUT,
        STDERR,
      ],
    );
    // A report that cannot be written should show before a long run, and an old one must not outlive a broken run.
    for (const report of [junit, html, rulings]) if (report !== undefined) writeFile(report, "");
  });
  // The reports are written before a signal ends the process, so that they hold the cases that were finished.
  const run = async (interruption?: AbortSignal): Promise<boolean> => {
    const { place } = target;
    let results: Result[];
    let device: FoundDevice | undefined;
    try {
      results = await runAll(chosen(cases, flags.case), target.run, interruption);
      if (!interruption?.aborted && results.some(({ testCase }) => testCase.ruling))
        device = await target.identify?.();
    } finally {
      await target.close?.();
    }
    const ruled = rulingsReport(results, { version, place, device });
    if (rulings !== undefined) writeFile(rulings, ruled);
    else if (ruled !== "") process.stdout.write(`\n${ruled}`);
    const { text, success } = summarise(results);
    console.log(`\n${interruption?.aborted ? INTERRUPTED : text}`);
    if (junit !== undefined) writeFile(junit, junitReport(results));
    if (html !== undefined) writeFile(html, htmlReport(results, `vencoder ${version}, against ${place}`));
    return success;
  };
  return target.needsTidying ? deferringSignals(run) : run();
}

function chosen(cases: readonly Case[], parts: readonly string[] | undefined): readonly Case[] {
  const fits = ({ name }: Case, part: string): boolean => name.toLowerCase().includes(part.toLowerCase());
  const unused = parts?.find((part) => !cases.some((each) => fits(each, part)));
  if (unused !== undefined) throw new UsageError(`--case: no case has ${quote(unused)} in its name`);
  return parts ? cases.filter((each) => parts.some((part) => fits(each, part))) : cases;
}

async function runAll(
  cases: readonly Case[],
  target: TestTarget,
  interruption?: AbortSignal,
): Promise<Result[]> {
  const coloured = process.stdout.isTTY && process.stdout.hasColors();
  const paint: Paint = (status, text) => (coloured ? `\x1b[${COLOURS[status]}m${text}\x1b[0m` : text);
  const width = Math.min(
    WIDEST_NAME,
    cases.reduce((most, { name }) => Math.max(most, name.length), 0),
  );
  const results: Result[] = [];
  for (const testCase of cases) {
    if (testCase.file !== results.at(-1)?.testCase.file) console.log(printable(testCase.file));
    const began = performance.now();
    const outcome = await target(testCase, interruption);
    if (interruption?.aborted) break;
    const result = { testCase, outcome, seconds: (performance.now() - began) / 1000 };
    console.log(describeResult(result, paint, width));
    results.push(result);
  }
  const outcome = notRun(INTERRUPTED);
  return [...results, ...cases.slice(results.length).map((testCase) => ({ testCase, outcome, seconds: 0 }))];
}
