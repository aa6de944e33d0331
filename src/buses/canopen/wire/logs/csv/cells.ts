/** The cells of a trace that is a table. No row of one goes beyond its line. */
import { wholeIn } from "../fields.js";

const FLAGS = new Map([
  ["0", false],
  ["1", true],
  ["0.0", false],
  ["1.0", true],
  ["false", false],
  ["true", true],
]);

/** A separator between quotes belongs to its cell. */
export function cellsOf(line: string, separator: string): string[] {
  if (!line.includes('"') && !line.includes(" ")) return line.split(separator);
  return line
    .split('"')
    .map((part, i) => (i % 2 ? part : part.replaceAll(separator, "\n")))
    .join("")
    .split("\n")
    .map((cell) => cell.trim());
}

export const isEmptyRow = (line: string): boolean => /^[\s,;|"]*$/.test(line);

/** pandas writes whole numbers with a point, once their column has had a gap. */
export const withoutPoint = (cell: string): string => (cell.endsWith(".0") ? cell.slice(0, -2) : cell);

export function lengthIn(cell = ""): number {
  return wholeIn(withoutPoint(cell), 10);
}

export function flagIn(cell = ""): boolean | undefined {
  return FLAGS.get(cell) ?? FLAGS.get(cell.toLowerCase());
}
