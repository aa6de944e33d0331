// unshare -n node test/bench/profinet.js CYCLIC cyclic|watchdog [PEER]
// It makes veth pairs, so it needs a namespace of its own. A peer serves the modules of p-net's sample on enc0.
import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, networkInterfaces, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium as playwright } from "playwright-core";
import { execute, launch, start } from "../support/command.js";
import { chromium } from "../support/prerequisites.js";
import * as pn from "../support/profinet.js";
import { inTurns, loadOf, median, memoryOf, printTable } from "./measure.js";

const [cyclic, part, peerCommand] = process.argv.slice(2);
const MODULES = pn.withTelegram(83);
const RPC_PORT = 34964;
const PEER_MODULES = [
  { ...pn.ACCESS_POINT, submodules: pn.ACCESS_POINT.submodules.slice(0, 3) },
  { api: 0, slot: 1, ident: 0x32, submodules: [pn.submodule(1, 0x132, 1, 1)] },
];
/** In ms. Long, so that a stall shows as lost frames, and does not end the run. */
const WATCHDOG = 192;

if (Object.keys(networkInterfaces()).length > 0) throw new Error("this is not a fresh network namespace");
const ip = (...lines) => lines.forEach((words) => execFileSync("ip", words.split(" ")));
ip("link set lo up");

/** A fresh cable, whose far end `enc0` lies in that process's namespace. */
function plugInto(pid) {
  ip(
    `link add plc0 address 02:00:00:00:00:99 type veth peer name enc0 ${pid === process.pid ? "" : "address 02:76:65:00:00:01 "}netns ${pid}`,
    "address add 192.168.0.1/24 dev plc0",
    "link set plc0 up",
  );
}

async function vencoder(devices, ...flags) {
  const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
  plugInto(process.pid);
  ip("link set enc0 up");
  const nodes = `--model tr-c582-profinet --node-id 1-${devices} --station-name enc --ip 192.168.0.10/24 --rpm 60`;
  const running = await start([
    ...`${nodes} --bus enc0 --http-port 0 --state ${folder}`.split(" "),
    ...flags,
  ]);
  void running.ended.then(() => rmSync(folder, { recursive: true }));
  return { ...running, devices, modules: MODULES, outputs: "0400 2000", first: [] };
}

/** p-net's sample rewrites the address and the name of its host, so it gets namespaces of its own. */
async function peer() {
  const setUp = "echo; read _; ip link set enc0 up; ip address add 192.168.0.10/24 dev enc0";
  const running = launch("unshare", ["-nu", "bash", "-c", `${setUp}; exec ${peerCommand}`]);
  await once(running.child.stdout, "data");
  plugInto(running.child.pid);
  running.child.stdin.write("\n");
  await sleep(2000);
  const first = [
    ["0202", `0000${pn.ascii("enc")}`],
    ["0102", `0000${pn.DEVICE.ip}FFFFFF0000000000`],
  ].map((block) => pn.dcp(4, [block]));
  return { ...running, devices: 1, modules: PEER_MODULES, outputs: "00", first };
}

// ApplicationReady comes in either byte order, and its answer has the same shape.
const server = createSocket("udp4").on("message", (call, { port, address }) => {
  const [typeAndFlags, status, block] = [1, 80, 100];
  call.set([2, 0], typeAndFlags);
  call.fill(0, status, status + 4).write(pn.controlBlock(0x8112, 8), block, "hex");
  server.send(call, port, address);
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

async function measure(
  begin,
  { updateMs, seconds = 10, watchdogMs = WATCHDOG, meanwhile = async () => ({}) },
) {
  const running = await begin();
  const { devices, modules, outputs, first } = running;
  const args = ["plc0", pn.outputFrame(modules, [outputs]), `${1000 * updateMs}`, `${seconds}`, ...first];
  // A PLC is never kept waiting by the machine's other work.
  const probe = part === "watchdog" ? launch("chrt", ["-f", "30", cyclic, ...args]) : launch(cyclic, args);
  try {
    await once(probe.child.stderr, "data");
    const beginMeasuring = () => probe.child.stdin.write("\n");
    // A watchdog is watching from the first frame on.
    if (part === "watchdog") beginMeasuring();
    const connect = async (device) => {
      const blocks = pn.connectBlocks(modules, { ratio: updateMs, hold: watchdogMs / updateMs });
      await call(device, 0, pn.join(Object.values(blocks)));
      await call(device, 4, pn.controlBlock(0x0110, 1));
    };
    for (let device = 0; device < devices; device++) await connect(device);
    if (part === "watchdog")
      running.child.stderr.on("data", (log) => log.includes("aborted") && connect(0).catch(() => {}));
    if (part !== "watchdog") await sleep(3000).then(beginMeasuring);
    const [load, more] = await Promise.all([loadOf(running.child.pid, seconds - 1), meanwhile()]);
    const aborts = running.output.stderr.split("aborted").length - 1;
    const memory = memoryOf(running.child.pid, "VmHWM");
    const { frames, ...errors } = JSON.parse((await probe.ended).stdout);
    return { sent: (frames * updateMs) / (10 * seconds * devices), ...errors, load, memory, aborts, ...more };
  } finally {
    ip("link delete plc0");
    await Promise.all([running.stop("SIGKILL"), probe.stop()]);
  }
}

async function repeated(operation, blocksFor) {
  const times = [];
  for (let i = 0; i < 200; i++) {
    times.push(await call(0, operation, blocksFor(i)));
    await sleep(20);
    // A device may look for requests once a cycle, so they come evenly spread over it.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, (i % 20) / 20);
  }
  return { call: median(times) };
}
const storing = () =>
  repeated(3, (i) =>
    pn.join(pn.recordHeader(8, [0, 0, 1], 0xaff2, 22), pn.block(0x22, pn.ascii(`${i}`.padEnd(16)))),
  );
const reading = () => repeated(2, () => pn.recordHeader(9, [0, 0, 1], 0xaff0, 1024));

const one = () => vencoder(1);
const PARTS = {
  cyclic: () =>
    inTurns({
      "1 device at 1 ms": () => measure(one, { updateMs: 1 }),
      ...(peerCommand && { "the peer": () => measure(peer, { updateMs: 1 }) }),
      "while it is read": () => measure(one, { updateMs: 1, meanwhile: reading }),
      ...(peerCommand && { "the peer, read": () => measure(peer, { updateMs: 1, meanwhile: reading }) }),
      "while it stores": () => measure(one, { updateMs: 1, meanwhile: storing }),
      "32 devices at 4 ms": () => measure(() => vencoder(32), { updateMs: 4 }),
    }),
  async watchdog() {
    const browser = await playwright.launch({
      executablePath: chromium(),
      args: ["--disable-background-networking"],
    });
    const withPanel = async () => {
      const running = await vencoder(1, "--realtime");
      if (running.output.stderr.includes("refused")) console.log(running.output.stderr);
      await (await browser.newPage()).goto(running.panel);
      return running;
    };
    const seconds = Number(process.env.BENCH_SECONDS ?? 600);
    const stallsOf = (core) =>
      execute(
        "taskset",
        `-c ${core} chrt -f 40 ${join(dirname(cyclic), "stalls")} 5000 ${seconds - 1}`.split(" "),
      );
    const meanwhile = async () => {
      const counts = await Promise.all(cpus().map((_, core) => stallsOf(core)));
      return { stalls: counts.reduce((sum, { stdout }) => sum + Number(stdout), 0) };
    };
    const figures = await measure(withPanel, { updateMs: 2, watchdogMs: 6, seconds, meanwhile }).finally(() =>
      browser.close(),
    );
    return { [`${seconds} s at 2 ms, --realtime, panel open`]: figures };
  },
};

const results = await PARTS[part]();
const FIGURES = {
  sent: "% of the frames sent",
  median: "interval error, median",
  p99: "interval error, p99",
  longest: "longest interval",
  silences: "intervals of more than 3 cycles",
  stalls: "the machine's own stalls of 4 ms, on all cores",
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
if (peerCommand && part === "cyclic") {
  const ratio = (ours, theirs, figure) => results[ours][figure] / results[theirs][figure];
  printTable(
    "PROFINET at 1 ms, over the peer",
    ["", "ratio", "target"],
    [
      ["frames sent", ratio("1 device at 1 ms", "the peer", "sent"), "1"],
      ["median interval error", ratio("1 device at 1 ms", "the peer", "median"), "2, or 20 µs"],
      ["a record read", ratio("while it is read", "the peer, read", "call"), "1"],
    ],
  );
}
client.close();
