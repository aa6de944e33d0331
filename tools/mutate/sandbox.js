// A copy of the checkout in which both src and dist hold the mutants.
import { execFileSync } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const NOT_COPIED = [".git", "dist", "node_modules"];

/** Makes the copy the current folder. It lasts as long as this process, and so do the tests' temporary files. */
export function enterSandbox(files) {
  const folder = mkdtempSync(join(tmpdir(), "mutate-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  const root = join(folder, "checkout");
  mkdirSync(root);
  for (const name of readdirSync(".").filter((name) => !NOT_COPIED.includes(name)))
    cpSync(name, join(root, name), { recursive: true });
  symlinkSync(resolve("node_modules"), join(root, "node_modules"));
  process.chdir(root);
  process.env.TMPDIR = folder;

  for (const { name, content } of files) writeFileSync(name, content);
  // A mutant need not be well typed.
  const config = JSON.parse(readFileSync("tsconfig.json", "utf8"));
  config.compilerOptions.noCheck = true;
  writeFileSync("tsconfig.json", JSON.stringify(config));
  execFileSync(process.execPath, ["tools/build.js"], { stdio: "inherit" });
}
