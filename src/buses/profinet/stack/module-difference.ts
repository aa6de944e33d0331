/** The ModuleDiffBlock lists the submodules that differ or have a fault. The other submodules run all the same. */
import type { ByteWriter } from "../../../base/byte-writer.js";
import { groupBy } from "../../../base/collections.js";
import { fits, type PlacedSubmodule } from "./application.js";
import { block, BlockType, RESPONSE } from "./blocks.js";
import type { Diagnosis } from "./diagnosis.js";

const ModuleState = { missing: 0, wrong: 1, proper: 2 };
const SubmoduleState = { proper: 0x8000, wrong: 0x9000, missing: 0x9800 };
/** This bit of a submodule's state tells the controller to read a diagnosis. */
const FAULT = 0x0040;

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
