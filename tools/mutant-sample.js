// A checker for Stryker, which has no sampling of its own: it lets a seeded sample through, and sets the rest aside.
import { createHash } from "node:crypto";
import { relative } from "node:path";

const SIZE = Number(process.env.MUTANTS ?? 300);
const SEED = process.env.MUTANT_SEED ?? "1";

/** By what a mutant is and not by its number, so that a change elsewhere leaves most of the sample as it was. */
function lotOf({ fileName, location: { start, end }, replacement }) {
  const key = [SEED, relative(".", fileName), start.line, start.column, end.line, end.column, replacement];
  return createHash("sha256").update(key.join()).digest().readUInt32BE();
}

const sampler = {
  init: async () => {},
  group: async (mutants) => [mutants.map(({ id }) => id)],
  async check(mutants) {
    const drawn = mutants.map((mutant) => [lotOf(mutant), mutant.id]).sort(([a], [b]) => a - b);
    const setAside = { status: "compileError", reason: "not in the sample" };
    return Object.fromEntries(
      drawn.map(([, id], place) => [id, place < SIZE ? { status: "passed" } : setAside]),
    );
  },
};

export const strykerPlugins = [{ kind: "Checker", name: "sample", factory: () => sampler }];
