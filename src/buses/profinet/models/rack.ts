import { ByteReader } from "../../../base/byte-reader.js";
import { writeBigEndian } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { alternatives } from "../../../base/text.js";
import { sizeOf } from "../description/description.js";
import {
  ACCESS_POINT,
  type Application,
  type PlacedSubmodule,
  type Identity,
  type Submodule,
} from "../stack/application.js";
import type { Diagnosis } from "../stack/diagnosis.js";
import { misfitsAmong } from "../stack/module-difference.js";
import {
  MODULE_SLOT,
  type Behaviour,
  type Module,
  type ModuleKind,
  type Parts,
  type SubmoduleKind,
} from "./declaration.js";
import { Errors } from "./errors.js";
import { Offset } from "./offset.js";

export interface Plugged extends Submodule {
  readonly kind: SubmoduleKind;
  readonly behaviour: Behaviour;
  /** Holds the latest outputs while they are valid. */
  outputs: Uint8Array | undefined;
}

/**
 * The device's two slots, from power-on until the power goes. The second takes on the module that a controller
 * expects there.
 */
export class Rack implements Application {
  readonly identity: Identity;
  submodules: readonly Plugged[] = [];
  readonly errors: Errors;
  private readonly parts: Parts;
  private readonly modules = new Map<ModuleKind, Module>();
  private kind: ModuleKind;
  private hasData = true;

  constructor(
    parts: Omit<Parts, "errors" | "offset">,
    diagnosis: Diagnosis,
    readonly serial: number,
  ) {
    this.identity = parts.model.identity;
    this.errors = new Errors(diagnosis);
    this.parts = {
      ...parts,
      errors: this.errors,
      offset: new Offset(parts.eeprom, parts.encoder.channels[0]),
    };
    [this.kind] = parts.model.modules;
    this.reset();
  }

  /** Returns the module in slot 1. */
  get module(): Module {
    return this.moduleOf(this.kind);
  }

  plug(expected: readonly PlacedSubmodule[]): void {
    const { accessPoint, modules } = this.parts.model;
    const inSlot = expected.filter(({ slot }) => slot === MODULE_SLOT);
    const kind = modules.find(({ api, ident }) =>
      inSlot.some((each) => each.api === api && each.moduleIdent === ident),
    );
    this.kind = kind ?? modules[0];
    const placed = placeIn(this.kind, kind ? inSlot : []);
    this.submodules = [
      ...[...placeIn(accessPoint, [])].map(([subslot, each]) =>
        plugged(accessPoint, ACCESS_POINT.slot, subslot, each, {}),
      ),
      ...[...placed].map(([subslot, each]) =>
        plugged(this.kind, MODULE_SLOT, subslot, each, this.module.behaviourOf(each)),
      ),
    ];
    this.hasData = expected.some(({ inputSize, outputSize }) => inputSize + outputSize > 0);
    const fits =
      expected.length === 0 || (this.hasData && misfitsAmong(expected, this.submodules).length === 0);
    this.module.plug(
      [...placed.values()].map(({ key }) => key),
      fits,
    );
  }

  /** A project needs a submodule with data in order to start (TR 8.1; Heidenhain, table 5). */
  parameterEnd(): string | undefined {
    const { kind } = this;
    const withData = kind.submodules.filter(({ inputs }) => inputs).map(({ name }) => name);
    if (!this.hasData)
      return `the project has no submodule with data; put ${kind.name} into slot 1, with ${alternatives(withData)}`;
    this.errors.withdraw("parameter");
    this.module.parameterEnd();
    return undefined;
  }

  /** Clears all that was written or latched, as power-on does. */
  reset(): void {
    this.stop();
    this.modules.clear();
    this.errors.reset();
    // The first module counts from now on, even while a controller uses another.
    this.plug([]);
    this.followAlarms();
  }

  stop(): void {
    for (const module of this.modules.values()) module.stop?.();
  }

  /** The encoder's own alarms are causes of errors. */
  followAlarms(): void {
    const { alarms } = this.parts.encoder;
    this.errors.setDetails(this.parts.positionDetails());
    for (const alarm of ["position", "memory"] as const) this.errors.setCause(alarm, alarms.includes(alarm));
  }

  adviceOn({ api, slot, subslot, moduleIdent, ident }: PlacedSubmodule): string {
    const { accessPoint, modules } = this.parts.model;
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

  private moduleOf(kind: ModuleKind): Module {
    const module = this.modules.get(kind) ?? kind.create(this.parts);
    this.modules.set(kind, module);
    return module;
  }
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

function plugged(
  module: Omit<ModuleKind, "create">,
  slot: number,
  subslot: number,
  kind: SubmoduleKind,
  behaviour: Behaviour,
): Plugged {
  const { name, ident, inputs = [], outputs = [] } = kind;
  const outputSizes = outputs.flatMap(({ size }) => (size === 8 ? [4, 4] : size));
  return {
    api: module.api,
    slot,
    subslot,
    moduleIdent: module.ident,
    ident,
    name,
    kind,
    behaviour,
    inputSize: sizeOf(inputs),
    outputSize: sizeOf(outputs),
    outputs: undefined,
    readRecord: (index) => behaviour.readRecord?.(index),
    writeRecord: (...write) => behaviour.writeRecord?.(...write),
    provide(frame, offset) {
      behaviour.inputs?.().forEach((value, i) => {
        const size = inputs[i]?.size ?? 0;
        writeBigEndian(frame, (offset += size) - size, size, value);
      });
      behaviour.sent?.();
      return behaviour.isGood?.() ?? true;
    },
    consume(bytes) {
      const reader = bytes && new ByteReader(bytes);
      this.outputs = bytes;
      behaviour.outputs?.(reader && outputSizes.map((size) => reader.integer(size)));
    },
  };
}
