/** The settings of a node that is like a surveyed device. */
export interface Twin<Settings = object> {
  /** As `addNode` takes them. */
  readonly settings: Settings;
  /** The name for a model file that was made from the survey. */
  readonly fileName?: string;
  /** What had to be assumed, each as a clause. */
  readonly gaps: readonly string[];
}

/** The least power of two that holds a count, for an element of which only a scaling is known. */
export const powerOfTwoFor = (count: number): number => 2 ** Math.ceil(Math.log2(Math.max(1, count)));

export const preloadOf = (values: Iterable<readonly [string | number, unknown]>): string[] =>
  Array.from(values, ([name, value]) => `${name}=${String(value)}`);
