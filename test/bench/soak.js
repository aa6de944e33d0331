// Memory and position over a simulated month, and over real minutes with clients that come and go.
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { createSimulation } from "../../dist/index.js";
import { FREE_PORTS, slcanMaster, start } from "../support/command.js";
import { memoryOf, openFilesOf, printTable } from "./measure.js";

const DAY_MS = 86_400_000;
const SETTINGS = ["6200=10", "1017=100"];

export function month() {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const simulation = createSimulation();
  let [frames, wrong] = [0, 0];
  // At 1500 rpm a 10 ms period is exactly 1024 steps.
  simulation.attach(({ id, data }, time) => {
    if (id !== 0x181) return;
    frames++;
    if ((data[0] | (data[1] << 8) | (data[2] << 16) | (data[3] << 24)) !== ((time / 10) * 1024) % 2 ** 24)
      wrong++;
  });
  simulation.addNode({ rpm: 1500, set: SETTINGS, operational: true });
  const rows = [1, 10, 20, 30].map((day) => {
    simulation.advance(day * DAY_MS - simulation.now);
    collect();
    return [day, frames, wrong, process.memoryUsage().heapUsed / 2 ** 20];
  });
  printTable("a simulated month", ["day", "PDOs", "wrong positions", "heap MiB"], rows);
}

export async function realMinutes(minutes) {
  const node = await start([
    "--bus",
    "embedded",
    ...FREE_PORTS,
    "--rpm",
    "1500",
    "--operational",
    ...SETTINGS.flatMap((text) => ["--set", text]),
  ]);
  const rows = [];
  let [clients, worstError, firstOffset] = [0, 0, undefined];
  for (const began = Date.now(); rows.length < minutes; clients++) {
    const master = await slcanMaster(node.ports.slcan);
    await master.ask("601#40046000");
    master.peer.socket.write(clients % 2 ? "garbage\r" : "");
    master.peer.socket.end();
    const events = (await fetch(`${node.panel}api/events?node=1&trace`)).body.pipeThrough(
      new TextDecoderStream(),
    );
    for await (const chunk of events) {
      const [, json] = /event: node\ndata: (.*)\n/.exec(chunk) ?? [];
      if (!json) continue;
      const { timeMs, shaft } = JSON.parse(json);
      firstOffset ??= shaft - timeMs / 40;
      worstError = Math.max(worstError, Math.abs(shaft - timeMs / 40 - firstOffset) * 4096);
      break;
    }
    await sleep(20);
    if (Date.now() - began < 60_000 * (rows.length + 1)) continue;
    rows.push([
      rows.length + 1,
      clients,
      worstError,
      memoryOf(node.child.pid),
      openFilesOf(node.child.pid),
      node.output.stderr.split("\n").length,
    ]);
  }
  await node.stop();
  printTable(
    "real time, with clients coming and going",
    ["minute", "visits", "worst error in steps", "MiB", "open files", "log lines"],
    rows,
  );
}
