// `npm run mutate`. The mutants that it counts as errors are those outside the sample.
export default {
  mutate: ["src/{buses/canopen/{stack,models},encoder}/**/*.ts"],
  plugins: ["@stryker-mutator/vitest-runner", "./tools/mutant-sample.js"],
  checkers: ["sample"],
  testRunner: "vitest",
  vitest: { configFile: "test/support/mutation.config.js", related: false },
  reporters: ["clear-text", "progress-append-only"],
  clearTextReporter: { reportTests: false, logTests: false, skipFull: true },
  thresholds: { high: 95, low: 90, break: 90 },
  disableTypeChecks: false,
  dryRunTimeoutMinutes: 20,
  timeoutMS: 30_000,
};
