import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { open, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { at, codeOf, messageOf, UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { lockFolder } from "./folder-lock.js";
import { renameWithRetries, renameWithRetriesSync } from "./rename.js";
import { decodeState, encodeState } from "./state-file.js";
import { Store, type Medium } from "./store.js";

/** This is three times a file with the largest firmware image. A larger file counts as damaged. */
const LARGEST_FILE = 32 * 1024 * 1024;

/** A folder of state files, one for each store, used by one process at a time. */
export class StateFolder {
  private readonly writes = new Set<Promise<void>>();
  /** By name, the writes that the latest store of that name has under way. */
  private readonly opened = new Map<string, Set<Promise<void>>>();
  /** By name, the end of the move of a retired file. If that fails, so do the writes that wait for it. */
  private readonly vacated = new Map<string, Promise<void>>();

  private constructor(
    private readonly path: string,
    private readonly unlock: () => void,
    private readonly log: Log,
  ) {}

  static async open(path: string, log: Log): Promise<StateFolder> {
    try {
      mkdirSync(path, { recursive: true });
    } catch (error) {
      throw new UsageError(
        `cannot use ${path} as a state folder (${codeOf(error)}); name a folder that you may write to`,
      );
    }
    return new StateFolder(path, await lockFolder(path), log);
  }

  /** `device` names the kind of device whose memory it is. The file of any other kind is refused. */
  openStore(name: string, device: string): Store {
    const file = join(this.path, `${name}.json`);
    const vacated = this.vacated.get(name);
    const writes = new Set<Promise<void>>();
    const medium: Medium = (records, done) => {
      const write = (): Promise<void> => replaceFile(file, encodeState(device, records));
      this.track(
        (vacated?.then(write) ?? write()).then(() => done(), done),
        writes,
      );
    };
    this.opened.set(name, writes);
    if (vacated || !existsSync(file)) return new Store({}, medium);
    const records = at(file, () => decodeState(read(file), device));
    if (records) return new Store(records, medium);
    const keptAs = setAside(file);
    this.log.warn("a state file is damaged; the node starts on defaults", { file, keptAs: keptAs ?? file });
    const refuse: Medium = (_records, done) =>
      done(new Error(`${file} is damaged and could not be moved aside`));
    return new Store({}, keptAs ? medium : refuse, true);
  }

  /**
   * Keeps the files of the stores `name` and `name-...` under other names, once their last writes have ended.
   * The stores that are opened next under those names are empty.
   */
  retire(name: string): void {
    const own = [...this.opened].filter(([each]) => each === name || each.startsWith(`${name}-`));
    const earlier = this.vacated.get(name);
    const moved = (async (): Promise<void> => {
      await earlier?.catch(() => {});
      for (const [, writes] of own) await drain(writes);
      await this.keepAside(own.map(([each]) => join(this.path, `${each}.json`)));
    })();
    for (const [each] of own) this.vacated.set(each, moved);
    this.track(
      moved.catch((error) =>
        this.log.warn("a replaced device's state could not be moved aside, so the spare cannot store", {
          cause: messageOf(error),
        }),
      ),
    );
  }

  async close(): Promise<void> {
    await drain(this.writes);
    this.unlock();
  }

  private track(work: Promise<void>, own?: Set<Promise<void>>): void {
    const tracked = work.finally(() => [this.writes, own].forEach((set) => set?.delete(tracked)));
    this.writes.add(tracked);
    own?.add(tracked);
  }

  /** One device's files get the same number. */
  private async keepAside(files: readonly string[]): Promise<void> {
    let number = 1;
    const keptAs = (file: string): string => `${file}.replaced-${number}`;
    while (files.some((file) => existsSync(keptAs(file)))) number++;
    for (const file of files) if (existsSync(file)) await renameWithRetries(file, keptAs(file));
  }
}

/** A write that ends may begin the next. */
async function drain(writes: ReadonlySet<Promise<void>>): Promise<void> {
  while (writes.size > 0) await Promise.all(writes);
}

function read(file: string): Uint8Array {
  try {
    return statSync(file).size > LARGEST_FILE ? new Uint8Array() : readFileSync(file);
  } catch (error) {
    throw new UsageError(`cannot read it (${messageOf(error)}); mend that, or use another --state folder`);
  }
}

function setAside(file: string): string | undefined {
  let number = 1;
  while (existsSync(`${file}.damaged-${number}`)) number++;
  try {
    renameWithRetriesSync(file, `${file}.damaged-${number}`);
    return `${file}.damaged-${number}`;
  } catch {
    return undefined;
  }
}

/** At any moment, a power cut included, the file is whole: either the old one or the new one. */
async function replaceFile(file: string, text: string): Promise<void> {
  const draft = `${file}.new`;
  try {
    await synced(draft, "w", text);
    await renameWithRetries(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
  // The new file is in place, so the write stands even where a folder cannot be synced, as on Windows.
  await synced(dirname(file), "r").catch(() => {});
}

async function synced(path: string, flags: "r" | "w", text?: string): Promise<void> {
  const handle = await open(path, flags);
  try {
    if (text !== undefined) await handle.writeFile(text);
    await handle.sync();
  } finally {
    await handle.close();
  }
}
