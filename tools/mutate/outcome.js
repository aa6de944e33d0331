// What a run of one test file has shown.

/** For each mutant in the switch's notes, the number of `tests` that reached it, and the most `hits` in one of them. */
function reachOf(notes, testsRun) {
  const reach = new Map();
  for (const [scope, id, count] of notes.map((note) => note.split(" "))) {
    const { tests, hits } = reach.get(id) ?? { tests: 0, hits: 0 };
    // What is reached while the modules load is there for every test.
    const weight = scope === "file" ? testsRun : 1;
    reach.set(id, { tests: tests + (count === "1" ? weight : 0), hits: Math.max(hits, Number(count)) });
  }
  return reach;
}

/** Gives the `ids` of the chosen tests, their `reach`, and any `failure` with the `testIds` that should repeat it. */
export function outcomeOf({ testModules, unhandledErrors }, { testIds, notes, lastBegun, timedOut }) {
  const suites = testModules.flatMap((module) => [module, ...module.children.allSuites()]);
  const [error] = [...unhandledErrors, ...suites.flatMap((suite) => suite.errors())];
  const tests = testModules
    .flatMap((module) => [...module.children.allTests()])
    .filter(({ id }) => testIds?.includes(id) ?? true);
  const inState = (wanted) => tests.filter((test) => test.result().state === wanted);
  const ids = tests.map(({ id }) => id);
  const outcome = { ids, reach: reachOf(notes, inState("passed").length + 1) };

  // A test that hangs, or ends its worker, has no result.
  const failed = inState("failed")[0] ?? inState("pending").find(({ id }) => id === lastBegun);
  if (failed) return { ...outcome, failure: { testIds: [failed.id], name: failed.fullName, timedOut } };
  // A hook or an unhandled rejection may belong to any test. If the file did not load, there is none.
  if (error || timedOut)
    return { ...outcome, failure: { testIds: ids, name: `all (${error?.message})`, timedOut } };
  return outcome;
}
