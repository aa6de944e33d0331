import { defineConfig } from "vitest/config";

// A mutant lives only in the source that a test imports, so those that run the built command cannot find it.
export default defineConfig({
  test: {
    include: [
      "test/{protocol,devices}/*.test.ts",
      "test/simulation/{commands,faults,restart,storage}.test.ts",
    ],
    testTimeout: 300_000,
  },
});
