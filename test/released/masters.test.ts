// What the release with masters and mechanics added, and must keep working. Add to it; never change it to make it pass.
import { BusError, createSimulation, openMaster, startSimulator } from "vencoder";
import { expect, onTestFinished, test } from "vitest";
import { vencoder } from "../support/command.js";

const including = (text: string) => expect.arrayContaining(text.trim().split(/\s+/));

test.concurrent.each([
  [
    "master",
    `bus node json count cycle force answer-time bit-rate model serial can-driver eds master-address parameters ip
    telegram module unit-id`,
  ],
  ["run", "mechanics actuator io-port control-port"],
])("vencoder %s has its flags", async (command, flags) => {
  const { stdout } = await vencoder([command, "--help"]);
  expect(stdout.match(/(?<=^ {2}--)[a-z-]+/gm)).toEqual(including(flags));
});

test.each(["tr-c582", "heidenhain-profinet", "tr-la-profibus", "tr-ze-interbus"])(
  "the encoder of a simulated %s has its calls",
  async (model) => {
    const simulation = createSimulation();
    onTestFinished(() => simulation.close());
    const encoder = await simulation.addNode({ model }).connect({ cycle: 8 });
    expect(await encoder.preset(1000)).toBe(1000);
    await encoder.acknowledge();
    expect([await encoder.position(), await encoder.speed(), await encoder.errors()]).toEqual([1000, 0, []]);
    expect(await encoder.sample()).toMatchObject({ timeMs: expect.any(Number), position: 1000, errors: [] });
    await encoder.disconnect();
  },
);

test("a master on a wire reads, writes, and names a refusal", async () => {
  const simulator = await startSimulator({ bus: "embedded", httpPort: 0, slcanPort: 0, socketcandPort: 0 });
  onTestFinished(() => simulator.close());
  const wire = `slcan://127.0.0.1:${simulator.ports.slcan}`;
  const master = await openMaster("canopen", wire, { force: true, answerTime: 30_000 });
  onTestFinished(() => master.close());
  const encoder = await master.connect(1);
  await encoder.write("6200", 250);
  expect(await encoder.read("6200")).toBe(250);
  const refusal = await encoder.read("5555").catch((error) => error);
  expect(refusal).toBeInstanceOf(BusError);
  expect(refusal).toMatchObject({ reason: "refused", code: 0x06020000 });
});
