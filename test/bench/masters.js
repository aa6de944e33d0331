import { start, vencoder } from "../support/command.js";
import { median, printTable } from "./measure.js";

const CYCLES = 2500;
/** The flags of the simulator, the port that the master takes, and the device that it watches. */
const BUSES = {
  "CANopen, 127 nodes": ["--node-id 1-127 --socketcand-port 0", "slcan", "1"],
  "CANopen, 1 node": ["--socketcand-port 0", "slcan", "1"],
  "PROFINET, 32 devices": ["--model tr-c582-profinet --node-id 1-32 --station-name enc", "ethernet", "enc-1"],
  "PROFIBUS, 1 slave": ["--model tr-la-profibus", "serial", "3"],
  "INTERBUS, 63 devices": ["--model tr-ze-interbus --node-id 1-63", "modbus", "1"],
};

async function timed(...args) {
  const began = performance.now();
  const { code, stdout, stderr } = await vencoder(["master", ...args, "--json"]);
  if (code !== 0) throw new Error(stderr);
  const lines = stdout.trim().split("\n");
  return { seconds: (performance.now() - began) / 1000, results: lines.map((line) => JSON.parse(line)) };
}

export async function masters() {
  const rows = [];
  for (const [name, [flags, service, node]] of Object.entries(BUSES)) {
    const simulator = await start(
      `--bus embedded --rpm 6 --http-port 0 --${service}-port 0 ${flags}`.split(" "),
    );
    const bus = `--bus=${service}://127.0.0.1:${simulator.ports[service]}`;
    try {
      const scan = await timed("scan", bus);
      const { results } = await timed("watch", bus, `--node=${node}`, "--cycle=4ms", `--count=${CYCLES}`);
      const intervals = results.slice(1).map(({ timeMs }, index) => timeMs - results[index].timeMs);
      const mean = (results.at(-1).timeMs - results[0].timeMs) / intervals.length;
      rows.push([
        name,
        scan.results[0].length,
        scan.seconds,
        mean / 4,
        median(intervals),
        Math.max(...intervals),
      ]);
    } finally {
      await simulator.stop();
    }
  }
  printTable(
    `Our masters over TCP: the whole command scan, and ${CYCLES} cycles of 4 ms`,
    ["", "found", "scan, s", "mean cycle / 4 ms", "median, ms", "longest, ms"],
    rows,
  );
}
