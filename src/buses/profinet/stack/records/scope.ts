import { groupBy } from "../../../../base/collections.js";
import type { PlacedSubmodule, Place } from "../application.js";
import { block } from "../blocks.js";

/** The part of the device that a record covers. A field that is left out covers all. */
export type Scope = Partial<Place>;

/** The upper byte of an identification or diagnosis index gives its scope. */
export const Level = { subslot: 0x80, slot: 0xc0, connection: 0xe0, api: 0xf0 };

export function scopeOf(level: number, { api, slot, subslot }: Place): Scope {
  if (level === Level.subslot) return { api, slot, subslot };
  if (level === Level.slot) return { api, slot };
  return level === Level.api ? { api } : {};
}

export const covers = (scope: Scope, place: Place): boolean =>
  (["api", "slot", "subslot"] as const).every((key) => (scope[key] ?? place[key]) === place[key]);

/** Lists submodules by API and slot. As in p-net, an API or a slot in scope is listed even if nothing in it is. */
export function identification(
  type: number,
  submodules: readonly PlacedSubmodule[],
  scope: Scope,
  minorVersion = 0,
): Uint8Array {
  const split = (
    items: readonly PlacedSubmodule[],
    key: keyof Place,
  ): [PlacedSubmodule, ...PlacedSubmodule[]][] =>
    groupBy(
      items.filter((each) => (scope[key] ?? each[key]) === each[key]),
      (each) => each[key],
    );
  return block(
    type,
    (writer) =>
      writer.list(split(submodules, "api"), (inApi) =>
        writer.u32(inApi[0].api).list(split(inApi, "slot"), (inSlot) =>
          writer
            .u16(inSlot[0].slot)
            .u32(inSlot[0].moduleIdent)
            .list(split(inSlot, "subslot"), ([{ subslot, ident }]) => writer.u16(subslot).u32(ident)),
        ),
      ),
    minorVersion,
  );
}
