// Starts a simulator in one worker after another, ends each without closing it, and prints what is left.
// Usage: worker-end.js SETTINGS
import { closeSync, constants, lstatSync, openSync, readdirSync, writeSync } from "node:fs";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

/** A PROFIBUS master's request for the FDL status of station 3. */
const REQUEST = Buffer.from("100302494e16", "hex");
const descriptors = () => readdirSync("/dev/fd").length;

/** So that the worker has something to read at the moment when it is terminated. */
function terminateUnderTraffic(worker, pty) {
  const port = openSync(pty, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  for (let i = 0; i < 400; i++) {
    if (i === 200) void worker.terminate();
    try {
      writeSync(port, REQUEST);
    } catch {
      break;
    }
  }
  closeSync(port);
}

async function end(settings, how) {
  const worker = new Worker(new URL(import.meta.url), { workerData: { settings, how } });
  let error;
  worker.on("error", ({ message }) => (error = message));
  worker.on("message", () =>
    settings.pty ? terminateUnderTraffic(worker, settings.pty) : worker.terminate(),
  );
  const code = await new Promise((resolve) => worker.on("exit", resolve));
  const link = settings.pty !== undefined && lstatSync(settings.pty, { throwIfNoEntry: false }) !== undefined;
  return { code, error, link };
}

if (isMainThread) {
  const settings = JSON.parse(process.argv[2]);
  // The first worker makes Node open some descriptors for good.
  await end(settings, "close");
  const [before, outcomes] = [descriptors(), {}];
  for (const how of ["exit", "throw", "terminate"])
    outcomes[how] = { ...(await end(settings, how)), leaked: descriptors() - before };
  console.log(JSON.stringify(outcomes));
} else {
  const { startSimulator } = await import("../../dist/index.js");
  const simulator = await startSimulator(workerData.settings);
  if (workerData.how === "close") await simulator.close();
  if (workerData.how === "exit") process.exit(7);
  if (workerData.how === "throw") throw new Error("the test's own failure");
  if (workerData.how === "terminate") parentPort.postMessage("started");
}
