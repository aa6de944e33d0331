import { describe, expect, test } from "vitest";
import { readScripts } from "../../src/cli/test/files.js";
import { prepare } from "../../src/cli/test/prepare.js";
import { changesDevice, steers } from "../../src/scripts/targets/needs.js";
import { linesIn, shortfalls } from "./support.js";

const SUITE = "tr-c582-profinet";
const SLOW = { tags: "slow", timeout: 300_000 };

/**
 * Runs the cases that a real device can run, each on a fresh device that an owner's steps have set up. The steps of
 * `afterwards` then check that it is as the owner left it. Gives the outcomes by the cases' names.
 */
async function onOwnersDevice(
  flags,
  owner: string,
  afterwards: string,
  only: (each) => boolean = () => true,
) {
  const own = { file: "owner", lines: linesIn(`case\n${owner}\n${afterwards}`) };
  const { cases, target } = await prepare([own, ...readScripts([], SUITE).all], { suite: SUITE, ...flags });
  const [{ steps }, ...suite] = cases;
  const split = owner.split("\n").length;
  const found = { passed: [], failed: [], "not-run": [] };
  for (const each of suite.filter((one) => !steers(one) && only(one))) {
    const all = [...steps.slice(0, split), ...each.steps, ...steps.slice(split)];
    const outcome = await target.run({ ...each, steps: all });
    found[outcome.status].push(
      `${each.name}: ${outcome.step?.text ?? ""} ${outcome.message ?? outcome.reason ?? ""}`,
    );
  }
  return found;
}

test("the whole suite can be read for either vendor, and its identity chapter tells them apart", async () => {
  const run = (model: string) =>
    onOwnersDevice({ model }, "connect", "", ({ file }) => file.includes("06-identity"));
  expect((await run(SUITE)).passed).toHaveLength(3);
  expect((await run("heidenhain-profinet")).failed).toHaveLength(2);
});

test("the cases that need neither steering nor changes pass, and leave a preset alone", SLOW, async () => {
  const found = await onOwnersDevice(
    {},
    "preset 1000",
    "connect module=encoder\nposition = 1000",
    (each) => !changesDevice(each),
  );
  expect(found).toMatchObject({ failed: [], "not-run": [] });
  expect(found.passed.length).toBeGreaterThan(30);
});

test("the suite passes on its own model", SLOW, async () => {
  expect(await shortfalls(SUITE)).toEqual({ failed: [], "not-run": [] });
});

test("the suite fails on Heidenhain's encoder, in its identity and in its behaviour", SLOW, async () => {
  const { failed } = await shortfalls(SUITE, { model: "heidenhain-profinet" });
  expect(failed.map((each) => each.split(":")[0])).toEqual(
    expect.arrayContaining([
      "the vendor ID is 0153h",
      "reserved control bits are ignored",
      "a parked device sends zeros, and comes back at once",
      "a request has 240 bytes and one parameter",
    ]),
  );
});

describe("on a device that is not as delivered, no case fails or leaves a change behind", () => {
  const presetIs = (value: number, startUp = "") => `connect module=encoder ${startUp}\nposition = ${value}`;
  const project =
    "counter-clockwise=1 scaling=1 units=3600 range=57600 speed-unit=1 preset=5 preset-spares-xist1=0";
  const stored = "write 65004 = 0x27\nwrite 65005 = 1\nwrite 65000 = 9\nwrite 971 = 1\nconnect from-memory=1";

  test.each([
    [
      "a count that has wrapped since the preset",
      65,
      { shaft: 2.5 },
      "preset 0\nset 2",
      presetIs(2 ** 25 - 4096),
    ],
    [
      "a project's scaling and a stored preset",
      85,
      { shaft: 100.3 },
      `connect ${project}\npreset 1000`,
      presetIs(1000, project),
    ],
    [
      "V3.1 mode and write protection",
      70,
      { shaft: 7 },
      "connect telegram=87 newer-than-v31=0 protects-all=1",
      presetIs(7 * 8192),
    ],
    ["class 4 off", 65, { shaft: 7 }, "connect class4=0", presetIs(7 * 8192)],
    ["stored parameters", 45, {}, stored, "connect module=encoder\nread 65004 = 0x27\nread 65000 = 9"],
    [
      "TR's profile",
      65,
      { shaft: 3 },
      "connect module=tr range=3600 numerator=7\npreset 100",
      "connect module=tr range=3600 numerator=7\nposition = 100",
    ],
    [
      "one turn of 1024 steps",
      85,
      { singleTurn: true, resolution: 1024, shaft: 0.25 },
      "preset 100",
      presetIs(100),
    ],
    ["32 bits", 75, { resolution: 262144, revolutions: 16384, shaft: 100.5 }, "preset 100", presetIs(100)],
  ])("with %s, where %i or more can run", SLOW, async (_name, least, flags, owner, afterwards) => {
    const { passed, failed } = await onOwnersDevice(flags, owner, afterwards);
    expect(failed).toEqual([]);
    expect(passed.length).toBeGreaterThanOrEqual(least);
  });
});

test("a case in the encoder profile puts the owner's parameters back", SLOW, async () => {
  const own = Object.entries({
    "counter-clockwise": 1,
    scaling: 1,
    units: 3600,
    range: 57600,
    "speed-unit": 4,
    reference: 100,
    preset: 5,
    "protects-reset": 1,
  });
  const found = await onOwnersDevice(
    { shaft: 3.3 },
    `connect ${own.map((pair) => pair.join("=")).join(" ")}`,
    own.map(([name, value]) => `read ${name} = ${value}`).join("\n"),
    ({ file }) => !file.includes("tr-profile"),
  );
  expect(found.failed).toEqual([]);
  expect(found.passed.length).toBeGreaterThan(70);
});
