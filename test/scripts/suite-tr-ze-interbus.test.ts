import { expect, test } from "vitest";
import { about, harmlessCases, onOwnersDevice, shortfalls } from "./support.js";

const SUITE = "tr-ze-interbus";
const slow = { tags: "slow" };

test("the suite passes in each profile, and every case runs in one of them", slow, async () => {
  const notRun: string[][] = [];
  for (const profile of ["k1", "k2", "k3", "tr"]) {
    const found = await shortfalls(SUITE, { profile });
    expect(found.failed).toEqual([]);
    notRun.push(found["not-run"].map((line) => line.replace(/: it needs .*/, "")));
  }
  expect(notRun.reduce((left, names) => left.filter((name) => names.includes(name)))).toEqual([]);
});

test("a case for another profile is not run, and says so", async () => {
  const found = await shortfalls(SUITE, { profile: "k2", shaft: 12.3 });
  expect(found.failed).toEqual([]);
  expect(found["not-run"].filter((line) => !/it needs (the profile|TR's profile)/.test(line))).toEqual([]);
});

const LARGE = { resolution: 131_072, shaft: 1234.567 };
const SMALL = { resolution: 256, singleTurn: true, shaft: 0.3 };

test.each([
  [{ profile: "k3", ...LARGE }, { steps: 3000, revolutions: 10_033, divisor: 100, coding: 4 }, -777],
  [{ profile: "k3", shaft: -2.7 }, { steps: 8192, coding: 6 }, 30_000_000],
  [{ profile: "k3", ...SMALL }, { steps: 100, coding: 3, offset: -7 }, 11],
  [
    { profile: "tr", ...LARGE },
    { steps: 9999, numerator: 35, denominator: 10, code: 0x101, ssi: 0x119 },
    777,
  ],
  [{ profile: "tr", ...SMALL }, { steps: 99, code: 1 }, 11],
])("an encoder of %j with %j has no failure, and is put back", slow, async (flags, settings, preset) => {
  const steps = (verb: string) =>
    Object.entries(settings).map(([name, value]) => `${verb} ${name} = ${value}`);
  const kept = flags.profile === "k3" ? [`read preset = ${preset}`] : [];
  const { failed, passed } = await onOwnersDevice(
    SUITE,
    flags,
    [...steps("write"), `preset ${preset}`].join("\n"),
    ["connect", ...steps("read"), ...kept, `position = ${preset}`].join("\n"),
    about("02-", `-${flags.profile}-`),
  );
  expect(failed).toEqual([]);
  expect(passed.length).toBeGreaterThan(30);
});

test("what each profile tells of itself is checked without --allow-changes", async () => {
  expect(await harmlessCases(SUITE)).toEqual(
    expect.arrayContaining([
      "the ID word is that of a profile",
      "K1 sends its position in one word",
      "a parameter is read back under its number",
      "a read is answered with its service and the data",
    ]),
  );
});
