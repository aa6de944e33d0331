// A warm vitest that runs one test file at a time, and leaves no process behind.
import { fork, spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { createVitest, ForksPoolWorker } from "vitest/node";
import { outcomeOf } from "./outcome.js";

/** A mutant may choose any address or interface, so a worker has a network of its own where that is allowed. */
const UNSHARE = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];
export const hasOwnNetwork = spawnSync(UNSHARE[0], [...UNSHARE.slice(1), "true"]).status === 0;

const groups = new Set();
process.on("exit", () => groups.forEach((group) => signalGroup(group, "SIGKILL")));

/** Says whether the group had a member left. */
function signalGroup(group, signal) {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

/** SIGTERM comes first, so that a script can end what it started outside the group. */
async function endGroup(group) {
  if (signalGroup(group, "SIGTERM")) await sleep(100);
  signalGroup(group, "SIGKILL");
  groups.delete(group);
}

export const endAllWorkers = () => Promise.all([...groups].map(endGroup));

/** Vitest's worker, as the leader of a process group that holds whatever the tests start. */
class GroupLeader extends ForksPoolWorker {
  name = "group";

  constructor(options, orders) {
    super(options);
    const [execPath, ...execArgv] = [...(hasOwnNetwork ? UNSHARE : []), process.execPath, ...this.execArgv];
    const env = { ...this.env, VENCODER_MUTATION: JSON.stringify(orders) };
    this._fork = fork(this.entrypoint, {
      execPath,
      execArgv,
      env,
      detached: true,
      stdio: "pipe",
      serialization: "advanced",
    });
    this.group = this._fork.pid;
    groups.add(this.group);
  }

  /** Vitest would wait for ever for the exit of a worker that a signal has ended. */
  async stop() {
    if (this._fork.signalCode === null) await super.stop();
  }
}

export class Runner {
  #folder = mkdtempSync(join(tmpdir(), "runner-"));
  #vitest;
  #orders;
  #worker;
  #watchdog;

  async start() {
    const reporters = [{ onTestCaseResult: () => void this.#watchdog?.refresh() }];
    const nowhere = new PassThrough().resume().setMaxListeners(0);
    const options = { watch: false, cache: false, silent: true, reporters };
    this.#vitest = await createVitest("test", options, {}, { stdout: nowhere, stderr: nowhere });
    const createPoolWorker = (options) => (this.#worker = new GroupLeader(options, this.#orders));
    for (const { config } of this.#vitest.projects) {
      // Each run needs a new worker, because a mutant may act while its module loads.
      Object.assign(config, {
        pool: "group",
        poolRunner: { name: "group", createPoolWorker },
        isolate: true,
      });
      config.setupFiles.unshift(resolve("tools/mutate/setup.js"));
    }
    await this.#vitest.standalone();
    return this;
  }

  async testFiles(filters) {
    const found = await this.#vitest.globTestSpecifications(filters);
    return found.map(({ project, moduleId }) => ({ project: project.name, name: relative(".", moduleId) }));
  }

  /**
   * Runs a file's tests, or those of `testIds`, up to the first failure, with the mutants of `limits` on.
   * It is cut short if no test ends for `patience` ms.
   */
  async run({ project, name, tags }, { testIds, limits, patience }) {
    const specification = this.#vitest
      .getProjectByName(project)
      .createSpecification(resolve(name), { testIds, testTagsFilter: [tags] });
    const [trail, progress] = [mkdtempSync(join(this.#folder, "trail-")), join(this.#folder, "progress")];
    writeFileSync(progress, "");
    this.#orders = { limits, trail, progress, scope: "file" };
    this.#vitest.state.filesMap.clear();

    let timedOut = false;
    const giveUp = () => {
      timedOut = true;
      void endGroup(this.#worker.group);
    };
    const began = performance.now();
    this.#watchdog = patience && setTimeout(giveUp, patience);
    const result = await this.#vitest.runTestSpecifications([specification]);
    clearTimeout(this.#watchdog);
    this.#watchdog = undefined;
    const duration = performance.now() - began;
    await endGroup(this.#worker.group);

    const notes = readdirSync(trail);
    rmSync(trail, { recursive: true, maxRetries: 3 });
    const lastBegun = readFileSync(progress, "utf8");
    return { duration, ...outcomeOf(result, { testIds, notes, lastBegun, timedOut }) };
  }

  close() {
    return this.#vitest.close();
  }
}
