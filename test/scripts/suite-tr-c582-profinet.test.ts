import { describe, expect, test } from "vitest";
import { changesDevice, steers } from "../../src/scripts/targets/needs.js";
import { about, onOwnersDevice, shortfalls } from "./support.js";

const SUITE = "tr-c582-profinet";
const SLOW = { tags: "slow", timeout: 300_000 };

/** Nobody turns a real shaft, so the cases that steer are left out. */
const onBench = (flags, owner: string, afterwards: string, only) =>
  onOwnersDevice(SUITE, flags, owner, afterwards, (each) => !steers(each) && only(each));

test("the whole suite can be read for either vendor, and its identity chapter tells them apart", async () => {
  const run = (model: string) => onBench({ model }, "connect", "", about("06-identity"));
  expect((await run(SUITE)).passed).toHaveLength(3);
  expect((await run("heidenhain-profinet")).failed).toHaveLength(2);
});

test("the cases that need neither steering nor changes pass, and leave a preset alone", SLOW, async () => {
  const found = await onBench(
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
      ["08-3-5", "bit 31", "code sequence", "class 4", "scaling", "both profiles", "submodule"],
      { shaft: 2.5 },
      "preset 0\nset 2",
      presetIs(2 ** 25 - 4096),
    ],
    [
      "a project's scaling and a stored preset",
      ["08-3-3", "08-3-5", "bit 31"],
      { shaft: 100.3 },
      `connect ${project}\npreset 1000`,
      presetIs(1000, project),
    ],
    [
      "V3.1 mode and write protection",
      ["08-3-4", "protect", "V3.1", "control"],
      { shaft: 7 },
      "connect telegram=87 newer-than-v31=0 protects-all=1",
      presetIs(7 * 8192),
    ],
    ["class 4 off", ["08-3-1", "08-3-5", "class 4"], { shaft: 7 }, "connect class4=0", presetIs(7 * 8192)],
    [
      "stored parameters",
      ["08-3-4", "stored"],
      {},
      stored,
      "connect module=encoder\nread 65004 = 0x27\nread 65000 = 9",
    ],
    [
      "TR's profile",
      ["08-4", "06-identity"],
      { shaft: 3 },
      "connect module=tr range=3600 numerator=7\npreset 100",
      "connect module=tr range=3600 numerator=7\nposition = 100",
    ],
    [
      "one turn of 1024 steps",
      ["range", "scaling", "relative", "sensor format", "gear"],
      { singleTurn: true, resolution: 1024, shaft: 0.25 },
      "preset 100",
      presetIs(100),
    ],
    [
      "32 bits",
      ["range", "scaling", "relative", "sensor format", "bit 31", "XIST1"],
      { resolution: 262144, revolutions: 16384, shaft: 100.5 },
      "preset 100",
      presetIs(100),
    ],
  ])("with %s", SLOW, async (_name, topics, flags, owner, afterwards) => {
    const { passed, failed } = await onBench(flags, owner, afterwards, about(...topics));
    expect(failed).toEqual([]);
    expect(passed.length).toBeGreaterThan(5);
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
  const found = await onBench(
    { shaft: 3.3 },
    `connect ${own.map((pair) => pair.join("=")).join(" ")}`,
    own.map(([name, value]) => `read ${name} = ${value}`).join("\n"),
    about("08-3-3", "08-3-4", "08-3-6", "bit 31", "telegram 87"),
  );
  expect(found.failed).toEqual([]);
  expect(found.passed.length).toBeGreaterThan(40);
});
