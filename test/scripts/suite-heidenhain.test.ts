import { describe, expect, test } from "vitest";
import { readScripts } from "../../src/cli/test/files.js";
import { prepare } from "../../src/cli/test/prepare.js";
import { changesDevice, steers } from "../../src/scripts/targets/needs.js";
import { about, onOwnersDevice, shortfalls, verdicts } from "./support.js";

const [ENCODER, GATEWAY] = ["heidenhain-profinet", "heidenhain-gateway"];
const SLOW = { tags: "slow", timeout: 120_000 };
const SETTINGS = ["922", "925", "965", "65001:1", "65001:9", "65001:10", "65001:11"];

const kept = (step: string) => SETTINGS.map((pnu, i) => `read ${pnu} ${step} $KEPT${i}`).join("\n");

describe.each([ENCODER, GATEWAY])("the suite %s", (suite) => {
  test("passes on its own model, with every case run", SLOW, async () => {
    expect(await shortfalls(suite)).toEqual({ failed: [], "not-run": [] });
  });

  test("fails on TR's encoder, where the manuals differ", SLOW, async () => {
    const differing = [
      "the vendor is Heidenhain",
      "a request has up to 240 bytes and 39 parameters",
      "a preset without class 4 is an error, and parking clears it",
      "parking ends about 500 ms after its bit",
    ];
    const { failed } = await shortfalls(suite, { model: "tr-c582-profinet" }, about(...differing));
    expect(failed.map((each) => each.split(":")[0]).sort()).toEqual(differing.sort());
  });

  test("has a quarter of its cases for a device that may be neither steered nor changed", async () => {
    const { cases } = await prepare(readScripts([], suite).all, { suite });
    const harmless = cases.filter((each) => !steers(each) && !changesDevice(each));
    expect(harmless.length).toBeGreaterThan(cases.length / 4);
  });
});

// The gateway's suite includes the encoder's. Each device meets the cases that its settings concern.
test.each([
  ["a stored preset", "set 2.6\npreset 123456", {}, ["08-functions"]],
  ["one revolution", "set 0.3", { singleTurn: true }, ["range", "revolution", "I&M0", "relative", "scaling"]],
  [
    "37 bits",
    "set 1000.3\npreset 5000000000",
    { resolution: 2 ** 25 },
    ["05-io-data", "range", "scaling", "979", "speed"],
  ],
  [
    "a linear encoder",
    "set 125\npreset 777",
    { length: 1000 },
    ["07-parameters", "speed", "scaling", "rises", "absolute preset"],
  ],
  [
    "a project's scaling, direction and telegram",
    "set -7.7\nconnect telegram=86 counter-clockwise=1 preset-spares-xist1=1 scaling=1 units=3600 range=100000 speed-unit=1\npreset 4000",
    {},
    ["05-io-data", "08-functions", "range"],
  ],
  [
    "profile V4.1 in the V3.1 mode",
    "set 2.6\nconnect is-v42=0 newer-than-v31=0",
    {},
    ["06-alarms", "11-states", "V3.1", "V4.", "965", "65001", "ZSW2", "control by PLC"],
  ],
  ["write protection", "set 2.6\nconnect protects-all=1", {}, ["07-parameters", "protection", "restart"]],
])(
  "a device with %s fails no case, and is left as it was found",
  SLOW,
  async (_what, history, flags, topics) => {
    const { failed, passed } = await onOwnersDevice(
      GATEWAY,
      flags,
      `${history}\n${kept("as")}\nposition as $KEPT`,
      `${kept("=")}\ndiagnosis none\nposition = $KEPT`,
      about(...topics),
    );
    expect(failed).toEqual([]);
    expect(passed.length).toBeGreaterThan(8);
  },
);

test("a start-up that fails at its Connect leaves the record, so the next one keeps the scaling", async () => {
  const script =
    "connect scaling=1 units=100 range=800\nconnect telegram=84 aborts any\nconnect\nread 65001:10 = 800";
  expect(await verdicts([script], { model: ENCODER })).toEqual({ [script]: "passed" });
});
