// Answer times, periods and load on one transport. Usage: timing.js PROBE vcan0|embedded [NAME=COMMAND]...
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { FREE_PORTS, launch, start } from "../support/command.js";
import { loadOf, median, printTable, probe } from "./measure.js";

const [program, transport, ...peers] = process.argv.slice(2);
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const embedded = transport === "embedded";
const guest = readFileSync("/proc/cpuinfo", "utf8").includes("User Mode Linux");

async function vencoder(...args) {
  const node = await start([
    "--bus",
    transport,
    "--rpm",
    "60",
    ...(embedded ? FREE_PORTS : ["--http-port", "0"]),
    ...args,
  ]);
  return { ...node, bus: embedded ? node.ports.slcan : transport };
}

async function echo() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const bus = embedded ? server.address().port : transport;
  await once(server.close(), "close");
  const running = launch(process.execPath, [fileURLToPath(new URL("echo.js", import.meta.url)), bus]);
  if (embedded) await once(running.child.stdout, "data");
  return { ...running, bus, hasNoTimers: true };
}

const peer = (text, i) => {
  const [, name = `peer ${i + 1}`, command] = /^(?:([\w ]+)=)?(.*)$/s.exec(text);
  return [
    name,
    () => ({ ...launch("bash", ["-c", `exec ${command}`], { stdio: "ignore" }), bus: transport }),
  ];
};

async function using(begin, measure) {
  const node = await begin();
  return measure(node).finally(() => node.stop("SIGKILL"));
}

// The candidates take turns, so that a slow spell of the machine meets them all.
const candidates = [
  ["vencoder", vencoder],
  ...(embedded ? [] : [["socketcan driver", () => vencoder("--can-driver", "socketcan")]]),
  ["bare echo", echo],
  ...peers.map(peer),
];
const results = new Map(candidates.map(([name]) => [name, []]));
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, begin] of candidates) {
    const measures = ({ hasNoTimers }) => [
      "sdo",
      3000,
      "sync",
      3000,
      ...(hasNoTimers ? [] : ["heartbeat", 5000, "busy", 5000, "tpdo", 2000]),
      ...(guest ? ["slow", 2, "fast", 2] : []),
    ];
    results.get(name).push(await using(begin, (node) => probe(program, node.bus, ...measures(node))));
  }
}

const others = candidates.slice(1).map(([name]) => name);
const figureOf = (name, measure, figure) =>
  median(results.get(name).map((result) => result[measure]?.[figure]));
const rows = [
  ["SDO round trip, median", "sdo", "median"],
  ["SDO round trip, p99", "sdo", "p99"],
  ["SYNC to TPDO, median", "sync", "median"],
  ["SYNC to TPDO, p99", "sync", "p99"],
  ["1 ms heartbeat, mean period", "heartbeat", "mean"],
  ["1 ms heartbeat, median error", "heartbeat", "median"],
  ["1 ms heartbeat, mean beside a busy process", "busy", "mean"],
  ["1 ms TPDO, mean period", "tpdo", "mean"],
  ["1 ms TPDO, median error", "tpdo", "median"],
  ...(guest
    ? [
        ["% of the CPU, 100 ms heartbeat", "slow", "percent"],
        ["% of the CPU, 1 ms heartbeat", "fast", "percent"],
      ]
    : []),
].map(([title, measure, figure]) => {
  const of = (name) => figureOf(name, measure, figure);
  return [
    title,
    of("vencoder"),
    ...others.flatMap((name) => [of(name), of(name) && of("vencoder") / of(name)]),
  ];
});
printTable(
  `${transport}: µs, median of ${ROUNDS} rounds; each ratio is vencoder's figure over the one before it`,
  ["", "vencoder", ...others.flatMap((name) => [name, "ratio"])],
  rows,
);

if (peers.length > 0) {
  const overBest = (...which) =>
    figureOf("vencoder", ...which) /
    Math.min(...others.slice(-peers.length).map((name) => figureOf(name, ...which)));
  const percentOff = (measure) => Math.abs(figureOf("vencoder", measure, "mean") - 1000) / 10;
  const targets = [
    ["SDO round trip, median, over the best peer's", overBest("sdo", "median"), 1],
    ["the same, p99", overBest("sdo", "p99"), 1.25],
    ["SYNC to TPDO, median", overBest("sync", "median"), 1],
    ["1 ms heartbeat, median error", overBest("heartbeat", "median"), 2],
    ...(guest ? [["CPU with that heartbeat", overBest("fast", "percent"), 1]] : []),
    ["its mean period, % off", percentOff("heartbeat"), 0.1],
    ["the same beside a busy process", percentOff("busy"), 0.1],
  ];
  printTable(
    `${transport}: the targets`,
    ["", "figure", "at most", ""],
    targets.map((row) => [...row, row[1] <= row[2] ? "holds" : "MISSED"]),
  );
}

const load = (...set) =>
  using(
    () => vencoder("--operational", ...set.flatMap((assignment) => ["--set", assignment])),
    (node) => sleep(3000).then(() => loadOf(node.child.pid, 10)),
  );
const loads = async () => [
  ["% of a core, idle", await load()],
  ["% of a core, with a 100 ms TPDO and a 1 s heartbeat", await load("6200=100", "1017=1000")],
  ["% of a core, with a 1 ms TPDO", await load("6200=1")],
];
const { heartbeat, tpdo, flood } = await using(vencoder, (node) =>
  probe(program, node.bus, "heartbeat", 60_000, "tpdo", 60_000, "flood", 10),
);
printTable(
  `${transport}: vencoder alone`,
  ["", "value"],
  [
    ...Object.entries({ heartbeats: heartbeat, TPDOs: tpdo }).flatMap(([name, { mean, drift }]) => [
      [`a minute of 1 ms ${name}, mean period in µs`, mean],
      ["the same, drift from its grid in µs", drift],
    ]),
    [`unanswered of ${flood.asked} requests, among ${flood.rate} foreign frames/s`, flood.unanswered],
    ...(guest ? [] : await loads()),
  ],
);
