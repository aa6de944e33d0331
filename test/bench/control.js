import { once } from "node:events";
import { FREE_PORTS, launch, slcanMaster, start } from "../support/command.js";
import { inTurns, printTable, probe } from "./measure.js";

const STEPS = 20_000;
const STEP = [
  ["feed 2.5\n", '{"output":""}\n'],
  ["advance 1ms\n", '{"output":""}\n'],
  ["read 6004\n", '{"output":"10240"}\n'],
];
const FORMS = {
  "one write": [[0, 1].map((side) => STEP.map((pair) => pair[side]).join(""))],
  "three round trips": STEP,
};
const ECHO = `const server = net.createServer({ noDelay: true }, (socket) => socket.on("data", (bytes) => socket.write(bytes)));
  server.listen(0, "127.0.0.1", () => console.log(String(server.address().port)));`;

export async function control(program) {
  async function timeForms(port, answerSize) {
    const medians = {};
    for (const [form, pairs] of Object.entries(FORMS)) {
      const words = pairs.flatMap((pair) => [Buffer.from(pair[0]).toString("hex"), answerSize(pair)]);
      medians[form] = (await probe(program, port, STEPS, "--", ...words)).median;
    }
    return medians;
  }
  const simulator =
    (hasClient, ...flags) =>
    async () => {
      const common = "--bus embedded --time virtual --control-port 0".split(" ");
      const node = await start([...common, ...FREE_PORTS, ...flags]);
      if (hasClient) (await slcanMaster(node.ports.slcan)).peer.socket.removeAllListeners("data");
      return timeForms(node.ports.control, ([, answer]) => answer.length).finally(() => node.stop());
    };
  const { echo, ...ours } = await inTurns({
    "no bus client": simulator(false),
    "a CAN client": simulator(true),
    "a CAN client that gets a PDO each step": simulator(true, "--operational", "--set", "6200=1"),
    async echo() {
      const node = launch(process.execPath, ["-e", ECHO]);
      const [port] = await once(node.child.stdout, "data");
      return timeForms(port.trim(), ([request]) => request.length).finally(() => node.stop());
    },
  });
  printTable(
    "The control port: a lock-step of feed, advance 1ms and read, median in µs. The target is a ratio of 3",
    ["", "", "vencoder", "bare echo", "ratio"],
    Object.entries(ours).flatMap(([name, medians]) =>
      Object.keys(FORMS).map((form) => [name, form, medians[form], echo[form], medians[form] / echo[form]]),
    ),
  );
}
