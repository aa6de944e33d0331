// Where a recipe is tried: a scratch folder that looks like a clone, on a network of its own.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { expect } from "vitest";
import { execute, MAIN } from "../support/command.js";
import { namespace } from "../support/namespace.js";
import { python } from "../support/prerequisites.js";
import { scratchFolder } from "../support/scratch.js";

export interface Recipe {
  /** What stdout and stderr must show. In a text, any run of white space stands for any other. */
  prints: (string | RegExp)[];
  /** It runs until Ctrl-C, which is pressed once it has printed all that. */
  endless?: true;
  /** The flags of the `vencoder run` that the page has in another terminal. */
  beside?: string;
  /** The files that the page takes its reader to have, by name. */
  files?: Record<string, string | Uint8Array>;
  /** Commands before and after it, whose output counts too. */
  before?: string;
  after?: string;
  /** For a block that is an input: the file that it is saved as, for `after` to use. */
  saveAs?: string;
  /** It needs a real vcan0, so it runs in user-mode Linux. */
  vcan?: true;
  /** A peer that Debian lacks. Without it the recipe is skipped. */
  needs?: () => unknown;
}

const TSC = `node ${resolve("node_modules/typescript/bin/tsc")}`;
/** How a program is saved and run. TypeScript has to pass the compiler too. */
const PROGRAMS = {
  js: ["recipe.mjs", "node recipe.mjs"],
  ts: ["recipe.mts", `${TSC} --strict --module nodenext --target es2022 recipe.mts\nnode recipe.mjs`],
  python: ["recipe.py", "python3 recipe.py"],
};

export const patternOf = (expected: string | RegExp) =>
  typeof expected === "string"
    ? expected.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&").replace(/\s+/g, "\\s+")
    : expected.source;

/** Gives how the block ended, and all that it printed. */
export async function tryOut({ language, code }, recipe: Recipe): Promise<{ end: string; output: string }> {
  const [file, command] = recipe.saveAs ? [recipe.saveAs] : (PROGRAMS[language] ?? [undefined, code]);
  if (!file) expect(language, "a block in another language needs saveAs").toBe("sh");
  const root = scratchFolder();
  const job = {
    cwd: layOutClone(join(root, "clone"), { ...recipe.files, ...(file && { [file]: code }) }),
    env: environmentWith(join(root, "bin")),
    script: scriptAround(command, recipe),
    interruptAfter: recipe.endless && recipe.prints.map(patternOf),
  };
  writeFileSync(join(root, "job.json"), JSON.stringify(job));
  const words = [process.execPath, "test/docs/perform.js", join(root, "job.json")];
  const result = await (recipe.vcan ? execute("tools/with-vcan", words) : (await namespace()).run(...words));
  expect(result).toMatchObject({ code: 0, stderr: "" });
  return JSON.parse(result.stdout);
}

/** Any line that fails ends the script. A job that the recipe leaves running holds up the last line. */
function scriptAround(command: string | undefined, { beside, before, after }: Recipe) {
  const otherTerminal = `vencoder run ${beside} 2>beside.log & disown
    vencoder ctl --wait 2min status >/dev/null || { cat beside.log; exit 1; }`;
  return [
    "exec 2>&1; set -eo pipefail",
    beside !== undefined && otherTerminal,
    before,
    command,
    after,
    "wait",
  ]
    .filter(Boolean)
    .join("\n");
}

function layOutClone(folder: string, files: Recipe["files"]) {
  for (const path of ["docs/examples", "eds", "package.json"])
    cpSync(path, join(folder, path), { recursive: true });
  symlinkSync(resolve("dist"), join(folder, "dist"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Proxies, tokens and npm's settings are not handed down. */
function environmentWith(bin: string) {
  mkdirSync(bin);
  symlinkSync(MAIN, join(bin, "vencoder"));
  symlinkSync(process.execPath, join(bin, "node"));
  if (isAbsolute(python() || "")) symlinkSync(python(), join(bin, "python3"));
  // A recipe is root already, in its namespace or its kernel, and must not become the machine's.
  writeFileSync(join(bin, "sudo"), '#!/bin/sh\nexec "$@"\n', { mode: 0o755 });
  const { PATH, HOME, PYTHONPATH, VENCODER_MUTATION } = process.env;
  return {
    PATH: `${bin}:${PATH}:/usr/sbin:/sbin`,
    HOME,
    PYTHONPATH,
    VENCODER_MUTATION,
    PYTHONDONTWRITEBYTECODE: "1",
  };
}
