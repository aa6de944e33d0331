/** The ModuleDiffBlock lists the submodules that differ or have a fault. The other submodules run all the same. */
import type { ByteReader } from "../../../base/byte-reader.js";
import type { ByteWriter } from "../../../base/byte-writer.js";
import { groupBy } from "../../../base/collections.js";
import { hex } from "../../../base/hex.js";
import { fits, formatPlace, type PlacedSubmodule } from "./application.js";
import { block, BlockType, bodiesOf, RESPONSE, type Block } from "./blocks.js";
import type { Diagnosis } from "./diagnosis.js";

const ModuleState = { missing: 0, wrong: 1, proper: 2, substitute: 3 };
/** These are the format's bit and IdentInfo. */
const SubmoduleState = { proper: 0x8000, substitute: 0x8800, wrong: 0x9000, missing: 0x9800 };
/** This bit of a submodule's state tells the controller to read a diagnosis. */
const FAULT = 0x0040;
/** In a submodule's state: the top bits of IdentInfo say wrong or missing, and those of ARInfo say locked. */
const StateMask = { ident: 0xf800, misfit: 0x7000, locked: 0x0700, pending: 0x0080, maintenance: 0x0038 };

export interface Difference {
  readonly text: string;
  /** It keeps a submodule from running. A diagnosis does not. */
  readonly isMisfit: boolean;
}

export function misfitsAmong(
  expected: readonly PlacedSubmodule[],
  real: readonly PlacedSubmodule[],
): PlacedSubmodule[] {
  return expected.filter((each) => !real.some((other) => fits(each, other)));
}

/** Returns no bytes if every submodule fits and none has a fault. */
export function moduleDifference(
  expected: readonly PlacedSubmodule[],
  real: readonly PlacedSubmodule[],
  diagnosis: Diagnosis,
): Uint8Array {
  const misfits = misfitsAmong(expected, real);
  const differing = expected.filter((each) => misfits.includes(each) || diagnosis.hasFault(each));
  if (differing.length === 0) return new Uint8Array();
  return block(BlockType.expected | RESPONSE, (writer) =>
    writeTree(writer, differing, (inSlot) => {
      const [{ api, slot, moduleIdent }] = inSlot;
      const module = real.find((each) => each.slot === slot);
      const isProper = module?.moduleIdent === moduleIdent && module.api === api;
      writer
        .u32(module?.moduleIdent ?? 0)
        .u16(isProper ? ModuleState.proper : module ? ModuleState.wrong : ModuleState.missing);
      writer.list(module ? inSlot : [], (submodule) => {
        const found = real.find((each) => each.slot === slot && each.subslot === submodule.subslot);
        const state = misfits.includes(submodule) ? SubmoduleState.wrong : SubmoduleState.proper;
        writer
          .u16(submodule.subslot)
          .u32(found?.ident ?? 0)
          .u16(found ? state | (diagnosis.hasFault(found) ? FAULT : 0) : SubmoduleState.missing);
      });
    }),
  );
}

/** Lists APIs, and slots within them. `fill` writes what follows a slot's number. */
function writeTree(
  writer: ByteWriter,
  items: readonly PlacedSubmodule[],
  fill: (inSlot: [PlacedSubmodule, ...PlacedSubmodule[]]) => void,
): void {
  writer.list(
    groupBy(items, ({ api }) => api),
    (inApi) =>
      writer.u32(inApi[0].api).list(
        groupBy(inApi, ({ slot }) => slot),
        (inSlot) => {
          writer.u16(inSlot[0].slot);
          fill(inSlot);
        },
      ),
  );
}

export const misfitsIn = (blocks: readonly Block[]): string[] =>
  differencesIn(blocks).flatMap(({ text, isMisfit }) => (isMisfit ? text : []));

export function differencesIn(blocks: readonly Block[]): Difference[] {
  const inSlot = (body: ByteReader, api: number): Difference[] => {
    const [slot, moduleIdent, state] = [body.u16(), body.u32(), body.u16()];
    const submodules = body.list(() =>
      differenceOf(formatPlace({ api, slot, subslot: body.u16() }), body.u32(), body.u16()),
    );
    const found = `${hex(moduleIdent, 1)}h`;
    if (state === ModuleState.missing) return [misfit(`slot ${slot} is empty`)];
    if (state === ModuleState.wrong) return [misfit(`slot ${slot} has another module, ${found}`)];
    return state === ModuleState.substitute
      ? [remark(`slot ${slot} has a substitute, ${found}`), ...submodules]
      : submodules;
  };
  const inApi = (body: ByteReader, api: number): Difference[] => body.list(() => inSlot(body, api)).flat();
  return bodiesOf(blocks, BlockType.expected | RESPONSE).flatMap((body) =>
    body.list(() => inApi(body, body.u32())).flat(),
  );
}

const misfit = (text: string): Difference => ({ text, isMisfit: true });
const remark = (text: string): Difference => ({ text, isMisfit: false });

function differenceOf(place: string, ident: number, state: number): Difference {
  const found = `${hex(ident, 1)}h`;
  if (state & StateMask.locked) return misfit(`${place} belongs to another controller`);
  if ((state & StateMask.ident) === SubmoduleState.missing) return misfit(`${place} has no submodule`);
  if (state & StateMask.misfit)
    return misfit(
      `${place} does not take the submodule or telegram that was asked for, and has submodule ${found}`,
    );
  const facts = [
    (state & StateMask.ident) === SubmoduleState.substitute && `has a substitute, ${found}`,
    state & FAULT && "has a fault",
    state & StateMask.maintenance && "needs maintenance",
    state & StateMask.pending && "is not ready yet",
  ];
  return remark(`${place} ${facts.filter(Boolean).join(" and ") || "is as expected"}`);
}
