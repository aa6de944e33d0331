import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  resolve: { alias: { vencoder: fileURLToPath(new URL("dist/index.js", import.meta.url)) } },
  test: {
    include: ["test/**/*.test.ts", "docs/examples/*.test.ts"],
    // Most tests wait for a process, so no core is kept free.
    maxWorkers: "100%",
    globalSetup: "test/support/prerequisites.js",
    // No test measures time. These only end one that hangs, so they are set for the slowest machine.
    testTimeout: mode === "fuzz" ? 3_600_000 : 300_000,
    hookTimeout: 900_000,
    expect: { poll: { timeout: 60_000, interval: 20 } },
  },
}));
