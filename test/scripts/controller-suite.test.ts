// The shipped campaign against the lift example, whole and with one safeguard taken out at a time.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FREE_PORTS, vencoder } from "../support/command.js";
import { python } from "../support/prerequisites.js";

const LIFT = readFileSync("docs/examples/lift/lift.py", "utf8");
const SLOW = { tags: "slow", timeout: 900_000 };

async function verdictsOn(source: string) {
  const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
  writeFileSync(join(folder, "lift.py"), source);
  const { code, stdout } = await vencoder([
    ...["test", "--suite", "controller", "--config", "docs/examples/lift/lift.yaml", ...FREE_PORTS],
    ...["--controller", `${python()} ${join(folder, "lift.py")}`, "--alarm", "ENCODER"],
  ]).finally(() => rmSync(folder, { recursive: true }));
  const named = (verdict) =>
    [...stdout.matchAll(new RegExp(`^  ${verdict} +(.*?)(  |:|$)`, "gm"))].map(([, name]) => name);
  return { code, stdout, passed: named("ok"), failed: named("FAILED"), notRun: named("not run") };
}

/** Puts `replacement` in the place of the statement that is marked as that safeguard. */
function without(safeguard: string, replacement = "if False:") {
  const marked = new RegExp(`^( *)\\S.*# Safeguard: ${safeguard}\\..*$`, "m");
  expect(LIFT).toMatch(marked);
  return LIFT.replace(marked, `$1${replacement}`);
}

// A campaign runs in real time, and mostly waits.
describe.runIf(python()).concurrent("the campaign", () => {
  test("passes the lift", SLOW, async () => {
    const { code, stdout, passed, failed, notRun } = await verdictsOn(LIFT);
    expect([code, passed.length, failed, notRun], stdout).toEqual([0, 17, [], []]);
  });

  test.for([
    ["silence", undefined, ["the cable is pulled", "the cyclic frames are lost", "the frames come late"]],
    ["settings", "send(0x000, [0x01, 1])", ["the power dips"]],
    ["emergency", undefined, ["the encoder reports an error", "a store fails"]],
    ["following", undefined, ["the position freezes", "the data is stale", "the coupling slips"]],
    ["jump", undefined, ["the position jumps"]],
    ["identity", undefined, ["another device was fitted"]],
    ["wrap", undefined, ["the count wraps"]],
  ])(
    "fails the lift without its safeguard for %s in just the cases about that",
    SLOW,
    async ([name, replacement, cases]) => {
      const { code, stdout, failed, notRun } = await verdictsOn(without(name, replacement));
      expect([code, failed, notRun], stdout).toEqual([1, cases, []]);
    },
  );

  test.for([
    ["always alarms", LIFT.replace("        drive(rpm)\n", '        drive(rpm)\n        print("ENCODER")\n')],
    ["never moves", LIFT.replace("TOP_SPEED = 120", "TOP_SPEED = 0")],
  ])("passes nothing of a lift that %s", SLOW, async ([, source]) => {
    const { code, passed, failed } = await verdictsOn(source);
    expect([code, passed, failed.length]).toEqual([1, [], 17]);
  });
});
