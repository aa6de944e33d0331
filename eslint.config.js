import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** What each folder of src may import, beside itself and `base`. See docs/architecture.md. */
const mayImport = {
  base: [],
  time: [],
  storage: [],
  sensor: ["time"],
  encoder: ["sensor", "time"],
  can: ["time"],
  canopen: ["can", "time", "storage"],
  devices: ["canopen", "can", "encoder", "sensor", "storage", "time"],
  simulation: ["devices", "canopen", "can", "encoder", "sensor", "storage", "time"],
  scripts: ["simulation", "canopen", "can", "time"],
  panel: ["scripts", "simulation", "canopen", "can", "time"],
};
const folders = [...Object.keys(mayImport), "cli"];
const passive = ["base", "sensor", "encoder", "canopen", "devices", "simulation", "scripts"];

function layerRules([folder, allowed]) {
  const forbidden = folders.filter((other) => ![folder, "base", ...allowed].includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join("|")})/`, message: `${folder} may not depend on that folder.` },
  ];
  const rules = { "no-restricted-imports": ["error", { patterns }] };
  if (passive.includes(folder)) {
    patterns.push({ regex: "^node:", message: "The core is passive: it does no I/O." });
    rules["no-restricted-globals"] = ["error", "setTimeout", "setInterval", "Date", "performance", "process"];
  }
  return { files: [`src/${folder}/**`], rules };
}

export default defineConfig(
  { ignores: ["dist", ".stryker-tmp"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.ts"], extends: [typescript.configs.recommended] },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-non-null-assertion": "error",
    },
  },
  Object.entries(mayImport).map(layerRules),
);
