// npm run bench -- [--only vcan|embedded|profibus|profinet|interbus|masters|control|traces|pcap|drive|scale|soak|watchdog]...
//   [--peer [NAME=]COMMAND]... [--profinet-peer COMMAND]
// A peer is a command that runs a CANopen node with the ID 1 on vcan0. See docs/performance.md.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { guestVcan, hostVcan, namespaces } from "../support/prerequisites.js";
import { control } from "./control.js";
import { drive } from "./drive.js";
import { interbus } from "./interbus.js";
import { masters } from "./masters.js";
import { profibus } from "./profibus.js";
import { profinetTrace } from "./profinet-trace.js";
import { largeFiles, manyNodes, virtualTime } from "./scale.js";
import { month, realMinutes } from "./soak.js";
import { traces } from "./traces.js";

const list = (initial) => ({ type: "string", multiple: true, default: initial });
const {
  only,
  peer,
  "profinet-peer": profinetPeer,
} = parseArgs({
  options: {
    only: list([
      "vcan",
      "embedded",
      "profibus",
      "profinet",
      "interbus",
      "masters",
      "control",
      "traces",
      "pcap",
      "drive",
      "scale",
    ]),
    peer: list([]),
    "profinet-peer": list([]),
  },
}).values;
const folder = mkdtempSync(join(tmpdir(), "vencoder-"));
const PROGRAMS = ["probe", "round-trip", "cyclic", "stalls"];
const [probe, roundTrip, cyclic] = PROGRAMS.map((name) => join(folder, name));
const run = (command, ...args) =>
  execFileSync(command, args, { stdio: "inherit", env: { VCAN_SECONDS: "3600", ...process.env } });
const timing = [
  "env",
  `BENCH_ROUNDS=${process.env.BENCH_ROUNDS ?? 5}`,
  process.execPath,
  "test/bench/timing.js",
  probe,
];

function onVeth(...args) {
  if (!namespaces()) return console.log("\nPROFINET: left out, as no network namespace can be made");
  // In a user namespace, even root gets no real-time scheduling.
  run(
    "unshare",
    process.getuid() === 0 ? "-n" : "-rn",
    process.execPath,
    "test/bench/profinet.js",
    cyclic,
    ...args,
  );
}

const PARTS = {
  vcan() {
    if (!hostVcan() && !guestVcan())
      return console.log("\nvcan0: left out, as there is neither a vcan0 nor user-mode Linux");
    if (!hostVcan()) console.log("\nvcan0 is that of user-mode Linux: one CPU, and slow system calls");
    run(...(hostVcan() ? [] : ["tools/with-vcan"]), ...timing, "vcan0", ...peer);
  },
  embedded: () => run(...timing, "embedded"),
  profibus: () => profibus(roundTrip, folder),
  profinet: () => onVeth("cyclic", ...profinetPeer),
  watchdog: () => onVeth("watchdog"),
  interbus: () => interbus(roundTrip),
  masters,
  control: () => control(roundTrip),
  traces: () => traces(folder),
  pcap: () => profinetTrace(folder),
  drive,
  async scale() {
    await manyNodes(probe);
    await virtualTime();
    await largeFiles();
  },
  async soak() {
    month();
    await realMinutes(10);
  },
};

try {
  const unknown = only.find((part) => !Object.hasOwn(PARTS, part));
  if (unknown) throw new Error(`there is no part ${unknown}; expected ${Object.keys(PARTS).join(", ")}`);
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  for (const name of PROGRAMS)
    run("cc", "-O2", "-Wall", "-o", join(folder, name), `test/bench/${name}.c`, "-lm");
  for (const part of only) await PARTS[part]();
} finally {
  rmSync(folder, { recursive: true });
}
