/** Chooses the submodules to connect with. Unless the user asks for others, they are those that the device has plugged. */
import { at, UsageError } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { parseChoice } from "../../../../base/parse.js";
import { unlessRefused } from "../../../../fieldbus/master/error.js";
import type { Task } from "../../../../time/task.js";
import type { ProfinetConnectOptions } from "../api.js";
import {
  sizeOf,
  type Description,
  type ModuleItem,
  type SubmoduleItem,
} from "../../description/description.js";
import { Pnu } from "../../description/encoder-profile.js";
import { PROFILE_ID } from "../../description/profidrive.js";
import { signalsOf, TELEGRAMS } from "../../description/telegrams.js";
import type { PlacedSubmodule } from "../../stack/application.js";
import type { RealSubmodule } from "../controller/records.js";
import type { Session } from "../controller/session.js";
import { PnuClient } from "./pnu-client.js";

const USUAL_SLOT = 1;
const Subslot = { parameterAccess: 1, telegram: 2 };
const TR_KEYS = ["tr-options", "tr-position", "tr-velocity", "tr-preset", "tr-status"];

type Item = Pick<SubmoduleItem, "key" | "ident" | "inputs" | "outputs" | "records">;
export interface Plugged extends PlacedSubmodule {
  readonly item: Item;
}

export interface Plugging {
  readonly accessPoint: readonly PlacedSubmodule[];
  readonly profile: "encoder" | "tr";
  /** In the encoder profile: the parameter access point, and the telegram. */
  readonly submodules: readonly Plugged[];
  /** Whether the device has this module plugged, so that its records can be read. */
  readonly isAsFound: boolean;
}

const STANDARD_TELEGRAMS: readonly Item[] = Object.values(TELEGRAMS).map((telegram) => ({
  key: `telegram-${telegram.number}`,
  ident: telegram.number,
  records: [],
  ...signalsOf(telegram),
}));
const BARE_ACCESS_POINT: Item = {
  key: "parameter-access",
  ident: 0xffff,
  inputs: [],
  outputs: [],
  records: [],
};

export const telegramNumberOf = ({ key }: Item): number => Number(key.replace("telegram-", ""));

export function* choosePlugging(
  session: Session,
  description: Description | undefined,
  options: ProfinetConnectOptions,
): Task<Plugging> {
  const real = yield* session.realSubmodules();
  const described = description?.accessPoints[0];
  const inSlot0 = real.filter(({ slot }) => slot === 0);
  const accessPoint =
    inSlot0.length > 0 || !described
      ? inSlot0.map((each) => ({ ...each, inputSize: 0, outputSize: 0 }))
      : described.submodules.map((item) =>
          plugged({ api: item.api, slot: 0, moduleIdent: described.ident }, item.subslots[0], item),
        );
  const tr = description?.modules.find(({ key }) => key === "tr-profile");
  const foundTr = real.filter(
    ({ api, slot, moduleIdent }) => api === 0 && slot > 0 && moduleIdent === tr?.ident,
  );
  const profile = options.module ?? (foundTr.length > 0 && options.telegram === undefined ? "tr" : "encoder");
  if (profile === "encoder")
    return { accessPoint, profile, ...(yield* encoderProfile(session, real, description, options)) };
  if (!tr) throw new UsageError("module: this device has no TR profile");
  if (options.telegram !== undefined)
    throw new UsageError("TR's profile has no telegrams; leave out telegram");
  return {
    accessPoint,
    profile,
    submodules: trProfile(tr, slotOf(tr, description), foundTr, options.module !== undefined),
    isAsFound: foundTr.length > 0,
  };
}

function* encoderProfile(
  session: Session,
  real: readonly RealSubmodule[],
  description: Description | undefined,
  options: ProfinetConnectOptions,
): Task<Pick<Plugging, "submodules" | "isAsFound">> {
  const step = session.step("identification");
  // The parameter access point comes before the telegram, in whichever slot and subslots a vendor has them.
  const [access, found] = real
    .filter(({ api, slot }) => api === PROFILE_ID && slot > 0)
    .sort((a, b) => a.slot - b.slot || a.subslot - b.subslot);
  const ofProfile =
    description?.modules.filter(({ submodules }) => submodules.some(({ api }) => api === PROFILE_ID)) ?? [];
  const described = ofProfile.find(({ ident }) => ident === access?.moduleIdent) ?? ofProfile[0];
  const other = access ? undefined : real.find(({ slot }) => slot > 0);
  const isAskedFor = options.module !== undefined || options.telegram !== undefined;
  const module =
    access ??
    (described && (!other || isAskedFor)
      ? { api: PROFILE_ID, slot: slotOf(described, description), moduleIdent: described.ident }
      : undefined);
  if (!module) {
    const instead = other ? `, but module ${hex(other.moduleIdent, 1)}h in slot ${other.slot}` : "";
    throw step.error(
      "refused",
      `it has no module of the encoder profile plugged${instead}; ${described ? "give --module or --ident" : "if it is an encoder, give --model"}`,
    );
  }
  const own = described?.submodules.filter(({ key }) => /^telegram-\d+$/.test(key)) ?? [];
  // A nameplate other than the described one has other telegrams, so the standard's are known too.
  const known = [...own, ...STANDARD_TELEGRAMS.filter(({ key }) => !own.some((each) => each.key === key))];
  const accessItem = described?.submodules.find(({ presence }) => presence === "fixed") ?? BARE_ACCESS_POINT;
  const accessPlace = plugged(module, access?.subslot ?? Subslot.parameterAccess, accessItem, access?.ident);
  const foundNumber = found && (yield* numberOf(session, found, known));
  const numbers = known.map(telegramNumberOf).sort((a, b) => a - b);
  const number =
    options.telegram === undefined
      ? (foundNumber ?? telegramNumberOf(known[0] ?? BARE_ACCESS_POINT))
      : at("telegram", () => parseChoice(options.telegram, numbers));
  const item = known.find((each) => telegramNumberOf(each) === number);
  if (!item)
    throw step.error(
      "refused",
      `it has telegram ${number}, which is unknown; choose another with --telegram`,
    );
  const subslot = own.find((each) => each === item)?.subslots[0] ?? Subslot.telegram;
  const telegram = plugged(module, subslot, item, number === foundNumber ? found?.ident : undefined);
  return { submodules: [accessPlace, telegram], isAsFound: access !== undefined };
}

/** A vendor may number a telegram's submodule as it likes. PNU 922 then tells which it is. */
function* numberOf(session: Session, found: RealSubmodule, known: readonly Item[]): Task<number> {
  const item = known.find(({ ident }) => ident === found.ident);
  if (item) return telegramNumberOf(item);
  const place = { ...found, subslot: Subslot.parameterAccess };
  const answer = yield* unlessRefused(
    session.access((records) => new PnuClient(session, records, place).read(Pnu.telegram)),
  );
  return Number(answer?.value.values[0] ?? found.ident);
}

/** The position is always there. With `isComplete`, so are speed, preset and status. */
function trProfile(
  module: ModuleItem,
  usualSlot: number,
  found: readonly RealSubmodule[],
  isComplete: boolean,
): Plugged[] {
  const place = { api: 0, slot: found[0]?.slot ?? usualSlot, moduleIdent: module.ident };
  const submodules = found.flatMap(({ subslot, ident }) =>
    module.submodules.filter((item) => item.ident === ident).map((item) => plugged(place, subslot, item)),
  );
  for (const item of module.submodules.filter(({ key }) =>
    TR_KEYS.slice(0, isComplete ? undefined : 2).includes(key),
  )) {
    const free = item.subslots.find((subslot) => submodules.every((each) => each.subslot !== subslot));
    if (free !== undefined && submodules.every((each) => each.item !== item))
      submodules.push(plugged(place, free, item));
  }
  return submodules;
}

function slotOf({ key }: ModuleItem, description: Description | undefined): number {
  return description?.accessPoints[0].usableModules.find((each) => each.key === key)?.slots[0] ?? USUAL_SLOT;
}

function plugged(
  { api, slot, moduleIdent }: Pick<PlacedSubmodule, "api" | "slot" | "moduleIdent">,
  subslot: number,
  item: Item,
  ident = item.ident,
): Plugged {
  return {
    api,
    slot,
    subslot,
    moduleIdent,
    ident,
    inputSize: sizeOf(item.inputs),
    outputSize: sizeOf(item.outputs),
    item,
  };
}
