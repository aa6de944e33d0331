import { expect, test } from "vitest";
import { outcomes, verdicts } from "./support.js";

const FLAGS = { model: "heidenhain-profinet" };

test("a frame that came during a read can be checked against the value that it kept", async () => {
  // The two bytes after an Ethernet frame's addresses are 0800h for IP, and 975[6] is 8000h.
  const script = "read 975:6 as $CLASSES\n< ????????????????????????[0800]* = $CLASSES / 16";
  expect(await verdicts([script], FLAGS)).toEqual({ [script]: "passed" });
});

test("bytes that a read has kept stand in a pattern", async () => {
  const script = "read 61002 as $MAC\nconnect\n< ????????????.$MAC.0800*";
  expect(await verdicts([script], FLAGS)).toEqual({ [script]: "passed" });
});

test("a let between a step and its pattern loses no frame", async () => {
  const script = "connect\nread modules\nlet $MODULE = 0xF0 + 1\n< 68????68??????3E3B.$MODULE:1*";
  expect(await verdicts([script], { model: "tr-la-profibus" })).toEqual({ [script]: "passed" });
});

test("a let that cannot be worked out fails at its own line", async () => {
  const script = "read groups as $ZERO\nread modules\nlet $X = 1 / $ZERO\n< 68$X:1*";
  const found = await outcomes([script], { model: "tr-la-profibus" });
  expect(found[script]).toMatchObject({ status: "failed", step: { line: 3 } });
});

test("a failure names a loop's long word by its beginning", async () => {
  const script = `for $ROW in ${"F".repeat(400)}\n< $ROW\nend`;
  const { step } = (await outcomes([script], FLAGS))[script];
  expect(step.within).toEqual([`$ROW = ${"F".repeat(60)}...`]);
});
