import { createRequire } from "node:module";
import { expect, onTestFinished, test } from "vitest";
import { createSimulation } from "../../../src/index.js";

const require = createRequire(import.meta.url);
// In place of canopen's native CRC addon, package.json installs one that needs no compiler.
const crcs = require("node-crc");
crcs.crc = (...args) => Buffer.from(crcs.crc16xmodem(args.at(-1)).toString(16).padStart(4, "0"), "hex");
const { DataType, Device, Eds } = require("canopen");

function masterOf(model: string) {
  const simulation = createSimulation();
  const master = new Device({ id: 100 });
  const station = simulation.attach(({ id, data }) =>
    setImmediate(() => master.receive({ id, data: Buffer.from(data) })),
  );
  master.addListener("message", ({ id, data }) => station.send({ id, data: data ?? [] }));
  master.eds.addSdoClientParameter(1, 0x601, 0x581);
  onTestFinished(() => master.stop());
  const encoder = simulation.addNode({ model, shaft: 2.5 });
  return { simulation, master, encoder, target: { deviceId: 1, timeout: 60_000 } };
}

test("the npm package canopen reads the EDS, configures the node and receives its PDOs", async () => {
  const { simulation, master, encoder, target } = masterOf("tr-c582");
  const eds = Eds.fromFile("eds/tr-c582.eds");
  const position = master.eds.addEntry(0x6004, eds.getEntry(0x6004));
  master.eds.addReceivePdo({ cobId: 0x181, transmissionType: 254, dataObjects: [position] });
  master.start();
  master.nmt.setState(5);
  const entry = (index: number) => ({ ...target, index, dataType: eds.getEntry(index).dataType });

  expect(await master.sdo.upload(entry(0x1008))).toBe(eds.getDeviceName());
  expect(await master.sdo.upload(entry(0x1000))).toBe(eds.getEntry(0x1000).value);
  await expect(master.sdo.download({ ...entry(0x6001), data: 8193 })).rejects.toMatchObject({
    code: 0x06090031,
  });
  await master.sdo.download({ ...entry(0x6001), data: 1000 });
  await master.sdo.download({ ...entry(0x6200), data: 100 });
  master.nmt.startNode(1);
  await expect.poll(() => position.value).toBe(2500);
  encoder.shaft.spin(600);
  simulation.advance(100);
  await expect.poll(() => position.value).toBe(3500);
});

test("it downloads in blocks, with its own CRC", async () => {
  const { master, encoder, target } = masterOf("cia406");
  master.start();
  await master.sdo.download({
    ...target,
    index: 0x6009,
    data: Buffer.from("3930000000000000", "hex"),
    blockTransfer: true,
  });
  expect(encoder.read("6004")).toBe(12345);
  expect(await master.sdo.upload({ ...target, index: 0x6004, dataType: DataType.UNSIGNED32 })).toBe(12345);
});
