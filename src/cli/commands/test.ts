import { readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError } from "../../base/errors.js";
import { printable } from "../../base/text.js";
import { vocabularyFor } from "../../buses/canopen/vocabularies.js";
import { readUpTo, writeFile } from "../../app/files/access.js";
import { checkOutputs, fileUse, recordingUse, STDERR, STDOUT } from "../../app/files/overlap.js";
import { printRemarks, type OneNodeFlags } from "../../app/plan.js";
import { describeResult, junitReport, summarise, type Paint, type Result } from "../../scripts/report.js";
import type { TestTarget } from "../../scripts/runner/targets.js";
import { LARGEST_SCRIPT, parseScript, type Case } from "../../scripts/syntax/script.js";
import { deferringSignals } from "../signals.js";
import { planTestRig } from "../test-rig.js";
import { openTarget, type TargetFlags } from "../test-target.js";

const COLOURS = { passed: 32, failed: 31, "not-run": 33 };
const SHIPPED = fileURLToPath(new URL("../../../test/scripts", import.meta.url));

type Flags = OneNodeFlags & TargetFlags & { readonly suite?: "generic" | "tr-c582"; readonly junit?: string };

/** Returns whether the run succeeded. Every script is read before the first frame is sent. */
export async function test(paths: readonly string[], flags: Flags): Promise<boolean> {
  const { suite, junit } = flags;
  const shipped = suite ? [...new Set(["generic", suite])].map((part) => nearby(join(SHIPPED, part))) : [];
  if (paths.length + shipped.length === 0)
    throw new UsageError("name a script or a folder of them, or give --suite");
  const rig = await planTestRig(flags);
  printRemarks(rig.nodes);
  const vocabulary = vocabularyFor(rig.tested.model);
  const scripts = [...shipped, ...paths].flatMap(scriptsIn);
  checkOutputs(
    [
      ...rig.tested.inputs,
      ...scripts.flatMap((file) => fileUse("the script", file)),
      ...recordingUse(flags.log),
    ],
    [...fileUse("--junit", junit), STDOUT, STDERR],
  );
  const cases = scripts.flatMap((file) => parseScript(file, readUpTo(file, LARGEST_SCRIPT), vocabulary));
  // A report that cannot be written should show before a long run, and an old one must not outlive a broken run.
  if (junit !== undefined) writeFile(junit, "");
  const { target, close, steersSimulator } = await openTarget(flags, rig, vocabulary);
  const run = (interruption?: AbortSignal): Promise<Result[]> =>
    runAll(cases, target, interruption).finally(close);
  const results = await (steersSimulator ? deferringSignals(run) : run());
  const { text, success } = summarise(results);
  console.log(`\n${text}`);
  if (junit !== undefined) writeFile(junit, junitReport(results));
  return success;
}

async function runAll(
  cases: readonly Case[],
  target: TestTarget,
  interruption?: AbortSignal,
): Promise<Result[]> {
  const coloured = process.stdout.isTTY && process.stdout.hasColors();
  const paint: Paint = (status, text) => (coloured ? `\x1b[${COLOURS[status]}m${text}\x1b[0m` : text);
  const results: Result[] = [];
  for (const testCase of cases) {
    if (testCase.file !== results.at(-1)?.testCase.file) console.log(printable(testCase.file));
    const began = performance.now();
    const outcome = await target(testCase, interruption);
    interruption?.throwIfAborted();
    const result = { testCase, outcome, seconds: (performance.now() - began) / 1000 };
    console.log(describeResult(result, paint));
    results.push(result);
  }
  return results;
}

function scriptsIn(path: string): string[] {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.cantest$/i.test(name),
  );
  if (names.length === 0) throw new UsageError(`${path} holds no *.cantest file`);
  return names.sort().map((name) => join(path, name));
}

function nearby(path: string): string {
  const shorter = relative(".", path);
  return shorter.startsWith("..") ? path : shorter || ".";
}
