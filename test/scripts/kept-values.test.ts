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

test("a failure names a loop's long word by its beginning", async () => {
  const script = `for $ROW in ${"F".repeat(400)}\n< $ROW\nend`;
  const { step } = (await outcomes([script], FLAGS))[script];
  expect(step.within).toEqual([`$ROW = ${"F".repeat(60)}...`]);
});
