/** The numbers that steer an axis, as a user may give them. */
import { expected, parseDuration, parseInteger, parseNumber, toDecimal } from "../base/parse.js";
import { FARTHEST } from "../mechanics/motion.js";

export const FASTEST = 1e6;
export const STEEPEST_GEAR = 1e6;
/** In N·m or N. */
export const STRONGEST = 1e12;

export const Quantity = {
  position: (value: unknown): number => parseNumber(value, -FARTHEST, FARTHEST),
  amplitude: (value: unknown): number => parseNumber(value, 0, FARTHEST),
  speed: (value: unknown): number => parseNumber(value, -FASTEST, FASTEST),
  speedLimit: (value: unknown): number => parseNumber(value, 0.001, FASTEST),
  acceleration: (value: unknown): number => parseNumber(value, 0.001, FARTHEST),
  torque: (value: unknown): number => parseNumber(value, -STRONGEST, STRONGEST),
  /** A number, or a fraction such as 1/3. */
  ratio: (value: unknown): number => {
    const parts = typeof value === "string" ? value.split("/").map(toDecimal) : [value];
    const [over = NaN, under = 1] = parts.map((part) => (typeof part === "number" ? part : NaN));
    const ratio = parts.length <= 2 ? over / under : NaN;
    if (Math.abs(ratio) <= STEEPEST_GEAR) return ratio;
    throw expected(`a number or a fraction such as -1/3, within ±${STEEPEST_GEAR}`, value);
  },
  seed: (value: unknown): number => parseInteger(value, 0, 2 ** 32 - 1),
  period: (value: unknown): number => {
    const period = parseDuration(value);
    if (period < 0.001) throw expected("a time of at least 1us", value);
    return period;
  },
};
