// Installs and builds what is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  run("npm ci --include=dev --no-audit --no-fund");
}
const sources = readdirSync("src", { recursive: true }).map((name) => `src/${name}`);
const built = changedAt("dist/panel/assets/index.html");
if ([...sources, "tsconfig.json"].some((path) => changedAt(path) > built)) run("node tools/build.js");
