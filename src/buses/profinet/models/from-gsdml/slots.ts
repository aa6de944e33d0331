import { groupBy } from "../../../../base/collections.js";
import { hex } from "../../../../base/hex.js";
import { alternatives, quote } from "../../../../base/text.js";
import type { AccessPointItem, Item } from "../../description/description.js";
import { ACCESS_POINT, type PlacedSubmodule } from "../../stack/application.js";
import type { Arrangement, ModuleKind, Slots } from "../declaration.js";
import { behaviourOf } from "./behaviour.js";
import type { FileModule } from "./modules.js";
import { hasData, lengthsOf, type Role } from "./submodules.js";

export interface AccessPoint {
  readonly module: FileModule;
  readonly item: AccessPointItem;
  /** As the device is delivered, the first is plugged, and those that measure nothing are in their usual slots. */
  readonly usable: readonly (Omit<AccessPointItem["usableModules"][number], "key"> & {
    readonly module: FileModule;
  })[];
}

/** A module in its slot, with its submodules by their subslots. */
interface Occupant {
  readonly slot: number;
  readonly module: FileModule;
  readonly placed: ReadonlyMap<number, Role>;
}

const MOST_NAMED = 8;
const SAME_FILE = "; build the project on the same GSDML";

/** The slots that a file describes. Each takes on the module that a controller expects there, if the file allows it. */
export class FileSlots implements Slots {
  private accessPoint: AccessPoint;
  private occupants: readonly Occupant[] = [];

  /** @param idle It counts while nothing that measures is plugged. */
  constructor(
    private readonly accessPoints: readonly [AccessPoint, ...AccessPoint[]],
    private readonly idle: ModuleKind,
  ) {
    [this.accessPoint] = accessPoints;
  }

  arrange(expected: readonly PlacedSubmodule[]): Arrangement {
    const occupants = this.occupantsFor(expected);
    // A telegram goes before a vendor's own signals, which then show its position.
    const measuring =
      occupants.find(({ placed }) => [...placed.values()].some(isCyclic)) ??
      occupants.find(({ module }) => module.kind);
    this.occupants = occupants.map((each) =>
      each === measuring
        ? each
        : { ...each, placed: new Map([...each.placed].filter(([, role]) => !isCyclic(role))) },
    );
    const seats = this.occupants.flatMap((occupant) =>
      [...occupant.placed].map(([subslot, role]): Arrangement["seats"][number] => ({
        api: role.item.api,
        slot: occupant.slot,
        subslot,
        moduleIdent: occupant.module.item.ident,
        kind: role.item,
        behaviourIn: (module) => behaviourOf(role, module, occupant === measuring),
      })),
    );
    const inModule = seats.filter(({ slot }) => slot === measuring?.slot);
    const { api, slot, subslot } =
      inModule.find((seat) => seat.api === measuring?.module.kind?.api) ?? inModule[0] ?? ACCESS_POINT;
    return {
      kind: measuring?.module.kind ?? this.idle,
      keys: [...(measuring?.placed.values() ?? [])].flatMap(({ own }) => own?.submodule.key ?? []),
      alarmSource: { api, slot, subslot },
      seats,
    };
  }

  adviceOnData(): string {
    const modules = this.accessPoint.usable
      .filter(({ module }) => module.kind)
      .map(({ module }) => module.item);
    return modules.length > 0 ? `plug ${listOf(modules)}, with a submodule that has data` : "plug one";
  }

  adviceOn({ api, slot, subslot, moduleIdent, ident }: PlacedSubmodule): string {
    const { module } = this.occupants.find((each) => each.slot === slot) ?? {};
    if (module?.item.ident !== moduleIdent) {
      const offered = this.offeredIn(slot).map(({ item }) => item);
      return `slot ${slot} takes ${offered.length > 0 ? listOf(offered) : "no module"}${SAME_FILE}`;
    }
    const candidates = module.roles.filter(({ item }) => item.subslots.includes(subslot));
    const same = candidates.find(({ item }) => item.ident === ident);
    if (!same)
      return `subslot ${subslot} takes ${candidates.length > 0 ? listOf(candidates.map(({ item }) => item)) : "no submodule"}${SAME_FILE}`;
    const { item, lack } = same;
    if (lack) return `${lack}; take another submodule, or another model`;
    if (item.api !== api) return `${quote(item.name)} is in API ${hex(item.api, 1)}h${SAME_FILE}`;
    return `${quote(item.name)} has ${lengthsOf(item)}, and may be there once, as the only telegram of the device; change the project`;
  }

  private occupantsFor(expected: readonly PlacedSubmodule[]): Occupant[] {
    const inSlot0 = expected.filter(({ slot }) => slot === ACCESS_POINT.slot);
    const asked = bestFor(
      inSlot0,
      this.accessPoints.map(({ module }) => module),
    );
    this.accessPoint = this.accessPoints.find(({ module }) => module === asked) ?? this.accessPoints[0];
    const { module: head, usable } = this.accessPoint;
    const others = groupBy(
      expected.filter(({ slot }) => slot !== ACCESS_POINT.slot),
      ({ slot }) => slot,
    ).flatMap((inSlot) => {
      const [{ slot }] = inSlot;
      const module = bestFor(inSlot, this.offeredIn(slot));
      return module ? occupant(slot, module, inSlot) : [];
    });
    for (const { module, usualSlots = [] } of expected.length === 0 ? usable : [])
      for (const slot of module.kind ? [] : usualSlots)
        if (others.every((each) => each.slot !== slot)) others.push(occupant(slot, module, []));
    // Unless the controller asks for one that measures, the device keeps the module that it was delivered with.
    const [usual] = usable;
    const free = usual?.slots.find((slot) => others.every((each) => each.slot !== slot));
    if (usual && free !== undefined && !head.kind && others.every(({ module }) => !module.kind))
      others.push(occupant(free, usual.module, []));
    return [
      occupant(ACCESS_POINT.slot, head, asked ? inSlot0 : []),
      ...others.sort((a, b) => a.slot - b.slot),
    ];
  }

  private offeredIn(slot: number): FileModule[] {
    const offers =
      slot === ACCESS_POINT.slot
        ? this.accessPoints
        : this.accessPoint.usable.filter(({ slots }) => slots.includes(slot));
    return offers.map(({ module }) => module);
  }
}

/** Whether the module beneath makes its cyclic data. */
const isCyclic = ({ own }: Role): boolean => own !== undefined && hasData(own.submodule);

function roleFor({ roles }: FileModule, { subslot, ident }: PlacedSubmodule): Role | undefined {
  return roles.find(({ item, lack }) => !lack && item.ident === ident && item.subslots.includes(subslot));
}

/** Modules may share an ident number, and differ only in their submodules. */
function bestFor(
  expected: readonly PlacedSubmodule[],
  offered: readonly FileModule[],
): FileModule | undefined {
  const alike = offered.filter(({ item }) => expected.some(({ moduleIdent }) => moduleIdent === item.ident));
  return alike.find((module) => expected.every((each) => roleFor(module, each))) ?? alike[0];
}

function occupant(slot: number, module: FileModule, expected: readonly PlacedSubmodule[]): Occupant {
  const placed = new Map<number, Role>();
  const place = (subslot: number, role: Role | undefined): void => {
    if (
      role &&
      !role.lack &&
      !placed.has(subslot) &&
      ![...placed.values()].some((other) => excludes(other, role))
    )
      placed.set(subslot, role);
  };
  const having = (presence: string): Role[] => module.roles.filter(({ item }) => item.presence === presence);
  for (const role of having("fixed")) place(role.item.subslots[0], role);
  const fixed = placed.size;
  for (const each of expected) place(each.subslot, roleFor(module, each));
  const chosen = [...placed].slice(fixed);
  if (chosen.every(([, { own }]) => own?.submodule.isAccessory)) {
    for (const [subslot] of chosen) placed.delete(subslot);
    for (const role of having("usual")) place(role.item.subslots[0], role);
    // A file need not propose a telegram, but a device that is delivered has one.
    if (expected.length === 0 && ![...placed.values()].some(({ item }) => hasData(item)))
      for (const role of module.roles.filter(isCyclic).slice(0, 1)) place(role.item.subslots[0], role);
  }
  return { slot, module, placed: new Map([...placed].sort(([a], [b]) => a - b)) };
}

/** The module beneath has each of its submodules once, and one of those that can only be in the same subslot. */
function excludes({ own: a }: Role, { own: b }: Role): boolean {
  if (!a || !b || a.submodule.presence === "fixed") return false;
  const [here, there] = [a.submodule.subslots, b.submodule.subslots];
  return a.submodule === b.submodule || (here.length === 1 && here.join() === there.join());
}

function listOf(items: readonly Item[]): string {
  const labels = items.slice(0, MOST_NAMED).map(({ name, ident }) => `${quote(name)} (${hex(ident, 1)}h)`);
  return alternatives(items.length > MOST_NAMED ? [...labels, "others"] : labels);
}
