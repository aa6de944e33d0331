import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";
import { BUSES, layers } from "./tools/layers.js";
import { noCircles } from "./tools/no-circles.js";

const BUS_OR_MODEL = `/^(${BUSES.join("|")}|cia406|tr-.*|heidenhain-.*)$/i`;

export default defineConfig(
  { ignores: ["dist"] },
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
  {
    files: ["src/**/*.ts"],
    plugins: { own: { rules: { layers, "no-circles": noCircles } } },
    rules: { "own/layers": "error", "own/no-circles": "error" },
  },
  {
    files: ["src/{base,mechanics,sensor,encoder,device,fieldbus,modbus,simulation,scripts,buses}/**"],
    // The panel's master lets the event loop turn between the steps of a long transfer.
    ignores: ["src/buses/*/wire/**", "src/buses/*/wire.ts", "src/buses/canopen/buttons.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^node:", message: "The core is passive: it does no I/O." }] },
      ],
      "no-restricted-globals": ["error", "setTimeout", "setInterval", "Date", "performance", "process"],
    },
  },
  {
    files: ["src/{device,fieldbus,simulation,panel}/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: `Literal[value=${BUS_OR_MODEL}]`,
          message: "Ask the contract, and not the name of a bus or a model.",
        },
      ],
    },
  },
);
