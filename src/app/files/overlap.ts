/** Keeps the outputs of a run off its inputs, and off each other. */
import { fstatSync, readlinkSync, realpathSync, statSync, type BigIntStats } from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { UsageError } from "../../base/errors.js";

/** Linux follows no more symbolic links than this. */
const MOST_LINKS = 40;
const IGNORES_CASE = process.platform === "win32" || process.platform === "darwin";

export interface FileUse {
  /** How a message calls it, such as "--capture". */
  readonly role: string;
  /** A path, or the descriptor of a standard stream. */
  readonly file: string | number;
}

export const STDIN: FileUse = { role: "stdin", file: 0 };
export const STDOUT: FileUse = { role: "stdout", file: 1 };
export const STDERR: FileUse = { role: "stderr", file: 2 };

/** A flag that was not given uses no file. */
export function fileUse(role: string, file: string | undefined): FileUse[] {
  return file === undefined ? [] : [{ role, file }];
}

/** "-" is stdin. */
export function recordingUse(path: string | undefined): FileUse[] {
  return path === "-" ? [STDIN] : fileUse("the recording", path);
}

/** Refuses an output that is an input or another output, under whatever name. Call it before anything is written. */
export function checkOutputs(inputs: readonly FileUse[], outputs: readonly FileUse[]): void {
  const taken = new Map(inputs.map((input) => [identityOf(input.file), input]));
  for (const output of outputs) {
    const identity = identityOf(output.file);
    if (identity === undefined) continue;
    const other = taken.get(identity);
    if (other && inputs.includes(other))
      throw new UsageError(
        `${nameOf(output)} would write over ${nameOf(other)}, which this run reads; choose another path`,
      );
    // As after 2>&1.
    if (other && !(isStream(other) && isStream(output)))
      throw new UsageError(`${nameOf(other)} and ${nameOf(output)} are the same file; give each its own`);
    taken.set(identity, output);
  }
}

/** Where a path leads through all links, also if the file or its folders are yet to be made. */
export function destinationOf(path: string, linksLeft = MOST_LINKS): string {
  const real = ifPossible(() => realpathSync.native(path));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const folder = destinationOf(dirname(path), linksLeft);
  const place = join(folder, basename(path));
  const target = linksLeft > 0 ? ifPossible(() => readlinkSync(place)) : undefined;
  if (target === undefined) return place;
  // Not `resolve`, which would take `..` back over a link.
  return destinationOf(isAbsolute(target) ? target : folder + sep + target, linksLeft - 1);
}

/** `undefined` for a pipe, a terminal or /dev/null, which hold nothing that could be lost. */
function identityOf(file: string | number): string | undefined {
  if (typeof file === "number") {
    const stats = ifPossible(() => fstatSync(file, { bigint: true }));
    return stats?.isFile() ? inodeOf(stats) : undefined;
  }
  const destination = destinationOf(file);
  const stats = statsOf(file) ?? statsOf(destination);
  if (stats && !stats.isFile() && !stats.isDirectory()) return undefined;
  return (stats && inodeOf(stats)) ?? (IGNORES_CASE ? destination.toLowerCase() : destination);
}

function statsOf(path: string): BigIntStats | undefined {
  return ifPossible(() => statSync(path, { bigint: true }));
}

/** Some network drives give every file the number 0. */
function inodeOf({ dev, ino }: BigIntStats): string | undefined {
  return ino === 0n ? undefined : `${dev}:${ino}`;
}

function isStream({ file }: FileUse): boolean {
  return typeof file === "number";
}

function nameOf(use: FileUse): string {
  return isStream(use) ? use.role : `${use.role} ${use.file}`;
}

/** Whoever opens the file will name the cause. */
export function ifPossible<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
