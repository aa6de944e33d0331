// Runs mute.cantest again and again beside a busy process, and prints how often each verdict came.
// Usage: mute-trial.js socketcand|vcan0 ROUNDS
import { fileURLToPath } from "node:url";
import { FREE_PORTS, launch, start, vencoder } from "../../../../support/command.js";

const LONGEST_RUN_MS = 600_000;
const [way, rounds] = process.argv.slice(2);
const scripts = Array(Number(rounds)).fill(fileURLToPath(new URL("mute.cantest", import.meta.url)));
const bounded = { timeout: LONGEST_RUN_MS, killSignal: "SIGKILL" };

const wire = way === "vcan0" ? way : "embedded";
const simulator = await start(["--bus", wire, ...FREE_PORTS, "--set", "6200=1", "--operational"], bounded);
const busy = launch(process.execPath, [
  "-e",
  `for (const end = Date.now() + ${LONGEST_RUN_MS}; Date.now() < end; );`,
]);
const { socketcand, http } = simulator.ports;
const bus = way === "vcan0" ? way : `socketcand://127.0.0.1:${socketcand}/can0`;
const { stdout, stderr } = await vencoder(
  ["test", ...scripts, "--bus", bus, "--http-port", `${http}`],
  bounded,
);
await Promise.all([busy.stop(), simulator.stop()]);

// A failure counts with its reason, so that one for a wrong reason shows.
const tally = {};
for (const [, passed, failed, reason] of stdout.matchAll(/^ {2}(?:ok +(.*)|FAILED +(.*)\n.*\n +(.*))/gm)) {
  const verdict = passed ? `${passed}: ok` : `${failed}: ${reason}`;
  tally[verdict] = (tally[verdict] ?? 0) + 1;
}
process.stderr.write(stderr);
console.log(JSON.stringify(tally));
