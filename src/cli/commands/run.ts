import { planFrom, type Flags } from "../../rig/plan.js";
import { Running } from "../../rig/running.js";
import { suitEngineToHost } from "../engine.js";
import { createLogger } from "../logger.js";

/** Runs until SIGINT or SIGTERM. */
export async function run(flags: Flags): Promise<void> {
  // Until the files are read there is nothing to tidy, and a signal ends even a long read at once.
  const plan = await planFrom(flags);
  const stopped = new Promise((resolve) =>
    ["SIGINT", "SIGTERM", "SIGHUP"].forEach((signal) => process.on(signal, resolve)),
  );
  suitEngineToHost();
  const running = new Running(plan.process, createLogger());
  try {
    await running.start(plan.nodes);
    await stopped;
  } finally {
    await running.stop();
  }
}
