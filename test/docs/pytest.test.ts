// @module-tag slow
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { execute, launch, MAIN } from "../support/command.js";
import { pytest, python, pythonCanopen } from "../support/prerequisites.js";
import { scratchFolder } from "../support/scratch.js";

/** The traces that one run of the example leaves. */
async function tracesOf(file: string) {
  const folder = scratchFolder();
  const args = [
    "-B",
    "-m",
    "pytest",
    "-p",
    "no:cacheprovider",
    "--basetemp",
    folder,
    `docs/examples/pytest/${file}`,
  ];
  const result = await execute(python(), args, { env: { ...process.env, VENCODER: MAIN } });
  expect(result, result.stdout).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/= \d passed(?!.*skipped)/),
  });
  const tests = readdirSync(folder).filter((name) => name.endsWith("0"));
  return tests.map((name) => readFileSync(join(folder, name, "trace.log"), "utf8")).join("");
}

describe.runIf(pytest())("the pytest example", () => {
  for (const [file, available] of [
    ["test_with_can.py", true],
    ["test_with_canopen.py", pythonCanopen()],
  ] as const)
    test.runIf(available)(`${file} leaves the same trace in 20 runs beside a busy process`, async () => {
      const busy = launch(process.execPath, [
        "-e",
        "for (const end = Date.now() + 300e3; Date.now() < end; );",
      ]);
      onTestFinished(() => busy.stop("SIGKILL"));
      const traces = [];
      while (traces.length < 20) traces.push(...(await Promise.all([tracesOf(file), tracesOf(file)])));
      expect(traces[0]).toContain(
        "(0000000000.750000) can0 181#000C0000\n(0000000001.000000) can0 181#00100000\n",
      );
      expect([...new Set(traces)]).toEqual([traces[0]]);
    });
});
