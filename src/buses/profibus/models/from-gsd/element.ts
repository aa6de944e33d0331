/** What a GSD's encoder measures, and how finely. No keyword says either. */
import { UsageError } from "../../../../base/errors.js";
import { clamp, floorTolerant } from "../../../../base/math.js";
import { quote, wordsOf } from "../../../../base/text.js";
import { LARGEST, rodOf } from "../../../../device/nameplate.js";
import type { Finding } from "../../../../device/recognition.js";
import type { GsdSettings } from "../../api.js";
import { limitsOf, parameterOf, type Module, type UserParameter } from "../../description/declaration.js";
import type { Gsd } from "../../description/read/gsd.js";
import type { DpModel } from "../model.js";
import { DEFAULT_STEP, trLa } from "../tr-la.js";
import { MAGNET } from "./modules.js";

const USUAL = { resolution: 8192, revolutions: 4096 };
const NANOMETRES_PER_MILLIMETRE = 1e6;
const LINEAR = /\b(linear\w*|magnetostri\w+|weg(sensor|aufnehmer|mess)\w*|lae?ngenmess\w*)\b/;
const ROTARY = /\b(rotary|rotativ\w*|\w*drehgeber|(single|multi) ?turn)\b/;

export type Nameplate = Omit<GsdSettings, "gsd">;
type Element = Pick<DpModel, "geometry" | "resolution" | "steps" | "variants" | "rodScale">;

export function kindOf(gsd: Gsd, nameplate: Nameplate): { isLinear: boolean; finding: Finding } {
  const taken = (isLinear: boolean, sign: string): ReturnType<typeof kindOf> => ({
    isLinear,
    finding: {
      item: gsd.text("Model_Name"),
      verdict: "recognised",
      note: `a ${isLinear ? "linear" : "rotary"} encoder, ${sign}`,
    },
  });
  const given = (keys: readonly (keyof Nameplate)[]): string | undefined =>
    keys.find((key) => nameplate[key] !== undefined);
  const ofRod = given(["model", "length", "magnets", "step"]);
  if (ofRod) return taken(true, `by --${ofRod}`);
  if (given(["revolutions", "singleTurn"])) return taken(false, "by the flag for its revolutions");
  const names = ["Model_Name", "Info_Text", "Slave_Family"].map((keyword) => gsd.text(keyword));
  for (const text of [...names, ...gsd.modules.map(({ name }) => name)]) {
    const words = wordsOf(text);
    if (ROTARY.test(words)) return taken(false, `by ${quote(text)}`);
    if (LINEAR.test(words) || MAGNET.test(words)) return taken(true, `by ${quote(text)}`);
  }
  return taken(false, "as no name says linear; --length makes it that");
}

export function rodFor(nameplate: Nameplate, findings: Finding[]): Element {
  const element = nameplate.model ? trLa(nameplate) : neutralRod(nameplate);
  const { geometry, resolution, steps, variants, rodScale } = element;
  const note = `${rodScale}, which no GSD says; see --length and --step`;
  findings.push({ item: "its length", verdict: "recognised", note });
  return { geometry, resolution, steps, variants, rodScale };
}

function neutralRod(nameplate: Nameplate): Element {
  const { resolution } = nameplate;
  if (resolution !== undefined && nameplate.step !== undefined)
    throw new UsageError("resolution and step both give the measuring step; leave one out");
  const { step = resolution ? resolution / NANOMETRES_PER_MILLIMETRE : DEFAULT_STEP } = nameplate;
  const stepsPerUnit = Math.round(1 / step);
  const geometry = rodOf(nameplate);
  const steps = floorTolerant(geometry.length * stepsPerUnit);
  if (resolution !== undefined && (NANOMETRES_PER_MILLIMETRE % resolution !== 0 || steps >= 2 ** 31))
    throw new UsageError(
      `resolution: expected nanometres that divide a millimetre, and the length into fewer than 2^31 steps, got ${resolution}`,
    );
  return {
    geometry,
    resolution: { stepsPerUnit },
    steps,
    rodScale: `${geometry.length} mm in steps of ${step} mm`,
    variants: ["length", "magnets", "step", "resolution"],
  };
}

/** The element is the least that can do all that the file allows. */
export function shaftFor(modules: readonly Module[], nameplate: Nameplate, findings: Finding[]): Element {
  const all = (key: string): UserParameter[] => modules.flatMap((module) => parameterOf(module, key) ?? []);
  const ofFile = largestOf(all("units"), LARGEST.resolution);
  const range = largestOf(all("range"), 2 ** 31);
  const fileResolution = ofFile?.value ?? USUAL.resolution;
  const turnsByDefault = modules.map((module) => {
    const [units, total] = ["units", "range"].map((key) => parameterOf(module, key)?.default);
    return units && total ? total / units : 1;
  });
  const turns = range && Math.ceil(Math.max(range.value / fileResolution, ...turnsByDefault));
  const { resolution = fileResolution, singleTurn } = nameplate;
  const { revolutions = singleTurn ? 1 : clamp(turns ?? USUAL.revolutions, 1, LARGEST.revolutions) } =
    nameplate;
  if (singleTurn && revolutions !== 1)
    throw new UsageError(`revolutions: expected 1 on a single-turn encoder, got ${revolutions}`);
  if (resolution * revolutions > 2 ** 32)
    throw new UsageError(
      `${resolution} steps x ${revolutions} revolutions do not fit a position of 32 bits; lower --resolution or --revolutions`,
    );
  const note = (item: string, value: number, flag: string, isGiven: boolean, sign?: string): unknown =>
    findings.push({
      item,
      verdict: "recognised",
      note: `${value}, ${isGiven ? "by the flag" : `${sign ?? "as the file does not tell"}; see --${flag}`}`,
    });
  const hasTurns = singleTurn === true || nameplate.revolutions !== undefined;
  note("its steps in a revolution", resolution, "resolution", !!nameplate.resolution, ofFile?.sign);
  note("its revolutions", revolutions, "revolutions", hasTurns, range?.sign);
  return {
    geometry: { kind: "rotary" },
    resolution: { stepsPerUnit: resolution, revolutions },
    steps: resolution * revolutions,
    variants: ["resolution", "singleTurn", "revolutions"],
  };
}

/** A limit that is only that of the data type says nothing, and then the default must do. */
function largestOf(
  parameters: readonly UserParameter[],
  most: number,
): { value: number; sign: string } | undefined {
  const candidates = parameters.flatMap((parameter) => {
    const [, limit] = limitsOf(parameter);
    const isStated = limit <= most && ![0xffff, 2 ** 31 - 1].includes(limit);
    return [
      ...(isStated ? [{ value: limit, sign: `by the limit of ${parameter.key}` }] : []),
      { value: parameter.default, sign: `by the default of ${parameter.key}` },
    ];
  });
  return candidates.filter(({ value }) => value > 0).sort((a, b) => b.value - a.value)[0];
}
