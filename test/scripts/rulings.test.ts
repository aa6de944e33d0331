import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { rulingsReport } from "../../src/scripts/report/rulings.js";
import { scratchFolder } from "../support/scratch.js";
import { prepared, run, statuses } from "./support.js";

const SCRIPT = `case Agrees\nruling "it begins at 0"\nposition = 0
case differs\nruling "it begins at 1"\nposition = 1
case is left out\nruling "it begins at 2"\nneeds position = 2 because "a preset"\nposition
case plain\nposition\n`;

async function reportOf(script: string, flags = {}, device = undefined) {
  const { cases, target } = await prepared([script], flags);
  const results = [];
  for (const testCase of cases) results.push({ testCase, outcome: await target.run(testCase), seconds: 0 });
  return rulingsReport(results, { version: "1.0", place: "a bench", device });
}

test("the report sorts the cases that have a ruling by their outcome", async () => {
  const lines = (await reportOf(SCRIPT)).split("\n");
  expect(lines.filter((line) => /^[#-]/.test(line))).toEqual([
    "# Rulings",
    "## The device differs (1)",
    "- differs: it begins at 1",
    "## The device agrees (1)",
    "- Agrees: it begins at 0",
    "## Not run (1)",
    "- is left out: it begins at 2 (it needs a preset: expected 2, got 0)",
  ]);
  expect(lines).toContain("      expected 1, got 0");
  expect(await reportOf("position")).toBe("");
});

test("markup in a case, a ruling or a device's name stays text", async () => {
  const device = { name: "<img>\n# x\x1b", vendorId: null, productCode: null };
  const script =
    'case # [a](b)\nruling "_a_ G1_ZSW &lt; ~~`*b*`~~"\nposition\ncase 1. x\nruling "y"\nposition';
  const report = await reportOf(script, {}, device);
  expect(report).toContain("- \\# \\[a\\](b): \\_a\\_ G1_ZSW \\&lt; \\~\\~\\`\\*b\\*\\`\\~\\~\n- 1\\. x: y");
  expect(report).not.toMatch(/[^\\]<|^# x|(?!\n)\p{Cc}/mu);
});

test("the serial number stays out, though the frames before a failure have it", async () => {
  const script = 'case\nruling "x"\nconnect\nposition = 1';
  const report = await reportOf(script, { model: "tr-la-profibus", serial: 7654321 });
  expect(report).toContain("expected 1, got");
  expect(report).not.toContain("7654321");
});

test("--case chooses by parts of names, and --rulings has no path", { tags: "slow" }, async () => {
  const file = join(scratchFolder(), "rulings.md");
  const { code, stdout } = await run(SCRIPT, "--case", "AGREE", "--case", "diff", "--rulings", file);
  expect([code, statuses(stdout)]).toEqual([1, ["ok", "FAILED"]]);
  expect(readFileSync(file, "utf8")).toContain("\n      a.cantest:6: position = 1\n");
  expect(await run(SCRIPT, "--case", "plain", "--case", "nothing")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no case has "nothing" in its name'),
  });
});
