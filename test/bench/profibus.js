import { once } from "node:events";
import { join } from "node:path";
import { launch, start } from "../support/command.js";
import { LOCK, request, SAP, USER_DATA } from "../support/profibus.js";
import { inTurns, loadOf, memoryOf, printTable, probe } from "./measure.js";

/** Two magnets of 32 bits. */
const ANSWER_SIZE = 17;
const EXCHANGE = [request(undefined, "00000000"), ANSWER_SIZE];
const startUp = (to) => [
  request(SAP.prm, LOCK + USER_DATA.extended, { to }),
  1,
  request(SAP.cfg, "F1D1", { to }),
  1,
];

export async function profibus(program, folder) {
  const link = join(folder, "dp");
  const slaves = (...args) =>
    start([
      "--model",
      "tr-la-profibus",
      "--magnets",
      "2",
      "--pty",
      link,
      "--http-port",
      "0",
      "--serial-port",
      "0",
      ...args,
    ]);
  const { vencoder, echo } = await inTurns({
    async vencoder() {
      const node = await slaves("--rpm", "10");
      return probe(program, link, 20_000, ...startUp(3), ...EXCHANGE).finally(() => node.stop());
    },
    async echo() {
      const node = launch(process.execPath, ["test/bench/pty-echo.js", ANSWER_SIZE]);
      const [path] = await once(node.child.stdout, "data");
      return probe(program, path.trim(), 20_000, ...EXCHANGE).finally(() => node.stop());
    },
  });
  printTable(
    "PROFIBUS: Data_Exchange on a pty, with a moving magnet, in µs",
    ["", "vencoder", "bare echo", "ratio"],
    ["median", "p99"].map((figure) => [
      figure,
      vencoder[figure],
      echo[figure],
      vencoder[figure] / echo[figure],
    ]),
  );

  const many = await slaves("--address", "3-34");
  await probe(
    program,
    link,
    20_000,
    ...Array.from({ length: 32 }, (_, i) => startUp(3 + i)).flat(),
    ...EXCHANGE,
  );
  const figures = [memoryOf(many.child.pid, "VmHWM"), await loadOf(many.child.pid, 10)];
  printTable("PROFIBUS: 32 slaves in data exchange", ["peak MiB", "% of a core when idle"], [figures]);
  await many.stop();
}
