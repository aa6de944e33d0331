/** The commands that wait for their time. */
import { UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { fromMilliseconds, MILLISECOND, Ticker, Timer, type Clock, type Micros } from "../time/clock.js";
import type { ScheduledCommand } from "./api.js";

const MOST_SCHEDULED = 1000;

export interface Job extends Pick<ScheduledCommand, "command" | "node" | "name"> {
  readonly delayMs: number;
  readonly repeats?: boolean;
}

/** Carries out a job's command. It throws or rejects with a `UsageError` where that fails. */
export type RunJob = (job: Job) => string | Promise<string>;

interface Entry {
  readonly job: Job;
  readonly timer: Timer | Ticker;
}

export class Schedule {
  private readonly entries = new Map<number, Entry>();
  private lastId = 0;

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
    private readonly run: RunJob,
  ) {}

  checkRoom(): void {
    if (this.entries.size >= MOST_SCHEDULED)
      throw new UsageError(`${MOST_SCHEDULED} commands are scheduled, the limit; cancel some`);
  }

  /** Returns the function that cancels it. */
  add(job: Job): () => void {
    const id = ++this.lastId;
    const delay: Micros = fromMilliseconds(job.delayMs);
    const serve = (): void => {
      if (!job.repeats) this.remove(id);
      this.serve(id, job);
    };
    const timer = job.repeats ? new Ticker(this.clock, serve) : new Timer(this.clock, serve);
    if (timer instanceof Ticker) timer.start(delay);
    else timer.startIn(delay);
    this.entries.set(id, { job, timer });
    return () => this.remove(id);
  }

  /** The next one comes first. With `nodeId`, only those that are for that node alone. */
  list(nodeId?: number): ScheduledCommand[] {
    const now = this.clock.now();
    return [...this.entries]
      .filter(([, { job }]) => nodeId === undefined || job.node === nodeId)
      .sort(([, a], [, b]) => a.timer.deadline - b.timer.deadline)
      .map(([id, { job, timer }]) => ({
        id,
        dueInMs: Math.max(0, timer.deadline - now) / MILLISECOND,
        command: job.command,
        ...(job.repeats && { everyMs: job.delayMs }),
        ...(job.node !== undefined && { node: job.node }),
        ...(job.name !== undefined && { name: job.name }),
      }));
  }

  /** Takes a number, a name or "all". A name may have no commands left, as they end by themselves. */
  cancel(which: number | string, nodeId?: number): void {
    if (typeof which === "number" && !this.entries.has(which))
      throw new UsageError(`no command with the number ${which} is scheduled; \`scheduled\` lists them`);
    for (const { id, name } of this.list(which === "all" ? nodeId : undefined))
      if (["all", id, name].includes(which)) this.remove(id);
  }

  clear(): void {
    this.cancel("all");
  }

  private remove(id: number): void {
    this.entries.get(id)?.timer.stop();
    this.entries.delete(id);
  }

  /** Nobody waits for the answer, so it goes to the log. */
  private serve(id: number, job: Job): void {
    const fields = { scheduled: id, command: job.command, ...(job.node !== undefined && { node: job.node }) };
    const print = (output: string): void => {
      if (output !== "") this.log.info("a scheduled command printed", { ...fields, output });
    };
    const warn = (error: unknown): void => {
      if (!(error instanceof UsageError)) throw error;
      this.log.warn("a scheduled command failed", { ...fields, reason: error.message });
    };
    try {
      const output = this.run(job);
      if (typeof output === "string") print(output);
      else output.then(print, warn);
    } catch (error) {
      warn(error);
    }
  }
}
