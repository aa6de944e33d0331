import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { execute, launch } from "../support/command.js";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median of each candidate's figures. They take turns, so that a slow spell of the machine meets them all. */
export async function inTurns(candidates) {
  const results = Object.entries(candidates).map(([name, measure]) => ({ name, measure, rounds: [] }));
  for (let round = 0; round < Number(process.env.BENCH_ROUNDS ?? 5); round++)
    for (const { measure, rounds } of results) rounds.push(await measure());
  const mediansOf = (rounds) =>
    Object.fromEntries(
      Object.keys(rounds[0]).map((key) => [key, median(rounds.map((figures) => figures[key]))]),
    );
  return Object.fromEntries(results.map(({ name, rounds }) => [name, mediansOf(rounds)]));
}

export async function probe(program, bus, ...measures) {
  const { code, stdout, stderr } = await execute(program, [bus, ...measures].map(String));
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** In MiB. `field` is VmRSS for now, or VmHWM for the peak. */
export function memoryOf(pid, field = "VmRSS") {
  return (
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024
  );
}

/** Runs a command to its end. Its memory is the peak in MiB, and `cpu` the seconds of all its threads. */
export async function costOf(command, args) {
  const cpuOfChildren = () => {
    const [user, system] = readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ").slice(13);
    return (Number(user) + Number(system)) / 100;
  };
  const [began, before] = [performance.now(), cpuOfChildren()];
  const { child, ended } = launch(command, args);
  let memory = 0;
  const watch = setInterval(() => (memory = memoryOf(child.pid, "VmHWM") || memory), 20);
  child.on("exit", () => clearInterval(watch));
  const { code, stdout, stderr } = await ended;
  if (code !== 0) throw new Error(stderr);
  return { stdout, seconds: (performance.now() - began) / 1000, cpu: cpuOfChildren() - before, memory };
}

/** The percentage of one core that all threads of a process use. */
export async function loadOf(pid, seconds) {
  const ticks = () => {
    const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11);
    return Number(user) + Number(system);
  };
  const before = ticks();
  await sleep(1000 * seconds);
  return (ticks() - before) / seconds;
}

export const openFilesOf = (pid) => readdirSync(`/proc/${pid}/fd`).length;

export function printTable(title, head, rows) {
  const cell = (value) =>
    typeof value === "number" ? String(Number(value.toFixed(Math.abs(value) < 20 ? 2 : 1))) : (value ?? "");
  const lines = [head, ...rows].map((row) => row.map(cell));
  const widths = head.map((_, column) => Math.max(...lines.map((line) => (line[column] ?? "").length)));
  console.log(
    `\n${title}\n${lines
      .map((line) =>
        line
          .map((text, column) => text.padEnd(widths[column]))
          .join("  ")
          .trimEnd(),
      )
      .join("\n")}`,
  );
}
