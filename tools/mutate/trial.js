// Tries a test file on the living mutants.
//
// To show that a mutant survives takes every test that reaches it, and for a constant that is nearly all. So the living
// mutants are on together and the tests run once. Only a failure is traced to its mutant, and that must fail the test
// alone, while the test passes with none. One mutant may hide another, which can only lower the score.
import { dirname } from "node:path";

/** How long a test may take, in ms, from what it took with no mutant. Only the generous limit can kill. */
const brief = (usual) => 10_000 + 3 * usual;
const generous = (usual) => 60_000 + 20 * usual;
/** The number of hits that means an endless loop, from the number with no mutant. */
const hitLimit = (usual = 0) => 10_000_000 + 200 * usual;

export const isAlive = (mutant) => !mutant.killer;

function foldersInCommon(a, b) {
  const folders = dirname(a).split("/");
  return dirname(b)
    .split("/")
    .filter((name) => folders.includes(name)).length;
}

export class Trial {
  #runner;
  #file;
  #report;
  #controls = new Map();

  /** `file` has the `tags` of the tests to run, and the `patience` for a test whose usual time is not known. */
  constructor(runner, file, report) {
    [this.#runner, this.#file, this.#report] = [runner, file, report];
  }

  /** Gives each mutant that the file kills its `killer`. */
  async judge(mutants) {
    let pending;
    while (pending?.length !== 0 && mutants.some(isAlive)) {
      const living = mutants.filter(isAlive);
      const { ids, reach, failure } = await this.#run(pending, living, this.#file.patience);
      for (const mutant of living) mutant.trials += reach.get(mutant.id)?.tests ?? 0;
      if (!failure) return;
      const explained = await this.#explain(failure, living);
      if (failure.testIds.length === 0) {
        if (explained) continue;
        return;
      }
      // After a kill, the test that failed must still judge the other mutants.
      pending = ids.slice(
        explained ? ids.indexOf(failure.testIds[0]) : ids.indexOf(failure.testIds.at(-1)) + 1,
      );
    }
  }

  /** Looks for a mutant that causes the failure alone, and says whether there is one. */
  async #explain({ testIds, timedOut }, mutants) {
    const control = await this.#control(testIds);
    if (control.failure) return false;
    const attempt = async (group, timeLimit) =>
      (await this.#run(testIds, group, timeLimit(control.duration), control.reach)).failure;

    // The likeliest is one that few tests have tried yet, and that lies where the test does.
    const doubt = ({ trials, place }) => trials / 8 ** foldersInCommon(place, this.#file.name);
    let suspects = mutants.filter(({ id }) => control.reach.has(id)).sort((a, b) => doubt(a) - doubt(b));
    if (timedOut && !(await attempt(suspects, brief))) return false;
    for (let size = 1; (suspects = suspects.filter(isAlive)).length > 0; size *= 3) {
      const group = suspects.splice(0, size);
      if (group.length > 1 && !(await attempt(group, brief))) continue;
      const suspect = await bisect(group, (half) => attempt(half, brief));
      const failure = await attempt([suspect], generous);
      if (!failure) {
        suspects.unshift(...group.filter((mutant) => mutant !== suspect));
        continue;
      }
      if (isAlive(suspect)) {
        suspect.killer = { file: this.#file.name, timedOut: failure.timedOut };
        this.#report.killed(suspect);
      }
      return true;
    }
    // Another runner may have killed the culprit meanwhile.
    return !mutants.every(isAlive);
  }

  /** The same tests with no mutant: whether they pass, how long they take, and which mutants they reach. */
  async #control(testIds) {
    const key = testIds.join();
    if (!this.#controls.has(key)) {
      const control = await this.#run(testIds, []);
      if (control.failure) this.#report.leftOut(this.#file, control.failure.name);
      this.#controls.set(key, control);
    }
    return this.#controls.get(key);
  }

  #run(testIds, mutants, patience, usualReach) {
    const limits = Object.fromEntries(mutants.map(({ id }) => [id, hitLimit(usualReach?.get(id)?.hits)]));
    return this.#runner.run(this.#file, { testIds, limits, patience });
  }
}

async function bisect(group, fails) {
  if (group.length === 1) return group[0];
  const middle = group.length >> 1;
  const half = group.slice(0, middle);
  return bisect((await fails(half)) ? half : group.slice(middle), fails);
}
