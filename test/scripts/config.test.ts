import { expect, test } from "vitest";
import { scratchFile } from "../support/scratch.js";
import { run, statuses, verdicts } from "./support.js";

const TWO = "nodes:\n  - node-id: 1\n  - node-id: 2\n    model: cia406\n";
const ASK_BOTH = "read 1000\n> 601#4000100000000000\n< 581#43*\n> 602#4000100000000000\n< 582#43*";

async function expectPassed(rig: string, nodeId: number | undefined, script: string) {
  const config = scratchFile("rig.yaml", rig);
  expect(await verdicts([script], { config, nodeId })).toEqual({ [script]: "passed" });
}

test("every node of the file runs, and the one named is tested", async () => {
  const script = `case both\n${ASK_BOTH}\ncase named\n> 000#8102\n< 700+$NODEID#00 within 1s\n`;
  const { stdout } = await run(script, "--config", scratchFile("rig.yaml", TWO), "--node-id", "1");
  expect(statuses(stdout)).toEqual(["ok", "FAILED"]);
});

test.each([
  ["a range", "node-id: 1-2\n", undefined],
  ["a range, and one more ID beside it", "node-id: 1-2\n", 7],
  ["nodes without an ID", "nodes:\n  - model: tr-c582\n  - model: cia406\n", 2],
])("so it is with %s", (_what, rig, nodeId) => expectPassed(rig, nodeId, ASK_BOTH));

test("a command goes to the tested node, unless it names another", () =>
  expectPassed(
    TWO,
    2,
    "fault mute\n> 601#4000100000000000\n< 581\nclear\nnode 1 fault mute\n> 000#8100\n< 702#00\nsilence 1s 701",
  ));

test("a node follows a leader on another bus", () =>
  expectPassed(
    "nodes:\n  - { node-id: 1, follow: 7 }\n  - { node-id: 7, model: tr-ze-interbus }\n",
    1,
    "node 7 set 1\nread 6004 = 4096",
  ));

test("a node on another wire is not heard", () =>
  expectPassed(
    "nodes:\n  - { node-id: 1, bus: can0 }\n  - { node-id: 2, bus: can1 }\n",
    2,
    "silence 1s 701\nread 1000",
  ));

test("a node at another bit rate than the file's bus is deaf and mute", () =>
  expectPassed("bit-rate: 250\nnode-bit-rate: 500\n", 1, "> 601#4000100000000000\nsilence 1s"));

test.each([
  ["a bit rate that is not the bus's", "bit-rate: 250\nnode-bit-rate: 500\n", "deaf and mute"],
  ["the same after a long boot", "bit-rate: 250\nnode-bit-rate: 500\nboot-time: 3s\n", "deaf and mute"],
  ["too much traffic", "bit-rate: 20\noperational: true\nset: [6200=1]\n", "would not fit a real bus"],
])("the warning of %s is shown, once for all cases", async (_what, rig, warning) => {
  const script = "case a\nsilence 1ms 123\ncase b\nsilence 1ms 123\n";
  const { stdout, stderr } = await run(script, "--config", scratchFile("rig.yaml", rig));
  expect(statuses(stdout)).toEqual(["ok", "ok"]);
  expect(stderr.trimEnd().split("\n")).toEqual([expect.stringContaining(warning)]);
});

test("a --node-id that a list of different nodes lacks is refused", async () => {
  const config = scratchFile("rig.yaml", TWO);
  await expect(verdicts(["read 1000"], { config, nodeId: 7 })).rejects.toThrow(
    /rig\.yaml: there is no node 7; expected 1 or 2$/,
  );
});
