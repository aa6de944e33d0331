import { UsageError } from "../../base/errors.js";
import { STDERR, STDIN } from "../../app/files/overlap.js";
import { Host } from "../../app/host.js";
import { checkOutputsOf } from "../../app/outputs.js";
import { planFrom, type Flags } from "../../app/plan.js";
import { Simulation } from "../../simulation/simulation.js";
import { collectGarbage, compiledInFull, keepHeapSteady } from "../engine.js";
import { createLogger, type Logger } from "../logger.js";
import { readCommands } from "../terminal.js";

/** Runs until SIGINT or SIGTERM. */
export async function run(flags: Flags): Promise<void> {
  // Until the files are read there is nothing to tidy, and a signal ends even a long read at once.
  const plan = await compiledInFull(() => planFrom(flags));
  checkOutputsOf(plan, [STDIN], [STDERR]);
  const stopped = new Promise((resolve) =>
    ["SIGINT", "SIGTERM", "SIGHUP"].forEach((signal) => process.on(signal, resolve)),
  );
  const [log, { time = "real", seed }] = [createLogger(), plan.process];
  if (time === "real") keepHeapSteady(plan.process.realtime ? "short" : "rare");
  const simulation = new Simulation({ time, seed, log });
  const host = new Host(simulation, plan.process, log);
  let stopReading = (): void => {};
  try {
    await host.start(plan, collectGarbage);
    stopReading = readCommands((line) => obey(line, simulation, host, log), log);
    await stopped;
  } finally {
    stopReading();
    simulation.close();
    await host.stop();
    log.close();
  }
}

async function obey(line: string, simulation: Simulation, host: Host, log: Logger): Promise<void> {
  try {
    const output = await simulation.perform(line);
    if (output !== "") host.stdout.write(() => output);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    log.error(error.message);
  }
}
