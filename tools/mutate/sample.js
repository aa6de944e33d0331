// Draws a seeded sample of Stryker's mutants, and puts each into its source behind a switch.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Instrumenter } from "@stryker-mutator/instrumenter";

/** It runs in a browser, which has no switch. */
const PAGE = "src/panel/page/";
const SWITCH = JSON.stringify(fileURLToPath(new URL("switch.cjs", import.meta.url)));
/** An expression and not an import, because a function may be sent to a thread as text. */
const IS_ON = `(globalThis.mutantSwitch ??= process.getBuiltinModule("module").createRequire(${SWITCH})(${SWITCH})).isOn`;

const instrumenter = new Instrumenter({ debug() {}, info() {}, warn() {}, isDebugEnabled: () => false });
const instrument = (files, ignorers = []) =>
  instrumenter.instrument(files, { plugins: null, excludedMutations: [], noHeader: true, ignorers });

/** What a mutant is and not its number, so that a change elsewhere leaves most of the sample as it was. */
const keyOf = ({ fileName, location: { start, end }, replacement }) =>
  [fileName, start.line, start.column, end.line, end.column, replacement].join();

function textAt(content, { start, end }) {
  const lines = content.split("\n").slice(start.line, end.line + 1);
  lines.push(lines.pop().slice(0, end.column));
  return lines.join("\n").slice(start.column);
}

/** Gives the sample, the files that hold it, and the number of mutants that it was drawn from. */
export async function drawSample(size, seed) {
  const sources = readdirSync("src", { recursive: true })
    .map((name) => `src/${name}`)
    .filter((name) => name.endsWith(".ts") && !name.startsWith(PAGE))
    .map((name) => ({ name, content: readFileSync(name, "utf8"), mutate: true }));
  // An ignored mutant is listed but not placed, which saves most of the time.
  const { mutants: all } = await instrument(sources, [{ shouldIgnore: () => "only listed" }]);
  const drawn = all
    .map((mutant) => {
      const lot = createHash("sha256").update(`${seed},${keyOf(mutant)}`);
      return { mutant, lot: lot.digest().readUIntBE(0, 6) };
    })
    .sort((a, b) => a.lot - b.lot)
    .slice(0, size)
    .map(({ mutant }) => mutant);

  const locationsIn = (name) =>
    drawn.filter(({ fileName }) => fileName === name).map(({ location }) => location);
  const placed = await instrument(
    sources
      .map((file) => ({ ...file, mutate: locationsIn(file.name) }))
      .filter(({ mutate }) => mutate.length > 0),
  );
  const ids = new Map(placed.mutants.map((mutant) => [keyOf(mutant), mutant.id]));
  const mutants = drawn.map((mutant) => ({
    id: ids.get(keyOf(mutant)),
    place: `${mutant.fileName}:${mutant.location.start.line + 1}`,
    original: textAt(sources.find(({ name }) => name === mutant.fileName).content, mutant.location),
    replacement: mutant.replacement,
  }));

  // Stryker's own switch holds one mutant, and reports coverage only within its process.
  // It also places the other mutants within a drawn one's range, and these stay off.
  const rewire = (content) =>
    content
      .replace(/stryCov_\w+\([^)]*\)/g, "void 0")
      .replace(/stryMutAct_\w+\("(\d+)"\)/g, (_, id) =>
        mutants.some((mutant) => mutant.id === id) ? `${IS_ON}(${id})` : "false",
      );
  const files = placed.files.map(({ name, content }) => ({ name, content: rewire(content) }));
  return { mutants, files, population: all.length };
}
