// @module-tag slow
import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";

const PORTS = {
  tr: "slcanPort socketcandPort",
  profibus: "serialPort",
  profinet: "ethernetPort",
  interbus: "modbusPort",
};

async function node({ model = "tr-c582", ...settings }) {
  const ports = (PORTS[model.split("-").at(-1)] ?? PORTS.tr).split(" ").map((port) => [port, 0]);
  const running = await startSimulator({
    bus: "embedded",
    httpPort: 0,
    ...Object.fromEntries(ports),
    model,
    nodeId: 3,
    ...settings,
  });
  onTestFinished(() => running.close());
  return (route: string, body: object) =>
    fetch(`http://127.0.0.1:${running.ports.http}/api/nodes/3/${route}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    }).then((answer) => answer.json());
}

const BUTTONS = [
  ["tr-c582", { action: "read", object: "6004" }, "read 6004 = 4096"],
  ["tr-la-profibus", { action: "quick-start" }, "positions 100"],
  ["tr-c582-profinet", { action: "name", name: "motor" }, "DCP set"],
  ["tr-ze-interbus", { action: "write", words: "02000E10" }, "IN C2000E10"],
] as const;

test.each(BUTTONS)("the buttons of %s wait for a slow device", async (model, button, output) => {
  const press = await node({ model, shaft: 1, answerTime: 1100 });
  expect(await press("master", button)).toEqual({ output: expect.stringContaining(output) });
});

test.each(BUTTONS)("on virtual time, those of %s say what their answer waits for", async (model, button) => {
  const press = await node({ model, answerTime: 2, time: "virtual" });
  expect(await press("master", button)).toEqual({ error: expect.stringContaining("needs an advance") });
});

test("transfers that are asked for at once do not mix", async () => {
  const ask = await node({ deviceName: "A".repeat(30), hardwareVersion: "B".repeat(30), wireTiming: true });
  const answers = await Promise.all(["1008", "1009", "1008", "1009"].map((object) => ask("sdo", { object })));
  expect(answers).toEqual([..."ABAB"].map((letter) => ({ ok: true, text: `"${letter.repeat(30)}"` })));
});
