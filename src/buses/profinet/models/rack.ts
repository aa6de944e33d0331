import { ByteReader } from "../../../base/byte-reader.js";
import { writeBigEndian } from "../../../base/bytes.js";
import type { Row } from "../../../device/table.js";
import { sizeOf } from "../description/description.js";
import type { Application, PlacedSubmodule, Identity, Submodule } from "../stack/application.js";
import type { Diagnosis } from "../stack/diagnosis.js";
import { misfitsAmong } from "../stack/module-difference.js";
import type { Behaviour, Module, ModuleKind, Parts, Seat, Slots, SubmoduleKind } from "./declaration.js";
import { Errors } from "./errors.js";
import { Offset } from "./offset.js";
import { OwnSlots } from "./own-slots.js";

export interface Plugged extends Submodule {
  readonly kind: SubmoduleKind;
  readonly behaviour: Behaviour;
  /** Holds the latest outputs while they are valid. */
  outputs: Uint8Array | undefined;
}

/** What is plugged into the device's slots, from power-on until the power goes. */
export class Rack implements Application {
  readonly identity: Identity;
  submodules: readonly Plugged[] = [];
  readonly errors: Errors;
  private readonly parts: Parts;
  private readonly modules = new Map<ModuleKind, Module>();
  private readonly slots: Slots;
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
    this.slots = parts.model.gsdml?.slots() ?? new OwnSlots(parts.model);
    [this.kind] = parts.model.modules;
    this.reset();
  }

  /** Returns the module that measures. */
  get module(): Module {
    return this.moduleOf(this.kind);
  }

  plug(expected: readonly PlacedSubmodule[]): void {
    const { kind, keys, alarmSource, seats } = this.slots.arrange(expected);
    this.kind = kind;
    this.errors.source = alarmSource;
    this.submodules = seats.map((seat) => plugged(seat, seat.behaviourIn(this.module)));
    this.hasData = expected.some(({ inputSize, outputSize }) => inputSize + outputSize > 0);
    const fits =
      expected.length === 0 || (this.hasData && misfitsAmong(expected, this.submodules).length === 0);
    this.module.plug(keys, fits);
  }

  /** A project needs a submodule with data in order to start (TR 8.1; Heidenhain, table 5). */
  parameterEnd(): string | undefined {
    if (!this.hasData) return `the project has no submodule with data; ${this.slots.adviceOnData()}`;
    this.errors.withdraw("parameter");
    this.module.parameterEnd(this.submodules.map(({ behaviour }) => behaviour.flaw?.()).find(Boolean));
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

  adviceOn(expected: PlacedSubmodule): string {
    return this.slots.adviceOn(expected);
  }

  rows(): Row[] {
    return [...this.module.rows(), ...this.submodules.flatMap(({ behaviour }) => behaviour.rows?.() ?? [])];
  }

  private moduleOf(kind: ModuleKind): Module {
    const module = this.modules.get(kind) ?? kind.create(this.parts);
    this.modules.set(kind, module);
    return module;
  }
}

function plugged({ api, slot, subslot, moduleIdent, kind }: Seat, behaviour: Behaviour): Plugged {
  const { name, ident, inputs = [], outputs = [] } = kind;
  const outputSizes = outputs.flatMap(({ size }) => (size === 8 ? [4, 4] : size));
  return {
    api,
    slot,
    subslot,
    moduleIdent,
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
      const reader = bytes && behaviour.outputs && new ByteReader(bytes);
      this.outputs = bytes;
      behaviour.outputs?.(reader && outputSizes.map((size) => reader.integer(size)));
    },
  };
}
