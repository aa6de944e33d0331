import { describe, expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { launch, MAIN, until } from "../support/command.js";
import { scratchFile } from "../support/scratch.js";

async function testing(script: string, settings) {
  const ports = { socketcandPort: 0, slcanPort: 0, httpPort: 0 };
  const simulator = await startSimulator({ bus: "embedded", ...ports, ...settings });
  onTestFinished(() => simulator.close());
  const { slcan, http } = simulator.ports;
  const flags = ["--bus", `slcan://127.0.0.1:${slcan}`, "--http-port", `${http}`];
  const command = launch(process.execPath, [MAIN, "test", scratchFile("a.cantest", script), ...flags]);
  onTestFinished(() => void command.child.kill("SIGKILL"));
  return { simulator, command };
}

test.each(["SIGINT", "SIGTERM"])("%s undoes the case's faults and its loss of power", async (signal) => {
  const script = "case a\nfault mute\nnode 2 power off\nsilence 1h\ncase b\nset 5\nread 1000\n";
  const { simulator, command } = await testing(script, { nodeId: "1-2" });
  await until(() => simulator.node(2).status().state === "off");
  const { stdout } = await command.stop(signal);
  expect(command.child.signalCode).toBe(signal);
  expect(stdout).not.toMatch(/ok|FAILED|passed/);
  expect(simulator.nodes.map((node) => node.status())).toMatchObject([
    { faults: [], position: 0 },
    { state: "pre-operational" },
  ]);
});

describe("an advance ends with its test", () => {
  const HOURS_8000 = 8000 * 3600_000;

  test.each([
    ["SIGINT", []],
    ["SIGKILL", [expect.stringContaining("mute")]],
  ])("at %s", async (signal, faults) => {
    const settings = { time: "virtual", set: ["6200=1"], operational: true };
    const { simulator, command } = await testing("fault mute\nadvance 8000h\nread 1000\n", settings);
    await until(() => simulator.now > 0);
    await command.stop(signal);
    await simulator.advance(1);
    expect(simulator.now).toBeLessThan(HOURS_8000);
    expect(simulator.node(1).status().faults).toEqual(faults);
  });
});
