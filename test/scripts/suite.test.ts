// The shipped scripts hold the manuals' examples. Here they run on the source, where the command's tests run the build.
import { expect, test } from "vitest";
import { shortfalls } from "./support.js";

test.each([
  ["tr-c582", {}],
  ["generic", { model: "cia406" }],
  ["generic", { model: "linear" }],
])("the suite %s passes with %j", async (suite, flags) => {
  expect(await shortfalls(suite, flags)).toEqual({ failed: [], "not-run": [] });
});
