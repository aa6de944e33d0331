import { expect, test } from "vitest";
import { about, harmlessCases, onOwnersDevice, shortfalls } from "./support.js";

const SUITE = "tr-la-profibus";
const slow = { tags: "slow" };
const reasonsOf = (lines: string[]) => [...new Set(lines.map((line) => /it needs (.*?):/.exec(line)?.[1]))];

test("the suite passes on its own model, but for the cases of several magnets", slow, async () => {
  const found = await shortfalls(SUITE);
  expect(found.failed).toEqual([]);
  expect(reasonsOf(found["not-run"])).toEqual(["a rod with two magnets or more"]);
});

test("the cases of several magnets pass on a rod that has two", slow, async () => {
  const found = await shortfalls(SUITE, { magnets: 2, shaft: 250 }, about("07-08", "07-10", "08-"));
  expect(found.failed).toEqual([]);
  expect(reasonsOf(found["not-run"])).toEqual(["a rod with one magnet"]);
});

test.each([
  [{ length: 3000, step: 0.005, shaft: 2345.678, address: 99 }, 1234, ["05-", "06-", "07-09", "07-10"]],
  [{ length: 150, shaft: 20, answerTime: 5 }, 14_000, ["06-transfer", "07-09"]],
  [{ length: 2000, shaft: 700, magnets: 6 }, 5, ["06-start-up", "07-08", "07-09", "08-"]],
  [{ length: 2000, shaft: 30, magnets: 12 }, 50_000, ["07-01", "07-08", "07-09"]],
])(
  "a rod of %j with a preset to %i has no failure, and is put back",
  slow,
  async (flags, preset, chapters) => {
    const modules = "F1" + "D1".repeat((flags.magnets ?? 1) - 1);
    const { failed, passed } = await onOwnersDevice(
      SUITE,
      flags,
      `preset ${preset}\ndisconnect`,
      `wait 600ms\nconnect\nposition = ${preset}\nread modules = "${modules}"`,
      about(...chapters),
    );
    expect(failed).toEqual([]);
    expect(passed).toContain("the top bit of the outputs presets to the bits below it");
  },
);

test("a rod without its magnet has no failure, and still tells what it is", async () => {
  const { failed, passed } = await onOwnersDevice(SUITE, {}, "magnet 1 remove", "diagnosis any");
  expect(failed).toEqual([]);
  expect(passed).toContain("it is a linear absolute encoder of one revolution");
});

test("a rod with another ident number fails", slow, async () => {
  const { failed } = await shortfalls(SUITE, { productCode: 0xaaab }, about("06-start-up"));
  expect(failed).toContainEqual(expect.stringContaining("the ident number is AAACh"));
});

test("the start-up and the diagnosis are checked without --allow-changes", async () => {
  expect(await harmlessCases(SUITE)).toEqual(
    expect.arrayContaining([
      "parameters and modules are acknowledged, and data exchange follows",
      "the position of a magnet at rest stands still",
      "the profile is version 1.10",
    ]),
  );
});
