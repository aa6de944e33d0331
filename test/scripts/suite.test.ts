// The shipped scripts hold the manuals' examples. Here they run on the source, where the command's tests run the build.
import { expect, test } from "vitest";
import { readScripts } from "../../src/cli/test/files.js";
import { prepare } from "../../src/cli/test/prepare.js";

/** Gives the names of the cases that did not pass, by their status. */
async function shortfalls(suite: string, flags = {}) {
  const { cases, target } = await prepare(readScripts([], suite).all, { suite, ...flags });
  const found = { failed: [], "not-run": [] };
  for (const testCase of cases) {
    const outcome = await target.run(testCase);
    found[outcome.status]?.push(`${testCase.name}: ${outcome.message ?? outcome.reason}`);
  }
  return found;
}

test.each([
  ["tr-c582", {}],
  ["generic", { model: "cia406" }],
  ["generic", { model: "linear" }],
])("the suite %s passes with %j", async (suite, flags) => {
  expect(await shortfalls(suite, flags)).toEqual({ failed: [], "not-run": [] });
});
