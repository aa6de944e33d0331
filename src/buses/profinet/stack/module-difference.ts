/** Tells a controller where the device is not what it expects. That is no error: the rest of it runs. */
import type { ByteWriter } from "../../../base/byte-writer.js";
import { groupBy } from "../../../base/collections.js";
import { fits, type Fitting, type Place } from "./application.js";
import { block, BlockType, RESPONSE } from "./blocks.js";

const ModuleState = { missing: 0, wrong: 1, proper: 2 };
const SubmoduleState = { wrong: 0x9000, missing: 0x9800 };

export function misfitsAmong(expected: readonly Fitting[], real: readonly Fitting[]): Fitting[] {
  return expected.filter((each) => !real.some((other) => fits(each, other)));
}

/** No bytes where all fits. */
export function moduleDifference(misfits: readonly Fitting[], real: readonly Fitting[]): Uint8Array {
  if (misfits.length === 0) return new Uint8Array();
  return block(BlockType.expected | RESPONSE, (writer) =>
    writeTree(writer, misfits, (inSlot) => {
      const [{ api, slot, moduleIdent }] = inSlot;
      const module = real.find((each) => each.slot === slot);
      const isProper = module?.moduleIdent === moduleIdent && module.api === api;
      writer
        .u32(module?.moduleIdent ?? 0)
        .u16(isProper ? ModuleState.proper : module ? ModuleState.wrong : ModuleState.missing);
      writer.list(module ? inSlot : [], ({ subslot }) => {
        const found = real.find((each) => each.slot === slot && each.subslot === subslot);
        writer
          .u16(subslot)
          .u32(found?.ident ?? 0)
          .u16(found ? SubmoduleState.wrong : SubmoduleState.missing);
      });
    }),
  );
}

/** Many blocks list APIs, and slots within them. `fill` writes what follows a slot's number. */
export function writeTree<Item extends Place>(
  writer: ByteWriter,
  items: readonly Item[],
  fill: (inSlot: [Item, ...Item[]]) => void,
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
