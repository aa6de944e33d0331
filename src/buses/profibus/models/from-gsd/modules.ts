/** Makes the modules of a vendor's GSD into those of an encoder. */
import { UsageError } from "../../../../base/errors.js";
import { plural, quote, wordsOf } from "../../../../base/text.js";
import { NONE } from "../../../../device/bindings.js";
import { parameterOf, widthOf, type InputWord, type Module } from "../../description/declaration.js";
import { MOST_USER_BYTES, type Gsd, type GsdBlock, type GsdModule } from "../../description/read/gsd.js";
import { isCompact, sizesOf } from "../../stack/protocol.js";
import { layoutOf, type Context } from "./parameters.js";

const MOST_MODULES = 256;
const MOST_DATA_BYTES = 244;
/** In an identifier of the special format, this begins the number of a PROFIdrive telegram. */
const TELEGRAM = 0xfd;
const SPEED = /\b(speed|velocity|rpm|geschw\w*|drehzahl|u min)\b/;
export const MAGNET = /\bmagnet(s|e|en)?\b/;
const SIGNALS = ["position", "speed"] as const;

export function modulesOf(gsd: Gsd, mostModules: number, context: Context): Module[] {
  if (gsd.modules.length > MOST_MODULES)
    throw new UsageError(`it has more than ${MOST_MODULES} modules, the limit for an encoder`);
  const offered = gsd.number("Modular_Station") === 0 ? asOne(gsd.modules) : gsd.modules;
  const someHaveParameters = offered.some(({ constants }) => constants.length > 0);
  const follows = ({ name, constants, identifiers }: GsdModule, i: number): boolean =>
    mostModules > 1 &&
    constants.length === 0 &&
    (someHaveParameters || !beginsWithPosition(identifiers) || (i > 0 && isAddition(name)));
  return offered.flatMap((module, i) => {
    const isFollower = follows(module, i);
    const obstacle = obstacleTo(module, isFollower, gsd);
    if (obstacle === undefined) return isFollower ? follower(module, context) : main(module, gsd, context);
    context.findings.push({ item: module.name, verdict: "not simulated", note: obstacle });
    return [];
  });
}

/** A compact slave always has all its modules. */
function asOne(modules: readonly GsdModule[]): GsdModule[] {
  const name = modules.map((module) => module.name).join(" + ");
  const identifiers = modules.flatMap((module) => module.identifiers);
  return modules.length > 0 ? [{ name, identifiers, ...concatenated(modules) }] : [];
}

function concatenated(blocks: readonly GsdBlock[]): GsdBlock {
  let start = 0;
  const fields = blocks.flatMap((block) => {
    const moved = block.fields.map((field) => ({ ...field, offset: start + field.offset }));
    start += block.constants.length;
    return moved;
  });
  return { constants: Uint8Array.from(blocks.flatMap(({ constants }) => [...constants])), fields };
}

const isAddition = (name: string): boolean => {
  const words = wordsOf(name);
  return /\b(additional|further|zusatz\w*|weitere\w*)\b/.test(words) || SPEED.exec(words)?.index === 0;
};

const beginsWithPosition = ([identifier = 0]: readonly number[]): boolean =>
  [2, 4].includes(widthOf({ identifier }));

function obstacleTo(module: GsdModule, isFollower: boolean, gsd: Gsd): string | undefined {
  const { name, identifiers, constants } = module;
  const { inputs, outputs } = sizesOf(identifiers);
  if (gsd.number("Isochron_Mode_required")) return "it needs DP-V2, by Isochron_Mode_required";
  if (!isCompact(identifiers) && identifiers.includes(TELEGRAM))
    return "it needs DP-V2, as its identifier names a PROFIdrive telegram";
  if (/\b(dp ?v2|(class|klasse) ?[34]|tele?(gramm?)? ?8[1-4])\b/.test(wordsOf(name)))
    return "it needs DP-V2, by its name";
  if (!isCompact(identifiers)) return "it has an identifier of the special format, which the profile lacks";
  if (!isFollower && !beginsWithPosition(identifiers))
    return "its inputs do not begin with a position of 16 or 32 bits";
  if (Math.max(inputs, outputs) > MOST_DATA_BYTES) return "its data do not fit a frame";
  if (gsd.device.constants.length + constants.length > MOST_USER_BYTES)
    return "its parameters do not fit a frame";
  return undefined;
}

function main(source: GsdModule, gsd: Gsd, context: Context): Module {
  const { name, identifiers } = source;
  const [identifier = 0, ...further] = identifiers;
  const { findings } = context;
  const row = findings.length;
  const width = widthOf({ identifier });
  const [first = 0, ...others] = identifiers.map((each) => sizesOf([each]).inputs);
  const inputs = [
    { size: width, signal: "position" as const },
    ...furtherInputs(name, [first - width, ...others], 2, context),
  ];
  const layout = {
    name,
    identifier,
    further,
    inputs,
    ...layoutOf(concatenated([gsd.device, source]), context),
  };
  const has = (key: string): boolean => parameterOf(layout, key) !== undefined;
  const { outputs } = sizesOf(identifiers);
  const hasCounts = has("range") || has("units");
  const alwaysOn = [
    ...(!has("class2") && (outputs >= width || hasCounts) ? ["class2"] : []),
    ...(!has("scaling") && hasCounts ? ["scaling"] : []),
  ];
  const isTrMode = /^tr\b/i.test(gsd.text("Vendor_Name")) && /^tr\b/i.test(name);
  const note = [
    `a position of ${8 * width} bits${outputs >= width ? " with a preset" : ""}, by its identifier`,
    ...(alwaysOn.length > 0 ? [`${alwaysOn.join(" and ")} always on, for want of a field`] : []),
    ...(isTrMode ? ["TR's mode, by its name"] : []),
  ];
  findings.splice(row, 0, { item: name, verdict: "recognised", note: note.join("; ") });
  noteOutputs(name, outputs >= width ? outputs - width : outputs, context);
  return { ...layout, alwaysOn, isTrMode };
}

function follower({ name, identifiers }: GsdModule, context: Context): Module {
  const [identifier = 0, ...further] = identifiers;
  const sizes = identifiers.map((each) => sizesOf([each]).inputs);
  noteOutputs(name, sizesOf(identifiers).outputs, context);
  return { name, identifier, further, inputs: furtherInputs(name, sizes, 1, context), parameters: [] };
}

function noteOutputs(name: string, bytes: number, { findings }: Context): void {
  const note = `${plural(bytes, "byte")} with no effect`;
  if (bytes > 0) findings.push({ item: `${name}, outputs`, verdict: "only kept", note });
}

/** Each identifier is one input. The module's name can only tell of the first of these. */
function furtherInputs(name: string, sizes: readonly number[], from: number, context: Context): InputWord[] {
  const { bindings, findings, isLinear } = context;
  const words = wordsOf(name);
  const isMagnet = isLinear && from === 1 && (MAGNET.test(words) || words.includes("position"));
  const named = SPEED.test(words) ? "speed" : isMagnet ? "position" : undefined;
  return sizes
    .filter((size) => size > 0)
    .map((size, i) => {
      const item = `${name}, input ${from + i}`;
      const bound = bindings.targetOf([item], SIGNALS);
      const isNumber = size === 2 || size === 4;
      if (bound && bound !== NONE && !isNumber)
        throw new UsageError(`bind: ${quote(item)} has ${plural(size, "byte")}, expected 2 or 4`);
      const given = bound ?? (i === 0 && isNumber ? named : undefined) ?? NONE;
      const signal = given === NONE ? "zero" : given;
      const meaning = {
        position: isLinear ? "the next magnet's position" : "the position",
        speed: `the speed in ${isLinear ? "mm/s" : "rpm"}, signed`,
      };
      findings.push(
        signal === "zero"
          ? { item, verdict: "not simulated", note: `${plural(size, "byte")} of zeros; see --bind` }
          : { item, verdict: "recognised", note: `${meaning[signal]}, by ${bound ? "--bind" : "its name"}` },
      );
      return { size, signal };
    });
}
