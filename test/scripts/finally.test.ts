import { expect, test } from "vitest";
import { simulator } from "../support/scratch.js";
import { outcomes } from "./support.js";

test("a case that fails still puts the device back, past a step that cannot", { tags: "slow" }, async () => {
  const { ports } = await simulator("--shaft", "1");
  const failing =
    "timeout 1min\nread 6004 as $OLD\nwrite 6003 = 7\nread 6004 = 8\nread 6001 as $LATE\nfinally\nwrite 6001 = $LATE\nwrite 6003 = $OLD";
  const after = "timeout 1min\nread 6004 = 4096";
  const found = await outcomes([failing, after], {
    bus: `slcan://127.0.0.1:${ports.slcan}`,
    allowChanges: true,
  });
  expect(found[failing]).toMatchObject({ status: "failed", step: { line: 4 } });
  expect(found[failing].details.at(-1)).toBe(
    "the device may not be as it was: a.cantest:7: write 6001 = $LATE did not hold",
  );
  expect(found[after].status).toBe("passed");
});

test.each([
  ["write 6003 = 7\nread 6004 = 8", true],
  ["read 6004 = 8\nwrite 6003 = 7", false],
  ["needs changes\nread 6004 = 8", true],
])("after %j, the steps behind finally run: %s", async (steps, isRun) => {
  const script = `case a\n${steps}\nfinally\nwrite 6003 = 0`;
  const { status, details } = (await outcomes([script], {}))[script];
  expect([status, details.includes("the steps after finally have run")]).toEqual(["failed", isRun]);
});
