import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { patternOf, tryOut } from "./desk.js";
import { codeBlocksIn, proseOf } from "./markdown.js";
import { RECIPES } from "./recipes.js";

const PAGES = ["README.md", ...readdirSync("docs", { recursive: true }).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith(".md"))
  .map((path) => ({ path, text: readFileSync(path, "utf8") }));

const BLOCKS = PAGES.flatMap(({ path, text }) =>
  codeBlocksIn(text).map((block) => ({
    ...block,
    path,
    keys: Object.keys(RECIPES[path] ?? {}).filter((key) => block.code.includes(key)),
  })),
);

test("each code block of the manual has one entry in test/docs/recipes.ts", () => {
  const astray = BLOCKS.filter(({ keys }) => keys.length !== 1);
  expect(astray.map(({ path, line, keys }) => `${path}:${line} has ${keys.length} entries`)).toEqual([]);
});

test("each entry belongs to one block, and says what it prints or why it is not run", () => {
  const entries = Object.entries(RECIPES).flatMap(([page, recipes]) =>
    Object.entries(recipes).map(([key, recipe]) => ({
      page,
      key,
      blocks: BLOCKS.filter(({ path, keys }) => path === page && keys.includes(key)).length,
      isEmpty: ("notRun" in recipe ? recipe.notRun : recipe.prints).length === 0,
    })),
  );
  expect(entries.filter(({ blocks, isEmpty }) => blocks !== 1 || isEmpty)).toEqual([]);
});

test("no command stands in an indented block, where it would not be run", () => {
  const command = /(?<=\n\n) {4,}(\$|vencoder|npm|npx|sudo|python3) .*/g;
  expect(PAGES.flatMap(({ text }) => proseOf(text).match(command) ?? [])).toEqual([]);
});

describe("as it is printed", { tags: "slow" }, () => {
  for (const block of BLOCKS) {
    const [key] = block.keys;
    const recipe = RECIPES[block.path]?.[key];
    if (!recipe || "notRun" in recipe) continue;
    test(`${block.path}: the recipe with ${key} works`, async ({ skip }) => {
      if (recipe.needs && !recipe.needs()) skip();
      const { end, output } = await tryOut(block, recipe);
      expect(end, output).toBe(recipe.endless ? "interrupted" : "exit 0");
      for (const expected of recipe.prints) expect(output).toMatch(new RegExp(patternOf(expected), "m"));
    });
  }
});
