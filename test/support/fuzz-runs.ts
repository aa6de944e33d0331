/** The test run is quick and always the same. `npm run fuzz` is long, and new each time unless FUZZ_SEED is set. */
export function runs(quick: number) {
  if (import.meta.env.MODE !== "fuzz") return { numRuns: quick, seed: 406 };
  return {
    numRuns: quick * Number(process.env.FUZZ_FACTOR ?? 100),
    seed: Number(process.env.FUZZ_SEED ?? Date.now()),
  };
}
