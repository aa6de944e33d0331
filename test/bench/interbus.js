import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { launch, start } from "../support/command.js";
import { inTurns, loadOf, printTable, probe } from "./measure.js";

/** As many IN words as Modbus allows. Each request takes all 63 devices round the ring. */
const READ = ["00010000000601041F40007D", 9 + 2 * 125];

export async function interbus(program) {
  const ring = () =>
    start("--model tr-ze-interbus --node-id 1-63 --rpm 60 --http-port 0 --modbus-port 0".split(" "));
  const { vencoder, echo } = await inTurns({
    async vencoder() {
      const node = await ring();
      return probe(program, node.ports.modbus, 20_000, ...READ).finally(() => node.stop());
    },
    async echo() {
      const serve = `const answer = Buffer.alloc(${READ[1]});
        const server = net.createServer({ noDelay: true }, (socket) => socket.on("data", () => socket.write(answer)));
        server.listen(0, "127.0.0.1", () => console.log(String(server.address().port)));`;
      const node = launch(process.execPath, ["-e", serve]);
      const [port] = await once(node.child.stdout, "data");
      return probe(program, port.trim(), 20_000, ...READ).finally(() => node.stop());
    },
  });
  const idle = await ring();
  await sleep(15_000); // V8 tidies up once, some seconds after the start.
  printTable(
    "INTERBUS: reading a ring of 63 turning shafts over Modbus TCP, in µs",
    ["", "vencoder", "bare echo", "ratio"],
    [
      ...["median", "p99"].map((figure) => [
        figure,
        vencoder[figure],
        echo[figure],
        vencoder[figure] / echo[figure],
      ]),
      ["% of a core when idle", await loadOf(idle.child.pid, 10)],
    ],
  );
  await idle.stop();
}
