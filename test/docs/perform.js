// Plays the user at a terminal: runs a script, and presses Ctrl-C if it has to. It is a program of
// its own so that it can run in a namespace or in user-mode Linux. recipes.test.ts judges what it prints.
// Usage: perform.js JOB.json, which holds { cwd, env, script, interruptAfter }
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { launch } from "../support/command.js";

/** This only ends a recipe that hangs, in time for the test to show what it had printed. */
const PATIENCE_MS = 240_000;

const { cwd, env, script, interruptAfter } = JSON.parse(readFileSync(process.argv[2], "utf8"));
// The shell leads a process group, which holds all that the recipe starts.
const shell = launch("bash", ["-c", script], {
  cwd,
  env,
  detached: true,
  stdio: ["ignore", "pipe", "ignore"],
});

function signalGroup(signal) {
  try {
    process.kill(-shell.child.pid, signal);
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

let end;
function endAs(how, signal) {
  end = how;
  signalGroup(signal);
}

const patience = setTimeout(endAs, PATIENCE_MS, "hung", "SIGKILL");
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => endAs(signal, "SIGKILL"));
shell.child.stdout.on("data", () => {
  if (!end && interruptAfter?.every((pattern) => new RegExp(pattern, "m").test(shell.output.stdout)))
    endAs("interrupted", "SIGINT");
});

const [code, signal] = await once(shell.child, "exit");
clearTimeout(patience);
signalGroup("SIGKILL");
const { stdout: output } = await shell.ended;
console.log(JSON.stringify({ end: end ?? `exit ${code ?? signal}`, output }));
