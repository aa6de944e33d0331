/** What a master can learn of a device without changing it. */
import { sameBytes } from "../../base/bytes.js";
import type { Value } from "../../base/value.js";

type Parameters = Readonly<Record<string, number | string>>;

export interface SurveyOptions<Description = unknown> {
  /** Without one, the model is recognised by its identity. */
  readonly description?: Description;
  /** On some buses the position is to be had only from a start-up, which then brings the device's own parameters. */
  readonly withPosition: boolean;
  /** For a PROFINET device that has no address. */
  readonly ip?: string;
  /** A PROFIBUS slave that waits for parameters tells next to nothing. With these, its own master's, it is started. */
  readonly parameters?: Parameters;
}

/** Each bus adds what it needs to make a twin. */
export interface Survey {
  /** All that is compared, by name. */
  readonly values: ReadonlyMap<string, Value>;
  /** The names of values that turned out to change by themselves. */
  readonly changing?: ReadonlySet<string>;
  /** As the channel counts it, before a code or an offset that only the bus's words have. */
  readonly position?: number;
  /** Where parameters are the master's, a twin must be surveyed under the same. */
  readonly startedWith?: Parameters;
  /** What could not be learnt, each as a clause. */
  readonly gaps: readonly string[];
}

export interface Difference {
  readonly name: string;
  /** `undefined` where that side has no such value. */
  readonly device: Value | undefined;
  readonly model: Value | undefined;
}

export function differencesBetween(device: Survey, model: Survey): Difference[] {
  return [...new Set([...device.values.keys(), ...model.values.keys()])]
    .filter((name) => !device.changing?.has(name) && !model.changing?.has(name))
    .map((name) => ({ name, device: device.values.get(name), model: model.values.get(name) }))
    .filter((pair) => !areAlike(pair.device, pair.model));
}

/** Leaves out what a device has not told. */
export function valuesOf(values: Readonly<Record<string, Value | null | undefined>>): Map<string, Value> {
  return new Map(
    Object.entries(values).flatMap(([name, value]) =>
      value === undefined || value === null ? [] : [[name, value] as const],
    ),
  );
}

function areAlike(a: Value | undefined, b: Value | undefined): boolean {
  if (a instanceof Uint8Array && b instanceof Uint8Array) return sameBytes(a, b);
  return typeof a === typeof b ? Object.is(a, b) : typeof a !== "string" && typeof b !== "string" && a == b;
}
