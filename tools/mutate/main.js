// Mutation testing on a seeded sample of all of src. Filters choose test files, as they do for vitest.
// Usage: [MUTANTS=300] [MUTANT_SEED=1] npm run mutate [-- FILTER...]
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { Report } from "./report.js";
import { endAllWorkers, hasOwnNetwork, Runner } from "./runner.js";
import { drawSample } from "./sample.js";
import { enterSandbox } from "./sandbox.js";
import { isAlive, Trial } from "./trial.js";

const PASS_PERCENT = 90;
const { MUTANTS = "300", MUTANT_SEED = "1" } = process.env;

function refuse(message) {
  console.error(message);
  process.exit(2);
}

if (!/^[1-9]\d*$/.test(MUTANTS)) refuse(`MUTANTS must be a whole number above 0, not "${MUTANTS}".`);
if (!process.getBuiltinModule) refuse("The mutants' switch needs Node 20.16 or later.");
if (!hasOwnNetwork)
  console.warn("No network namespace is to be had, so the mutants run on the machine's network.");

const sample = await drawSample(Number(MUTANTS), MUTANT_SEED);
console.log(`Drew ${sample.mutants.length} of ${sample.population} mutants with seed ${MUTANT_SEED}.`);
const mutants = sample.mutants.map((mutant) => ({ ...mutant, trials: 0 }));
const report = new Report(mutants);

enterSandbox(sample.files);
// The global setup runs in this process, and asks `mutating()` too.
process.env.VENCODER_MUTATION = "{}";
const runners = [];
while (runners.length < availableParallelism()) runners.push(await new Runner().start());
// This replaces vitest's own handlers, which exit before the workers' groups have been ended.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
  process.removeAllListeners(signal).on(signal, () => {
    void endAllWorkers().then(() => process.exit(1));
  });

const testFiles = await runners[0].testFiles(process.argv.slice(2));
if (testFiles.length === 0) refuse("No test file matches.");

/** Hands each file to the next free runner. */
async function round(files, choice) {
  const living = mutants.filter(isAlive).length;
  console.log(`Trying ${living} mutants on the tests "${choice.tags}" of ${files.length} files.`);
  const queue = files.values();
  await Promise.all(
    runners.map(async (runner) => {
      for (const file of queue) await new Trial(runner, { ...file, ...choice }, report).judge(mutants);
    }),
  );
}

// A kill takes a few runs of its test, so the tests that start no process and wait for nothing come first.
const mentions = (pattern, { name }) => pattern.test(readFileSync(name, "utf8"));
const cost = (file) => Number(mentions(/support\/command|child_process|"vencoder"|node:net|\bstart\(/, file));
testFiles.sort((a, b) => cost(a) - cost(b));
await round(testFiles, { tags: "!slow", patience: 30_000 });
const withSlowTests = testFiles.filter((file) => mentions(/\bslow\b/, file));
await round(withSlowTests, { tags: "slow", patience: 300_000 });

await Promise.all(runners.map((runner) => runner.close()));
const survivors = mutants.filter(isAlive);
survivors.sort((a, b) => a.place.localeCompare(b.place, "en", { numeric: true }));
for (const mutant of survivors) report.survived(mutant);
process.exit(report.score() < PASS_PERCENT ? 1 : 0);
