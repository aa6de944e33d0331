import { expect, test } from "vitest";
import { parseNumber } from "../../src/base/parse.js";

test.each([
  [true, "true"],
  [11, "11"],
  ["many", '"many"'],
  [null, "nothing"],
  [[1], "a list"],
  [{ a: 1 }, "a map"],
])("a refusal shows %j as %s", (value, words) => {
  expect(() => parseNumber(value, 0, 10)).toThrow(`, got ${words}`);
});
