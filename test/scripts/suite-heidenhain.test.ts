import { describe, expect, test } from "vitest";
import { readScripts } from "../../src/cli/test/files.js";
import { prepare } from "../../src/cli/test/prepare.js";
import { changesDevice, steers } from "../../src/scripts/targets/needs.js";
import { linesIn, shortfalls, verdicts } from "./support.js";

const [ENCODER, GATEWAY] = ["heidenhain-profinet", "heidenhain-gateway"];
const SLOW = { tags: "slow", timeout: 120_000 };
const SETTINGS = ["922", "925", "965", "65001:1", "65001:9", "65001:10", "65001:11"];

/**
 * Runs the gateway's suite, which includes the encoder's, on a device that the steps of `history` have set up.
 * A case that passes must also leave the settings as they were and, unless it steers, the position.
 */
async function onUsedDevice(history: string, flags: object) {
  const kept = (step: string) => SETTINGS.map((pnu, i) => `read ${pnu} ${step} $KEPT${i}`).join("\n");
  const before = linesIn(`${history}\n${kept("as")}\nposition as $KEPT`);
  const after = linesIn(`${kept("=")}\ndiagnosis none\nposition = $KEPT`);
  const scripts = readScripts([], GATEWAY).all.map(({ file, lines }) => {
    const firstCase = lines.find(({ text }) => /^\s*case /.test(text));
    const around = (line) =>
      line.text === "setup"
        ? [line, ...before]
        : /^\s*case /.test(line.text) && line !== firstCase
          ? [...after, line]
          : line;
    return { file, lines: [...lines.flatMap(around), ...after] };
  });
  const { cases, target } = await prepare(scripts, { suite: GATEWAY, ...flags });
  const found = { failed: [], passed: [], "not-run": [] };
  for (const testCase of cases) {
    const isSteered = steers({ ...testCase, steps: testCase.steps.slice(before.length) });
    const outcome = await target.run({
      ...testCase,
      steps: testCase.steps.slice(0, isSteered ? -1 : undefined),
    });
    found[outcome.status].push(
      [testCase.name, outcome.step?.text, outcome.message ?? outcome.reason].join(": "),
    );
  }
  return found;
}

describe.each([ENCODER, GATEWAY])("the suite %s", (suite) => {
  test("passes on its own model, with every case run", SLOW, async () => {
    expect(await shortfalls(suite)).toEqual({ failed: [], "not-run": [] });
  });

  test("fails on TR's encoder, where the manuals differ", SLOW, async () => {
    const { failed } = await shortfalls(suite, { model: "tr-c582-profinet" });
    expect(failed.map((each) => each.split(":")[0])).toEqual(
      expect.arrayContaining([
        "the vendor is Heidenhain",
        "a request has up to 240 bytes and 39 parameters",
        "parking ends about 500 ms after its bit",
        "a preset without class 4 is an error, and parking clears it",
      ]),
    );
  });

  test("has a quarter of its cases for a device that may be neither steered nor changed", async () => {
    const { cases } = await prepare(readScripts([], suite).all, { suite });
    const harmless = cases.filter((each) => !steers(each) && !changesDevice(each));
    expect(harmless.length).toBeGreaterThan(cases.length / 4);
  });
});

test.each([
  ["a stored preset", "set 2.6\npreset 123456", {}],
  ["one revolution", "set 0.3", { singleTurn: true }],
  ["37 bits", "set 1000.3\npreset 5000000000", { resolution: 2 ** 25 }],
  ["a linear encoder", "set 125\npreset 777", { length: 1000 }],
  [
    "a project's scaling, direction and telegram",
    "set -7.7\nconnect telegram=86 counter-clockwise=1 preset-spares-xist1=1 scaling=1 units=3600 range=100000 speed-unit=1\npreset 4000",
    {},
  ],
  ["profile V4.1 in the V3.1 mode", "set 2.6\nconnect is-v42=0 newer-than-v31=0", {}],
  ["write protection", "set 2.6\nconnect protects-all=1", {}],
])("a device with %s fails no case, and is left as it was found", SLOW, async (_what, history, flags) => {
  const { failed, passed } = await onUsedDevice(history, flags);
  expect(failed).toEqual([]);
  expect(passed.length).toBeGreaterThan(40);
});

test("a start-up that fails at its Connect leaves the record, so the next one keeps the scaling", async () => {
  const script =
    "connect scaling=1 units=100 range=800\nconnect telegram=84 aborts any\nconnect\nread 65001:10 = 800";
  expect(await verdicts([script], { model: ENCODER })).toEqual({ [script]: "passed" });
});
