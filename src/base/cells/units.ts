/** The units that a column of times or positions can have, and how people spell them. */
import { narrow } from "./numbers.js";

export const TIME_UNITS = ["s", "ms", "us", "ns", "min", "h"] as const;
export const POSITION_UNITS = [
  "rev",
  "deg",
  "rad",
  "steps",
  "rpm",
  "rps",
  "mm",
  "um",
  "cm",
  "m",
  "mm/s",
] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];
export type PositionUnit = (typeof POSITION_UNITS)[number];
export type Unit = TimeUnit | PositionUnit;

interface Definition {
  readonly measures: "time" | "angle" | "length" | "steps" | "turning" | "travelling";
  /** In seconds, revolutions and millimetres. */
  readonly size: number;
  readonly spelling: RegExp;
}

export const UNITS: Readonly<Record<Unit, Definition>> = {
  s: { measures: "time", size: 1, spelling: /^(s|secs?|seconds?|sek|sekunden?)$/ },
  ms: { measures: "time", size: 1e-3, spelling: /^(ms|mse[ck]s?|millis|millise(cs?|conds?|kunden?))$/ },
  us: { measures: "time", size: 1e-6, spelling: /^([uμ]s(ecs?)?|micros|mi[ck]rose(cs?|conds?|kunden?))$/ },
  ns: { measures: "time", size: 1e-9, spelling: /^(ns(ecs?)?|nanos|nanose(cs?|conds?|kunden?))$/ },
  min: { measures: "time", size: 60, spelling: /^(mins?|minute[sn]?)$/ },
  h: { measures: "time", size: 3600, spelling: /^(h|hrs?|hours?|stunden?)$/ },
  rev: { measures: "angle", size: 1, spelling: /^(r|u|revs?|revolutions?|turns?|umdr|umdrehung(en)?)$/ },
  deg: { measures: "angle", size: 1 / 360, spelling: /^(°|degs?|degrees?|grad)$/ },
  rad: { measures: "angle", size: 1 / (2 * Math.PI), spelling: /^(rads?|radians?)$/ },
  steps: {
    measures: "steps",
    size: 1,
    spelling: /^(steps?|counts?|cnts?|cts|ticks?|in[ck]|incr|increments?|schritte|inkremente)$/,
  },
  rpm: { measures: "turning", size: 1 / 60, spelling: /^(rpm|upm|(1|u|r|revs?)\/min|min\^?[-−]1)$/ },
  rps: { measures: "turning", size: 1, spelling: /^(rps|(1|u|r|revs?)\/s(ec)?)$/ },
  mm: { measures: "length", size: 1, spelling: /^(mm|millimet(re|er)s?)$/ },
  um: { measures: "length", size: 0.001, spelling: /^([uμ]m|microns?|mi[ck]romet(re|er)s?)$/ },
  cm: { measures: "length", size: 10, spelling: /^(cm|[cz]entimet(re|er)s?)$/ },
  m: { measures: "length", size: 1000, spelling: /^(m|met(re|er)s?)$/ },
  "mm/s": { measures: "travelling", size: 1, spelling: /^mm(\/s(ec)?|ps)$/ },
};

const PREFIX = "([pnuμmcdk]|pico|nano|mi[ck]ro|milli|[cz]enti|de[cz]i|kilo)";
/** Units that we do not have. Outside brackets, only such a list tells `pos_inch` from `pos_motor`. */
const FOREIGN = new RegExp(
  `^(${[
    `${PREFIX}(rad(ian)?s?|deg(ree)?s?|°|grad|gon|revs?|turns?|rpm|se[ck](ond)?s?|met(re|er)s?|inch(es)?|hz)`,
    "[pndk]m|[pcdk]s|in|inch(es)?|zoll|ft|f(oo|ee)t|yds?|yards?|miles?|mils?|thou|furlongs?|px|pixels?",
    "gons?|grads|gradians?|neugrad|arc(s|sec(ond)?s?|min(ute)?s?)|(bogen|winkel)(sekunden|minuten)|mas|moa",
    "(im)?pulse?s?|imp|lsb|bits?|digits?|[uμ]steps?|(micro|half)steps?|units|%|pct|percent|prozent|permille",
    "days?|tage|weeks?|months?|years?|cycles|zyklen|samples|frames|jiffies|clocks|tenths|hundredths",
    "hz|[mdfic]ps|radps|[mk]ph|kmh|[fi]pm|rph|mv|volts?|°[cf]|x10+",
  ].join("|")})$`,
);

export function unitSpelled(text: string): Unit | undefined {
  const spelling = normalised(text);
  return [...TIME_UNITS, ...POSITION_UNITS].find((unit) => UNITS[unit].spelling.test(spelling));
}

/** Ours or not: "deg", "mrad", "0.1mm" and "deg/s" all are. */
export function isUnit(text: string): boolean {
  const [numerator = ""] = normalised(text)
    .replace(/^\d[\d.,]*(?=[^\d/]{2})/, "")
    .split("/");
  return unitSpelled(text) !== undefined || unitSpelled(numerator) !== undefined || FOREIGN.test(numerator);
}

export function isSpeedUnit(unit: Unit | undefined): boolean {
  return unit !== undefined && ["turning", "travelling"].includes(UNITS[unit].measures);
}

function normalised(text: string): string {
  return narrow(text)
    .replace(/[º˚]/g, "°")
    .normalize("NFKC")
    .toLowerCase()
    .replace(/ ?\/ ?| per | pro /g, "/")
    .replace(/\.$/, "");
}
