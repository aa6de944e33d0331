import { expect, onTestFinished, test } from "vitest";
import { startSimulator } from "../../src/index.js";
import { planFrom } from "../../src/app/plan.js";
import { scratchFile } from "../support/scratch.js";
import { read } from "../buses/canopen/wire/logs/support.js";
import { readFileSync } from "node:fs";

const FREE = { bus: "embedded", time: "virtual", httpPort: 0, socketcandPort: 0, slcanPort: 0 } as const;

async function library(settings) {
  const running = await startSimulator({ ...FREE, ...settings });
  onTestFinished(() => running.close());
  return running;
}

test("followers that are listed before their leader boot after it, and first send the position that it gives them", async () => {
  const capture = scratchFile("bus.pcapng", "");
  const motion = scratchFile("m.csv", "time,revolutions\n0,3\n1,3\n");
  const nodes = [
    { nodeId: 1, follow: 2 },
    { nodeId: 2, follow: 3 },
    { nodeId: 3, motion },
  ];
  const running = await library({ nodes, capture, resolution: 4096, operational: true, set: { 6200: 10 } });
  await running.close();
  const frames = read(readFileSync(capture)).frames.map((line) => line.split(" ")[2]);
  expect(frames.filter((frame) => frame.startsWith("7"))).toEqual(["703#00", "702#00", "701#00"]);
  // Three revolutions of 1000h steps.
  expect(frames.filter((frame) => frame.startsWith("18"))).toEqual([
    "183#00300000",
    "182#00300000",
    "181#00300000",
  ]);
});

test("two bit rates on one wire are refused", async () => {
  const nodes = [{ nodeId: 1, bitRate: 250 }, { nodeId: 2 }, { nodeId: 3, bitRate: 500 }];
  await expect(library({ nodes })).rejects.toThrow("the nodes on embedded have the bit rates 250 and 500");
});

test("one bit rate may be given twice, and another kind of bus may have its own", async () => {
  const nodes = [
    { nodeId: 1, bitRate: 250 },
    { nodeId: 2, bitRate: 250 },
    { model: "tr-la-profibus", bitRate: 1500 },
  ];
  const running = await library({ nodes, serialPort: 0 });
  expect([1, 2, 3].map((id) => running.node(id).status().bus)).toEqual(["canopen", "canopen", "profibus"]);
});

test("the flag's bit rate and bus beat a node's, and a node's beat the top level's", async () => {
  const config = scratchFile(
    "c.yaml",
    "bit-rate: 125\nbus: can1\nnodes: [{ node-id: 1, bit-rate: 250, bus: can2 }, { node-id: 2 }]\n",
  );
  const wires = async (flags) =>
    (await planFrom({ config, ...flags })).nodes.map(({ wire, bitRate }) => `${wire} ${bitRate}`);
  expect(await wires({})).toEqual(["can2 250", "can1 125"]);
  expect(await wires({ bitRate: 500, bus: "can3" })).toEqual(["can3 500", "can3 500"]);
});
