/** Ends a command that we have started, with all that it has started in turn, and nothing else. */
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { ifPossible } from "../../app/files/overlap.js";

/** It is in the environment of the command, and so in that of a child which has left its process group. */
export const FAMILY_VARIABLE = "VENCODER_CASE";
const GRACE_MS = 1500;
const POLL_MS = 20;

export class ProcessFamily {
  /** A child may clear its environment and lose its parent, so each is remembered with the time at which it began. */
  private readonly known = new Map<number, string>();

  /** @param leader The ID of the command, which leads a process group of its own. */
  constructor(
    private readonly leader: number,
    private readonly token: string,
  ) {}

  /** Asks first, so that a controller can put its machine at rest. */
  async end(): Promise<void> {
    this.signal("SIGTERM");
    for (let waited = 0; waited < GRACE_MS && this.isAlive(); waited += POLL_MS) await sleep(POLL_MS);
    this.kill();
  }

  kill(): void {
    if (this.isAlive()) this.signal("SIGKILL");
  }

  private signal(signal: NodeJS.Signals): void {
    if (process.platform === "win32")
      return void spawnSync("taskkill", ["/T", "/F", "/PID", `${this.leader}`]);
    for (const id of this.members() ?? [-this.leader]) ifPossible(() => process.kill(id, signal));
  }

  private isAlive(): boolean {
    const members = this.members();
    return members ? members.length > 0 : ifPossible(() => process.kill(-this.leader, 0)) === true;
  }

  /** Only Linux lists its processes. Elsewhere the process group has to do. */
  private members(): number[] | undefined {
    if (process.platform !== "linux") return undefined;
    const all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) && statusOf(Number(name))) || []);
    const own = new Set(
      all.filter(
        ({ id, group, began }) => group === this.leader || this.known.get(id) === began || this.isMarked(id),
      ),
    );
    // A set's loop also visits what is added during it.
    for (const { id, began } of own) {
      this.known.set(id, began);
      for (const child of all) if (child.parent === id) own.add(child);
    }
    return [...own].map(({ id }) => id);
  }

  private isMarked(id: number): boolean {
    return (
      ifPossible(() => readFileSync(`/proc/${id}/environ`).includes(`${FAMILY_VARIABLE}=${this.token}\0`)) ??
      false
    );
  }
}

/** The fields are those of proc_pid_stat(5), counted from the one behind the name. One that has ended has none. */
function statusOf(id: number): { id: number; parent: number; group: number; began: string } | undefined {
  const text = ifPossible(() => readFileSync(`/proc/${id}/stat`, "latin1")) ?? "";
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  const [state, parent, group] = fields;
  return group === undefined || state === "Z"
    ? undefined
    : { id, parent: Number(parent), group: Number(group), began: fields[19] ?? "" };
}
