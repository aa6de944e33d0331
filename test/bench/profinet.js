// unshare -rn node test/bench/profinet.js CYCLIC   It makes a veth pair, so it needs a namespace of its own.
import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { networkInterfaces, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { launch, start } from "../support/command.js";
import * as pn from "../support/profinet.js";
import { inTurns, loadOf, median, memoryOf, printTable } from "./measure.js";

const [cyclic] = process.argv.slice(2);
const MODULES = pn.withTelegram(83);
const RPC_PORT = 34964;
const SECONDS = 10;
/** In ms. Long, so that a stall shows as lost frames, and does not end the run. */
const WATCHDOG = 192;

if (Object.keys(networkInterfaces()).length > 0) throw new Error("this is not a fresh network namespace");
for (const words of [
  "link add plc0 address 02:00:00:00:00:99 type veth peer name enc0",
  "address add 192.168.0.1/24 dev plc0",
  ...["lo", "plc0", "enc0"].map((name) => `link set ${name} up`),
])
  execFileSync("ip", words.split(" "));

const server = createSocket("udp4").on("message", (call, { port, address }) => {
  const answer = pn.readyAnswer(pn.dissect(pn.ip(17, pn.udp(pn.hex(call)))).rpc);
  server.send(Buffer.from(pn.cut(answer, 42), "hex"), port, address);
});
server.bind(RPC_PORT).unref();
const client = createSocket("udp4");
let sequence = 0;

/** Gives the time that it took, in µs. */
async function call(device, operation, blocks) {
  const request = Buffer.from(pn.rpc(operation, pn.withArguments(blocks), { sequence: ++sequence }), "hex");
  const began = performance.now();
  client.send(request, RPC_PORT, `192.168.0.${10 + device}`);
  const [answer] = await once(client, "message", { signal: AbortSignal.timeout(5000) });
  if (answer.readUInt32LE(80) !== 0) throw new Error(`operation ${operation} was refused`);
  return 1000 * (performance.now() - began);
}

async function measure(devices, updateMs, meanwhile = async () => ({})) {
  const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
  const running = await start(
    `--model tr-c582-profinet --bus enc0 --node-id 1-${devices} --station-name enc --ip 192.168.0.10/24 --rpm 60 --http-port 0 --state ${folder}`.split(
      " ",
    ),
  );
  const probe = launch(cyclic, [
    "plc0",
    pn.outputFrame(MODULES, ["0400 2000"]),
    `${1000 * updateMs}`,
    `${SECONDS}`,
  ]);
  for (let device = 0; device < devices; device++) {
    await call(
      device,
      0,
      pn.join(Object.values(pn.connectBlocks(MODULES, { ratio: updateMs, hold: WATCHDOG / updateMs }))),
    );
    await call(device, 4, pn.controlBlock(0x0110, 1));
  }
  await sleep(3000);
  probe.child.stdin.write("\n");
  const [load, more] = await Promise.all([loadOf(running.child.pid, SECONDS - 1), meanwhile()]);
  const [aborts, memory] = [
    running.output.stderr.split("aborted").length - 1,
    memoryOf(running.child.pid, "VmHWM"),
  ];
  const { frames, ...errors } = JSON.parse((await probe.ended).stdout);
  await running.stop();
  rmSync(folder, { recursive: true });
  return { sent: (frames * updateMs) / (10 * SECONDS * devices), ...errors, load, memory, aborts, ...more };
}

async function repeated(operation, blocksFor) {
  const times = [];
  for (let i = 0; i < 200; i++) times.push(await call(0, operation, blocksFor(i)).finally(() => sleep(20)));
  return { call: median(times) };
}
const storing = () =>
  repeated(3, (i) =>
    pn.join(pn.recordHeader(8, [0, 0, 1], 0xaff2, 22), pn.block(0x22, pn.ascii(`${i}`.padEnd(16)))),
  );
const reading = () => repeated(2, () => pn.recordHeader(9, [0, 0, 1], 0xaff0, 1024));

const results = await inTurns({
  "1 device at 1 ms": () => measure(1, 1),
  "while it is read": () => measure(1, 1, reading),
  "while it stores": () => measure(1, 1, storing),
  "32 devices at 4 ms": () => measure(32, 4),
});
const FIGURES = {
  sent: "% of the frames sent",
  median: "interval error, median",
  p99: "interval error, p99",
  longest: "longest interval",
  call: "a call, median",
  load: "% of a core",
  memory: "peak MiB",
  aborts: "aborted connections",
};
printTable(
  "PROFINET on veth, with turning shafts; times in µs",
  ["", ...Object.keys(results)],
  Object.entries(FIGURES).map(([key, name]) => [
    name,
    ...Object.values(results).map((figures) => figures[key]?.toFixed(key === "sent" ? 2 : 0)),
  ]),
);
client.close();
