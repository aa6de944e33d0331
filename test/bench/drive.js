import { createSimulation } from "../../dist/index.js";
import { median, printTable } from "./measure.js";

const CYCLES = 100_000;
const SYNC = { id: 0x80, data: new Uint8Array() };
/** Ten revolutions to each side, in ten seconds. */
const targetAt = (cycle) => Math.round(40_960 * (1 - Math.cos((2 * Math.PI * cycle) / 10_000)));

/** Each millisecond the master sends a target and a SYNC, and the drive and the encoder answer with a PDO. */
function timesRealTime(inertia) {
  const simulation = createSimulation();
  let heard = 0;
  const master = simulation.attach(() => heard++);
  const set = ["6060=8", "1402:2=1"];
  const drive = simulation.addNode({ model: "cia402-drive", operational: true, set, mechanics: { inertia } });
  simulation.addNode({ model: "cia406", operational: true }).shaft.follow(drive.shaft, { ratio: 0.25 });
  for (const frame of ["201#0600", "201#0F00"]) master.send(frame);
  const target = { id: 0x401, data: new Uint8Array(4) };
  const view = new DataView(target.data.buffer);
  const round = () => {
    const began = process.cpuUsage();
    heard = 0;
    for (let cycle = 1; cycle <= CYCLES; cycle++) {
      view.setInt32(0, targetAt(cycle), true);
      master.send(target);
      master.send(SYNC);
      simulation.advance(1);
    }
    const { user, system } = process.cpuUsage(began);
    if (heard < 2 * CYCLES || drive.status().drive.state !== "operation enabled")
      throw new Error(`the drive did not keep up: ${simulation.command("status")}`);
    return (1000 * CYCLES) / (user + system);
  };
  return median(Array.from({ length: 7 }, round));
}

export function drive() {
  printTable(
    "A drive in cyclic position mode at 1 ms, and an encoder that follows it, by CPU time",
    ["", "× real time"],
    [
      ["within its torque", timesRealTime(0.001)],
      ["so heavy that a step of one increment meets the limit", timesRealTime(0.01)],
    ],
  );
}
