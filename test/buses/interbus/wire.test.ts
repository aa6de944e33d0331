import { expect, onTestFinished, test } from "vitest";
import { openMaster, startSimulator } from "../../../src/index.js";
import { until } from "../../support/command.js";
import { hex } from "../../support/profinet.js";

const model = "tr-ze-interbus";

async function simulator(settings: object) {
  const running = await startSimulator({ httpPort: 0, ...settings });
  onTestFinished(() => running.close());
  return running;
}

const remoteRing = async () =>
  `modbus://127.0.0.1:${(await simulator({ model, shaft: 2.5, modbusPort: 0 })).ports.modbus}`;

test("on a remote coupler, two stations with one transaction ID each get their own response", async () => {
  const simulation = await simulator({ nodes: [], bus: await remoteRing() });
  const heard = ["1F41", "0579"].map((register) => {
    const frames = [];
    simulation
      .attachTo("interbus", (frame) => frames.push(hex(frame)))
      .send(`0007 0000 0006 01 03 ${register} 0001`);
    return frames;
  });
  await until(() => heard[1].length > 0);
  expect(heard).toEqual([["0007000000050103022800"], ["0007000000050103020237"]]);
});

test("a master may join a remote coupler, and a simulated device may not", async () => {
  const bus = await remoteRing();
  const master = await openMaster("interbus", bus, { force: true });
  onTestFinished(() => master.close());
  expect(await (await master.connect()).position()).toBe(0x2800);
  await expect(simulator({ model, bus })).rejects.toThrow("a simulated device cannot join");
  await expect(simulator({ nodes: [], bus: `${bus}/1` })).rejects.toThrow("expected a bus URL such as");
});
