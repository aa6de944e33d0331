import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { vencoder } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

test("a live case takes back what it scheduled, and leaves what others did", async () => {
  const ports = { socketcandPort: 0, slcanPort: 0, httpPort: 0 };
  const simulator = await startSimulator({ bus: "embedded", time: "virtual", nodeId: "1-3", ...ports });
  onTestFinished(() => simulator.close());
  simulator.command("node 1 every 1h fault freeze");
  simulator.command("node 3 fault mute");
  const script = `every 1h fault freeze
    every 10ms node 2 fault mute
    every 10ms as own after 1h fault jump 1
    after 10ms node 3 power off for 1h
    advance 25ms
    read 1000`;
  const { slcan, http } = simulator.ports;
  const flags = ["--bus", `slcan://127.0.0.1:${slcan}`, "--http-port", `${http}`];
  expect(await vencoder(["test", scratchFile("a.cantest", script), ...flags])).toMatchObject({ code: 0 });
  expect(await (await fetch(`http://127.0.0.1:${http}/api/scheduled`)).json()).toEqual([
    { id: 1, dueInMs: 3_599_975, everyMs: 3_600_000, node: 1, command: "fault freeze" },
  ]);
  expect(simulator.nodes.map((node) => node.status())).toMatchObject([
    { faults: [] },
    { faults: [] },
    { powered: true, faults: [expect.stringContaining("mute")] },
  ]);
});
