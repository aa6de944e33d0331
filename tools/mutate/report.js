// Prints each verdict as it comes, and the score.

const oneLine = (code) => code.replace(/\s+/g, " ").replace(/^(.{150}).+/, "$1…");

export class Report {
  #mutants;
  #judged = 0;
  #leftOut = 0;

  constructor(mutants) {
    this.#mutants = mutants;
  }

  leftOut(file, test) {
    this.#leftOut++;
    console.log(`Left out, as it fails with no mutant: ${file.name} > ${oneLine(test)}`);
  }

  killed({ place, killer }) {
    this.#verdict(`${killer.timedOut ? "timed out" : "killed"} ${place} (${killer.file})`);
  }

  survived({ place, original, replacement, trials }) {
    this.#verdict(`SURVIVED ${place}${trials > 0 ? "" : " (no test reaches it)"}`);
    console.log(`    - ${oneLine(original)}\n    + ${oneLine(replacement)}`);
  }

  /** Prints the share of killed mutants, and gives it in percent. */
  score() {
    const count = (condition) => this.#mutants.filter(condition).length;
    const [all, killed] = [this.#mutants.length, count(({ killer }) => killer)];
    const percent = (100 * killed) / all;
    console.log(
      `\nKilled: ${killed} of ${all}, ${percent.toFixed(1)} % (${count(({ killer }) => killer?.timedOut)} by a timeout).`,
    );
    console.log(
      `Survived: ${all - killed} (${count(({ killer, trials }) => !killer && trials === 0)} that no test reaches).`,
    );
    if (this.#leftOut > 0)
      console.log(`Left out, as they fail with no mutant: ${this.#leftOut} tests or files.`);
    return percent;
  }

  #verdict(text) {
    console.log(`${++this.#judged}/${this.#mutants.length} ${text}`);
  }
}
