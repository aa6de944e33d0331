// @module-tag slow
import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { execute } from "../../../../support/command.js";
import { python, pythonCanopen } from "../../../../support/prerequisites.js";
import { scratchFolder, simulator } from "../../../../support/scratch.js";

test.runIf(pythonCanopen())(
  "python-canopen's BaseNode402 runs it, and an encoder behind a gear agrees",
  async () => {
    const { ports, panel } = await simulator("--config", "docs/examples/drive.yaml");
    const script = "test/buses/canopen/models/drive/base-node-402.py";
    const { code, stdout, stderr } = await execute(python(), [script, String(ports.socketcand), panel]);
    expect(code, stderr).toBe(0);
    // The encoder has 8192 steps and turns a quarter as far, so it counts one for two increments.
    expect(JSON.parse(stdout)).toEqual({
      first: ["SWITCH ON DISABLED", false, 2048, 1024],
      homing: [true, true, 0, 0],
      position: ["OPERATION ENABLED", "PROFILED POSITION", 8192, 4096],
      velocity: ["PROFILED VELOCITY", 1024, 512],
      quickStop: ["QUICK STOP ACTIVE", 0],
      fault: ["FAULT", 0x2310],
      reset: ["OPERATION ENABLED", 0],
    });
  },
);

test("a state folder of the first release opens whole, and the API names the drive's faults", async () => {
  const folder = scratchFolder();
  cpSync("test/fixtures/state-cia402-drive", folder, { recursive: true });
  const { panel } = await simulator("--model", "cia402-drive", "--state", folder);
  const get = async (path: string) => (await fetch(`${panel}api${path}`)).json();
  const entries = (await get("/nodes/1/dictionary")).map(({ object, value }) => [object, Number(value)]);
  expect(Object.fromEntries(entries)).toMatchObject({
    ...{ "6060h": 8, "6076h": 2500, "607Ch": -100, "60C2h:2": -2, "1402h:2": 1 },
    ...{ "6064h": 2.5 * 4096, "6041h": 0x0250 },
  });
  expect((await get("")).faults.map(({ name }) => name)).toContain("overcurrent");
});
