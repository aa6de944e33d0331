import { spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../base/errors.js";
import type { Controller } from "../../scripts/controller/bench.js";
import { Output } from "../../scripts/controller/output.js";
import type { Clock } from "../../time/clock.js";
import { FAMILY_VARIABLE, ProcessFamily } from "./process-family.js";

/** A child that has escaped may hold the pipes open. */
const LAST_OUTPUT_MS = 300;

/** The user's command, for one case. */
export class ControllerProcess implements Controller {
  readonly output: Output;
  ending: string | undefined;
  private running: { child: ChildProcess; family: ProcessFamily; closed: Promise<unknown> } | undefined;
  private readonly kill = (): void => this.running?.family.kill();

  constructor(
    private readonly command: string,
    private readonly environment: Readonly<Record<string, string>>,
    private readonly clock: Clock,
    phrases: readonly string[],
  ) {
    this.output = new Output(phrases);
  }

  start(): void {
    const token = randomUUID();
    const child = spawn(this.command, {
      shell: true,
      detached: process.platform !== "win32",
      // Its input stays open, as a program that reads commands there would else end at once.
      stdio: "pipe",
      // Python holds back what it prints into a pipe.
      env: { PYTHONUNBUFFERED: "1", ...process.env, ...this.environment, [FAMILY_VARIABLE]: token },
    });
    for (const name of ["stdout", "stderr"] as const)
      child[name]
        .setEncoding("utf8")
        .on("data", (piece: string) => this.output.add(name, piece, this.clock.now()));
    child.on("error", (error) => (this.ending ??= `cannot be started: ${messageOf(error)}`));
    child.on(
      "exit",
      (code, signal) => (this.ending ??= signal ? `was ended by ${signal}` : `has exited with code ${code}`),
    );
    if (child.pid === undefined) return;
    this.running = {
      child,
      family: new ProcessFamily(child.pid, token),
      closed: once(child, "close").catch(() => {}),
    };
    process.once("exit", this.kill);
  }

  async stop(): Promise<void> {
    if (!this.running) return;
    const { child, family, closed } = this.running;
    const hasEnded = this.ending !== undefined;
    // What it prints as it is ended, such as a stack trace, is none of the case's.
    if (!hasEnded)
      for (const stream of [child.stdout, child.stderr]) stream?.removeAllListeners("data").resume();
    await family.end();
    await Promise.race([closed, sleep(LAST_OUTPUT_MS, undefined, { ref: false })]);
    for (const stream of child.stdio) stream?.destroy();
    this.output.finish(this.clock.now());
    process.off("exit", this.kill);
  }
}
