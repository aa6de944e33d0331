/** The mechanics of an axis, as a command, a flag, a configuration and the library give them. */
import { UsageError } from "../base/errors.js";
import { expected, parseNumber } from "../base/parse.js";
import { group, setting, type Setting, type TableOf } from "../base/setting.js";
import type { Limits, MechanicsSettings } from "../mechanics/api.js";
import { Quantity, STRONGEST } from "./quantity.js";

const LIGHTEST = 1e-9;

const number = (min: number): Setting<number> =>
  setting("n", "", (value) => parseNumber(value, min, STRONGEST));

const KEYS: TableOf<MechanicsSettings> = {
  inertia: number(LIGHTEST),
  friction: number(0),
  damping: number(0),
  load: number(-STRONGEST),
  limits: setting("lower upper", "", parseLimits),
};

export const MECHANICS: Setting<MechanicsSettings> = group(
  'of the shaft or the first magnet, such as "inertia 0.01 friction 0.05 limits -1 5"',
  KEYS,
);

function parseLimits(value: unknown): Limits | "none" {
  if (value === "none") return value;
  const ends: unknown = typeof value === "string" ? value.trim().split(/\s+/) : value;
  if (!Array.isArray(ends) || ends.length !== 2) throw expected("two positions, or none", value);
  const [lower, upper] = [Quantity.position(ends[0]), Quantity.position(ends[1])];
  if (lower < upper) return [lower, upper];
  throw new UsageError(`the first must be the lower, and ${lower} is not below ${upper}`);
}
