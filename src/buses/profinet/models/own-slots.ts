import { hex } from "../../../base/hex.js";
import { alternatives } from "../../../base/text.js";
import { sizeOf } from "../description/description.js";
import { ACCESS_POINT, type PlacedSubmodule } from "../stack/application.js";
import {
  MODULE_SLOT,
  type Arrangement,
  type ModuleKind,
  type ProfinetModel,
  type Seat,
  type Slots,
  type SubmoduleKind,
} from "./declaration.js";

/** The two slots of a built-in model. The second takes on the module that a controller expects there. */
export class OwnSlots implements Slots {
  private kind: ModuleKind;

  constructor(private readonly model: ProfinetModel) {
    [this.kind] = model.modules;
  }

  arrange(expected: readonly PlacedSubmodule[]): Arrangement {
    const { accessPoint, modules } = this.model;
    const inSlot = expected.filter(({ slot }) => slot === MODULE_SLOT);
    const asked = modules.find(({ api, ident }) =>
      inSlot.some((each) => each.api === api && each.moduleIdent === ident),
    );
    this.kind = asked ?? modules[0];
    const own = seatsOf(this.kind, MODULE_SLOT, asked ? inSlot : []);
    return {
      kind: this.kind,
      keys: own.map(({ kind }) => kind.key),
      alarmSource: { api: this.kind.api, slot: MODULE_SLOT, subslot: 1 },
      seats: [...seatsOf(accessPoint, ACCESS_POINT.slot, []), ...own],
    };
  }

  adviceOnData(): string {
    const withData = this.kind.submodules.filter(({ inputs }) => inputs).map(({ name }) => name);
    return `put ${this.kind.name} into slot ${MODULE_SLOT}, with ${alternatives(withData)}`;
  }

  adviceOn({ api, slot, subslot, moduleIdent, ident }: PlacedSubmodule): string {
    const { accessPoint, modules } = this.model;
    const remedy = (key: string, number: number): string =>
      `; use the GSDML of vencoder describe, or give the project's numbers, as in --ident ${key}=0x${hex(number, 1)}`;
    const label = ({ name, ident: own }: { name: string; ident: number }): string =>
      `${name} (${hex(own, 1)}h)`;
    const [module, offered] = slot === MODULE_SLOT ? [this.kind, modules] : [accessPoint, [accessPoint]];
    if (slot > MODULE_SLOT)
      return "the device has only slots 0 and 1; take the other modules out of the project";
    if (module.ident !== moduleIdent || module.api !== api) {
      const labels = offered.map((each) => `${label(each)} in API ${hex(each.api, 1)}h`);
      const offer = `slot ${slot} takes ${alternatives(labels)}`;
      const meant = offered.find((each) => each.ident === moduleIdent);
      const inApi = offered.find((each) => each.api === api);
      // No other ident number can correct a wrong API.
      if (!meant && inApi) return offer + remedy(inApi.key, moduleIdent);
      if (meant?.api === api) return `${offer}, but only one at a time; change the project`;
      return `${offer}; the controller asks for API ${hex(api, 1)}h, so make it name API ${hex((meant ?? module).api, 1)}h in its expected submodules and IOCRs`;
    }
    const candidates = module.submodules.filter(({ subslots }) => subslots.includes(subslot));
    const same = candidates.find((each) => each.ident === ident);
    if (same?.isAccessory)
      return `${same.name} may be there once, beside a submodule with data; change the project`;
    if (same)
      return `${same.name} may be there once, with ${sizeOf(same.inputs)} bytes in and ${sizeOf(same.outputs)} out; change the project`;
    if (!candidates[0])
      return `${module.name} has no subslot ${subslot}; take that submodule out of the project`;
    const limitation = module.limitation ? `, as ${module.limitation}` : "";
    return `subslot ${subslot} takes ${alternatives(candidates.map(label))}${limitation}${remedy(candidates[0].key, ident)}`;
  }
}

function seatsOf(
  module: Omit<ModuleKind, "create">,
  slot: number,
  expected: readonly PlacedSubmodule[],
): Seat[] {
  return [...placeIn(module, expected)].map(([subslot, kind]) => ({
    api: module.api,
    slot,
    subslot,
    moduleIdent: module.ident,
    kind,
    behaviourIn: (atWork) => (slot === MODULE_SLOT ? atWork.behaviourOf(kind) : {}),
  }));
}

/** Returns the submodules to plug, sorted by subslot. */
function placeIn(
  { submodules }: Pick<ModuleKind, "submodules">,
  expected: readonly PlacedSubmodule[],
): Map<number, SubmoduleKind> {
  const placed = new Map<number, SubmoduleKind>();
  for (const { subslot, ident } of expected) {
    const kind = submodules.find((each) => each.ident === ident && each.subslots.includes(subslot));
    if (kind && kind.presence !== "fixed" && ![...placed.values()].includes(kind)) placed.set(subslot, kind);
  }
  if ([...placed.values()].every(({ isAccessory }) => isAccessory)) placed.clear();
  const isEmpty = placed.size === 0;
  for (const kind of submodules)
    if (kind.presence === "fixed" || (kind.presence && isEmpty)) placed.set(kind.subslots[0], kind);
  return new Map([...placed].sort(([a], [b]) => a - b));
}
