import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { everything } from "./test/support/prerequisites.js";

export default defineConfig(({ mode }) => ({
  resolve: { alias: { vencoder: fileURLToPath(new URL("dist/index.js", import.meta.url)) } },
  test: {
    include: ["test/**/*.test.ts", "docs/examples/*.test.ts"],
    tags: [
      { name: "slow", description: "It starts many processes, a browser or a guest kernel, or it waits." },
    ],
    tagsFilter: everything() || mode === "fuzz" ? undefined : ["!slow"],
    // Loading the source anew for each file would take a third of the run.
    isolate: false,
    // Where this names a bundle, Node reads it at every start, for 90 ms. No test speaks TLS.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // Most tests wait for a process, so no core is kept free.
    maxWorkers: "100%",
    globalSetup: "test/support/prerequisites.js",
    // No test measures time. These only end one that hangs, so they are set for the slowest machine.
    testTimeout: mode === "fuzz" ? 3_600_000 : 300_000,
    hookTimeout: 900_000,
    expect: { poll: { timeout: 60_000, interval: 20 } },
  },
}));
