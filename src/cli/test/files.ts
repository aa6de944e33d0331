/** The scripts of a run: the user's, and the shipped suites. */
import { readdirSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { readUpTo } from "../../app/files/access.js";
import { UsageError } from "../../base/errors.js";
import { LARGEST_SCRIPT, linesOf, type Line } from "../../scripts/syntax/lines.js";

const SHIPPED = fileURLToPath(new URL("../../../test/scripts", import.meta.url));
/** Their suites add to the one of the profile. */
const PROFILE_ENCODERS = ["tr-c582", "cia406", "linear"];

export interface Scripts {
  readonly all: readonly { readonly file: string; readonly lines: readonly Line[] }[];
  /** With those that they include. */
  readonly files: readonly string[];
}

export function readScripts(paths: readonly string[], suite: string | undefined): Scripts {
  const parts = suite === undefined ? [] : PROFILE_ENCODERS.includes(suite) ? ["generic", suite] : [suite];
  if (paths.length + parts.length === 0)
    throw new UsageError("name a script or a folder of them, or give --suite");
  const files = new Set<string>();
  const read = (file: string): Uint8Array => (files.add(file), readUpTo(file, LARGEST_SCRIPT));
  const scripts = [...parts.map((part) => nearby(join(SHIPPED, part))), ...paths].flatMap(scriptsIn);
  return {
    all: scripts.map((file) => ({ file, lines: linesOf(file, { read, beside }) })),
    files: [...files],
  };
}

const beside = (path: string, name: string): string => (isAbsolute(name) ? name : join(dirname(path), name));

function scriptsIn(path: string): string[] {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.cantest$/i.test(name),
  );
  if (names.length === 0) throw new UsageError(`${path} holds no *.cantest file`);
  return names.sort().map((name) => join(path, name));
}

function nearby(path: string): string {
  const shorter = relative(".", path);
  return shorter.startsWith("..") ? path : shorter || ".";
}
