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
    const medium: Medium = (records, done) => {
      const write = replaceFile(file, encodeState(device, records))
        .then(() => done(), done)
        .finally(() => this.writes.delete(write));
      this.writes.add(write);
    };
    if (!existsSync(file)) return new Store({}, medium);
    const records = at(file, () => decodeState(read(file), device));
    if (records) return new Store(records, medium);
    const keptAs = setAside(file);
    this.log.warn("a state file is damaged; the node starts on defaults", { file, keptAs: keptAs ?? file });
    const refuse: Medium = (_records, done) =>
      done(new Error(`${file} is damaged and could not be moved aside`));
    return new Store({}, keptAs ? medium : refuse, true);
  }

  async close(): Promise<void> {
    while (this.writes.size > 0) await Promise.all(this.writes);
    this.unlock();
  }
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
