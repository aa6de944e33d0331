/** Finds out which submodule of the model beneath a submodule of the file is. */
import { hex } from "../../../../base/hex.js";
import { alternatives, quote } from "../../../../base/text.js";
import { NONE } from "../../../../device/bindings.js";
import { sizeOf, type ModuleItem, type SubmoduleItem } from "../../description/description.js";
import { PROFILE_ID } from "../../description/profidrive.js";
import type { ModuleKind, ProfinetModel, SubmoduleKind } from "../declaration.js";
import type { Context } from "./fields.js";
import { plain, SUBMODULES, textsOf } from "./wording.js";

const QUANTITIES = ["position", "speed"] as const;
export type Quantity = (typeof QUANTITIES)[number];

export interface Role {
  readonly item: SubmoduleItem;
  /** What it is in the model beneath. */
  readonly own?: { readonly module: ModuleKind; readonly submodule: SubmoduleKind };
  /** What each input of a vendor's own submodule gives. */
  readonly quantities?: readonly (Quantity | undefined)[];
  /** Why the device does not take it. */
  readonly lack?: string;
}

type Sized = Pick<SubmoduleKind, "inputs" | "outputs">;
type Own = NonNullable<Role["own"]>;

export const hasData = ({ inputs, outputs }: Sized): boolean => sizeOf(inputs) + sizeOf(outputs) > 0;
export const lengthsOf = ({ inputs, outputs }: Sized): string =>
  `${sizeOf(inputs)} bytes in and ${sizeOf(outputs)} out`;
const haveSameLengths = (a: Sized, b: Sized): boolean => lengthsOf(a) === lengthsOf(b);

/** The telegrams that some model has. A device that lacks one of them refuses it, as a real one does. */
const TELEGRAM_NUMBERS = [81, 82, 83, 84, 86, 87, 88, 89, 59000, 59001];

export function rolesIn({ submodules }: ModuleItem, model: ProfinetModel, context: Context): Role[] {
  const offered = model.modules.flatMap((module) =>
    module.submodules.map((submodule) => ({ module, submodule })),
  );
  const isOfProfile = submodules.some(({ api }) => api === PROFILE_ID);
  const byText = (item: SubmoduleItem): Own | undefined =>
    offered.find(
      ({ submodule }) =>
        !isOfProfile &&
        haveSameLengths(submodule, item) &&
        textsOf(item).some((text) => SUBMODULES[submodule.key]?.test(plain(text))),
    );
  // A lone word such as "status" does not make a module TR's.
  const makers = submodules.map(byText).find((own) => own?.submodule.presence === "usual")?.module;
  return submodules.map((item) => {
    const found = (own: Own, sign: string): Role => {
      context.findings.push({
        item: labelOf(item),
        verdict: "recognised",
        note: `${own.submodule.key}, by ${sign}`,
      });
      return { item, own };
    };
    const fitting = offered.filter(({ submodule }) => haveSameLengths(submodule, item));
    const keys = fitting.map(({ submodule }) => submodule.key);
    const given = context.bindings.targetOf([...textsOf(item), item.key], keys);
    const withKey = (key: string | undefined): Own | undefined =>
      fitting.find(({ submodule }) => submodule.key === key);
    const bound = withKey(given);
    if (bound) return found(bound, "--bind");
    if (given === NONE) return vendorsOwn(item, context, "");
    const named = makers && byText(item);
    if (named) return found(named, "its text and lengths");
    if (item.api !== PROFILE_ID) return vendorsOwn(item, context, "");
    const access = withKey("parameter-access");
    if (access) return found(access, "its API, as it has no data");
    const numbers = numbersOf(item);
    for (const [number, sign] of numbers) {
      const telegram = withKey(`telegram-${number}`);
      if (telegram) return found(telegram, `the number in its ${sign} and its lengths`);
    }
    const [missing] =
      numbers.find(([number]) => !offered.some(({ submodule }) => submodule.key === `telegram-${number}`)) ??
      [];
    if (missing === undefined)
      return vendorsOwn(
        item,
        context,
        keys.length > 0 ? `; its lengths are those of ${alternatives(keys)}` : "",
      );
    const limitation = model.modules[0].limitation;
    const lack = `${model.name} has no telegram ${missing}${limitation ? `, as ${limitation}` : ""}`;
    context.findings.push({ item: labelOf(item), verdict: "not simulated", note: lack });
    return { item, lack };
  });
}

/** A name that says "telegram" settles the number. An ident may have it in its low bits, or as its hexadecimal digits. */
function numbersOf(item: SubmoduleItem): (readonly [number, "name" | "ident"])[] {
  const texts = textsOf(item).map(plain);
  const [said] = texts.flatMap((text) => /\b(?:telegram+|tel|tlg) ?(\d+)/.exec(text)?.[1] ?? []);
  const inName = said === undefined ? texts.flatMap((text) => text.match(/\d+/g) ?? []) : [said];
  const { ident } = item;
  const inIdent = said === undefined ? [ident % 0x1_0000, hex(ident % 0x100, 2), ident % 0x100] : [];
  return [
    ...inName.map((number) => [Number(number), "name"] as const),
    ...inIdent.map((number) => [Number(number), "ident"] as const),
  ].filter(([number]) => TELEGRAM_NUMBERS.includes(number));
}

function vendorsOwn(item: SubmoduleItem, { bindings, findings }: Context, hint: string): Role {
  const quantities = item.inputs.map((signal) => {
    const given = bindings.targetOf(textsOf(signal), signal.size <= 8 ? QUANTITIES : []);
    const quantity = QUANTITIES.find((each) => each === given);
    const label = `input ${quote(signal.name)} of ${quote(item.name)}`;
    findings.push(
      quantity
        ? { item: label, verdict: "recognised", note: `${quantity}, by --bind` }
        : {
            item: label,
            verdict: "not simulated",
            note: `it is 0${hint}; see --bind, and --model for a maker's own profile`,
          },
    );
    return quantity;
  });
  if (item.outputs.length > 0)
    findings.push({
      item: `outputs of ${quote(item.name)}`,
      verdict: "not simulated",
      note: "they have no effect",
    });
  return { item, quantities };
}

const labelOf = ({ name }: SubmoduleItem): string => `submodule ${quote(name)}`;
