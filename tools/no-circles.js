// An ESLint rule. Those of the plugins pass over imports of types, and a circle of types ties files together too.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

const known = new Map();
const sourceOf = (file, specifier) => resolve(dirname(file), specifier).replace(/\.js$/, ".ts");

function importsOf(file) {
  if (!known.has(file)) {
    const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, "utf8") : "");
    const own = importedFiles.filter(({ fileName }) => fileName.startsWith("."));
    known.set(
      file,
      own.map(({ fileName }) => sourceOf(file, fileName)),
    );
  }
  return known.get(file);
}

/** The shortest chain of imports between two files, if there is one. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, soFar] of chains) {
    if (file === to) return soFar;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...soFar, next]);
  }
}

export const noCircles = {
  meta: { type: "problem" },
  create: ({ filename, report }) => ({
    "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration"({ source }) {
      const circle = source?.value?.startsWith(".") && chain(sourceOf(filename, source.value), filename);
      if (circle)
        report({
          node: source,
          message: `A circle: ${circle.map((file) => relative(".", file)).join(" > ")}`,
        });
    },
  }),
};
