// The lines between the folders of src, as ESLint rules. docs/architecture.md draws them.
import { readdirSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const SOURCE = fileURLToPath(new URL("../src", import.meta.url));
const GROUND = ["base", "time", "storage", "os", "net"];
const CORE = ["base", "time", "storage", "sensor", "encoder", "device"];
/** A model's memory is `Stored` values, so that it cannot confirm what is not on the disk. */
const FOR_MODELS = [...CORE.filter((folder) => folder !== "storage"), "storage/stored.ts"];
const CATALOGUE = ["buses/index.ts", "buses/all.ts"];
const inBuses = readdirSync(`${SOURCE}/buses`, { withFileTypes: true });
export const BUSES = inBuses.filter((entry) => entry.isDirectory()).map(({ name }) => name);

/** What each part may import, beside itself. Of those that a file lies in, the last counts. */
const MAY_IMPORT = {
  base: [],
  time: ["base", "os"],
  storage: ["base"],
  os: ["base"],
  net: ["base", "time", "os"],
  sensor: ["base", "time"],
  encoder: ["base", "time", "sensor"],
  device: [...CORE, "net"],
  ...Object.fromEntries(
    BUSES.flatMap((name) => [
      [`buses/${name}`, [...GROUND, ...CORE]],
      [`buses/${name}/wire`, [...GROUND, "device/bus.ts", "device/api.ts"]],
      [`buses/${name}/stack`, ["base", "time", "storage", `buses/${name}/wire`]],
      [`buses/${name}/models`, [...FOR_MODELS, `buses/${name}`]],
    ]),
  ),
  // The firmware image has a store of its own, which the stack writes.
  "buses/canopen/models": [...FOR_MODELS, "storage/store.ts", "buses/canopen"],
  simulation: [...CORE, ...CATALOGUE],
  panel: [...CORE, "net", "simulation"],
  scripts: [...CORE, "simulation", "buses/canopen"],
  files: ["base", "simulation/motion-file", "buses/canopen/wire/logs"],
  rig: [...GROUND, ...CORE, ...CATALOGUE, "simulation", "panel", "files"],
  "rig/trace-motion.ts": [...CORE, "simulation", "files", "buses/canopen"],
};

const within = (path, part) => path === part || path.startsWith(`${part}/`);

export const layers = {
  meta: { type: "problem" },
  create({ filename, report }) {
    const part = Object.keys(MAY_IMPORT).findLast((each) =>
      within(relative(SOURCE, filename).replaceAll("\\", "/"), each),
    );
    return {
      "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration"({ source }) {
        if (!part || !source?.value?.startsWith(".")) return;
        const target = relative(SOURCE, resolve(dirname(filename), source.value)).replaceAll("\\", "/");
        if (![part, ...MAY_IMPORT[part]].some((allowed) => within(target.replace(/js$/, "ts"), allowed)))
          report({ node: source, message: `${part} may not depend on ${target}.` });
      },
    };
  },
};
