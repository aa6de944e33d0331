// What grows with the number of nodes, with simulated time, and with the size of a file.
import { once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { createSimulation, readMotion } from "../../dist/index.js";
import { FREE_PORTS, launch, MAIN, start } from "../support/command.js";
import { median, memoryOf, printTable, probe } from "./measure.js";

/** A frame with four data bytes has 79 bits, before stuffing. */
const MICROSECONDS_ON_THE_WIRE = 79;

function seconds(action) {
  const began = performance.now();
  action();
  return (performance.now() - began) / 1000;
}

export async function manyNodes(program) {
  const rows = [];
  for (const count of [12, 127]) {
    const node = await start([
      "--bus",
      "embedded",
      ...FREE_PORTS,
      "--node-id",
      `1-${count}`,
      "--rpm",
      "60",
      "--operational",
    ]);
    const { nodes } = await probe(program, node.ports.slcan, "nodes", count);
    rows.push([
      count,
      nodes.median,
      nodes.p99,
      nodes.p99 / (count * MICROSECONDS_ON_THE_WIRE),
      nodes.median / count,
      memoryOf(node.child.pid, "VmHWM"),
    ]);
    await node.stop();
  }
  printTable(
    "embedded: from a SYNC to the last node's answer",
    ["nodes", "median µs", "p99 µs", "p99 over a 1 Mbit/s wire", "µs per node", "peak MiB"],
    rows,
  );
}

export async function virtualTime() {
  const timesRealTime = (wireTiming) => {
    const simulation = createSimulation({ wireTiming });
    simulation.attach(() => {});
    simulation.addNode({ rpm: 60, set: ["6200=1"], operational: true });
    return 600 / median(Array.from({ length: 15 }, () => seconds(() => simulation.advance(600_000))));
  };
  const rows = [
    ["in the library", timesRealTime(false)],
    ["with wire timing", timesRealTime(true)],
  ];
  const node = await start([
    "--bus",
    "embedded",
    ...FREE_PORTS,
    "--time",
    "virtual",
    "--rpm",
    "60",
    "--set",
    "6200=1",
    "--operational",
  ]);
  const hour = async () => {
    const began = performance.now();
    await fetch(`http://127.0.0.1:${node.ports.http}/api/command`, { method: "POST", body: "advance 1h" });
    return 3_600_000 / (performance.now() - began);
  };
  rows.push(["over HTTP", await hour()]);
  const client = connect(node.ports.slcan, "127.0.0.1");
  client.write("O\r");
  await once(client, "data");
  rows.push(["the same, with an SLCAN client that reads every frame", await hour()]);
  await node.stop();
  printTable("virtual time: one node with a 1 ms TPDO", ["", "times real time"], rows);
}

async function decode(frames) {
  const cycle = [
    "080#",
    "281#00280000",
    "181#10270000",
    "701#05",
    "601#4004600000000000",
    "581#4304600000280000",
    "282#01000000",
    "283#02000000",
  ];
  function* log() {
    for (let first = 0; first < frames; first += 1000) {
      yield Array.from(
        { length: 1000 },
        (_, i) => `(${(1e9 + (first + i) / 8000).toFixed(6)}) can0 ${cycle[i % cycle.length]}\n`,
      ).join("");
    }
  }
  const began = performance.now();
  const { child, ended } = launch(process.execPath, [MAIN, "decode"], {
    stdio: ["pipe", "ignore", "inherit"],
  });
  const source = Readable.from(log());
  source.pipe(child.stdin, { end: false });
  await once(source, "end");
  const memory = memoryOf(child.pid, "VmHWM");
  child.stdin.end();
  await ended;
  return [frames, (performance.now() - began) / 1000, memory];
}

export async function largeFiles() {
  const withRatio = (small, large) => [
    small,
    large,
    ["ratio", ...large.slice(1).map((value, i) => value / small[i + 1])],
  ];
  printTable(
    "vencoder decode",
    ["frames", "seconds", "peak MiB"],
    withRatio(await decode(1e6), await decode(1e7)),
  );
  const load = (rows) => {
    const csv = Array.from({ length: rows }, (_, i) => `${i / 1000},${Math.sin(i / 1000).toFixed(6)}`).join(
      "\n",
    );
    return [rows, seconds(() => readMotion(csv))];
  };
  printTable("a motion file", ["rows", "seconds"], withRatio(load(1e5), load(1e6)));
}
