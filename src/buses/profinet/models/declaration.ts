/** How a model declares its modules. In this folder, "TR 8.1" and "Heidenhain 8.9" cite the PROFINET manuals. */
import type { Log } from "../../../base/log.js";
import type { EncoderModel } from "../../../device/model.js";
import type { Outputs } from "../../../device/outputs.js";
import type { DescriptionFile, Finished } from "../../../device/device.js";
import type { Row } from "../../../device/table.js";
import type { Encoder } from "../../../encoder/encoder.js";
import type { OperatingTime } from "../../../encoder/operating-time.js";
import type { NonVolatile } from "../../../storage/stored.js";
import type { Clock } from "../../../time/clock.js";
import type { Description, SubmoduleItem } from "../description/description.js";
import type { RecordLayout } from "../description/record.js";
import type { Addressing } from "../stack/addressing.js";
import {
  ACCESS_POINT,
  INTERFACE_SUBSLOT,
  type Identity,
  type Place,
  type PlacedSubmodule,
  type Submodule,
} from "../stack/application.js";
import type { Mac } from "../wire/ethernet.js";
import type { AlarmForm, ErrorName, Errors } from "./errors.js";
import type { Offset } from "./offset.js";
import type { WrittenRecord } from "./written-record.js";

/** `--ident` knows modules and submodules by their keys. */
export interface SubmoduleKind
  extends
    Pick<SubmoduleItem, "key" | "name" | "ident" | "subslots" | "presence">,
    Partial<Pick<SubmoduleItem, "inputs" | "outputs" | "records">> {
  /** It is of use only beside another submodule that is not fixed. */
  readonly isAccessory?: boolean;
}

export interface ModuleKind {
  readonly key: string;
  readonly name: string;
  readonly about: string;
  readonly ident: number;
  readonly api: number;
  readonly submodules: readonly SubmoduleKind[];
  /** Says why it lacks submodules that its kind usually has. */
  readonly limitation?: string;
  /** Lists every alarm by which it may report an error, under any parameters. */
  alarmsFor?(error: ErrorName): readonly AlarmForm[];
  /** The generated reference lists these. */
  readonly pnus?: readonly object[];
  readonly errors?: Readonly<Partial<Record<ErrorName, object>>>;
  create(parts: Parts, adapt?: Adaptation): Module;
}

/** Gives a record the defaults and limits of a vendor's file. */
export type Adaptation = <Key extends string>(layout: RecordLayout<Key>) => RecordLayout<Key>;

export interface ProfinetModel extends EncoderModel {
  readonly identity: Identity;
  readonly vendorName: string;
  readonly family: string;
  /** This is the part of the GSDML's name between the version and the date. */
  readonly fileName: string;
  readonly accessPoint: Omit<ModuleKind, "create">;
  /** Slot 1 takes one of these. The device is delivered with the first. */
  readonly modules: readonly [ModuleKind, ...ModuleKind[]];
  readonly hasPresetInputs: boolean;
  /** It is a gateway, with an EnDat encoder behind it. */
  readonly hasEndat: boolean;
  /** An error sets the device LED's colour, or makes the network LED blink red. */
  readonly errorLeds: Readonly<Partial<Record<ErrorName, "red" | "orange" | "blinking">>>;
  /** A vendor's file whose slots, numbers and records take the place of the model's own. */
  readonly gsdml?: {
    readonly file: DescriptionFile;
    /** What was recognised has our keys in it, by which the master and the decoder know it. */
    readonly description: Description;
    slots(): Slots;
  };
}

/** Decides what is plugged where. */
export interface Slots {
  /** Follows what a controller expects, as far as the device has it. With nothing expected, it is as delivered. */
  arrange(expected: readonly PlacedSubmodule[]): Arrangement;
  /** Says what the device offers in place of a submodule that the latest arrangement lacks. */
  adviceOn(expected: PlacedSubmodule): string;
  /** Says what a project without data should plug. */
  adviceOnData(): string;
}

export interface Arrangement {
  /** The module that measures, and the keys of its submodules that are plugged. */
  readonly kind: ModuleKind;
  readonly keys: readonly string[];
  readonly alarmSource: Place;
  readonly seats: readonly Seat[];
}

/** A submodule at its place. */
export interface Seat extends Place {
  readonly moduleIdent: number;
  readonly kind: SubmoduleKind;
  behaviourIn(module: Module): Behaviour;
}

/** What the modules of a device share, from power-on until the power goes. */
export interface Parts {
  readonly model: ProfinetModel;
  readonly clock: Clock;
  readonly addressing: Pick<Addressing, "name" | "ip">;
  readonly mac: Mac;
  readonly encoder: Encoder;
  readonly eeprom: NonVolatile;
  readonly operatingTime: OperatingTime;
  readonly errors: Errors;
  readonly offset: Offset;
  readonly log: Log;
  /** Returns the extended error types of the present position error. */
  positionDetails(): readonly number[];
  /** Restarts the device as a power cycle does, once the present request is answered. */
  restart(): void;
}

/** What one submodule does. Values come in the order of its signals. */
export interface Behaviour extends Pick<Submodule, "readRecord" | "writeRecord"> {
  inputs?(): readonly (number | bigint)[];
  /** Without this method, the inputs are always good. */
  isGood?(): boolean;
  /** The values are `undefined` while the outputs are not valid. A signal of 64 bits comes as its two halves. */
  outputs?(values: readonly number[] | undefined): void;
  /** Is called after each frame of inputs. */
  sent?(): void;
  /** These two tell of parameters that the module does not know: their values, and what is wrong with them. */
  rows?(): Row[];
  flaw?(): string | undefined;
}

/** A module at work. It lasts until the power goes, while connections come and go. */
export interface Module {
  /** The position is in steps, and may differ from the channel's. */
  readonly position: bigint;
  readonly range: bigint;
  /** Those of the present start-up. */
  readonly records: readonly WrittenRecord<string>[];
  /** In the unit that its parameters choose, for a signal of that many bits. */
  speed(bits: number): number;
  /** Begins a start-up with the submodules of these keys. `fits` is false where the controller expects others. */
  plug(keys: readonly string[], fits: boolean): void;
  behaviourOf(submodule: SubmoduleKind): Behaviour;
  /** A `flaw` that was found outside its own records is a parameter error too. */
  parameterEnd(flaw?: string): void;
  rows(): Row[];
  /** Checks a user's write to one of its rows, and returns the function that carries it out. */
  prepareWrite?(object: string, value: string): (finished: Finished) => void;
  outputs?(): Outputs;
  presetInput?(input: number): void;
  stop?(): void;
}

export const MODULE_SLOT = 1;

export const ACCESS_POINT_MODULE: ProfinetModel["accessPoint"] = {
  key: "access-point",
  name: "Device access point",
  about: "The encoder's Ethernet interface.",
  ident: 1,
  api: 0,
  submodules: ["device", "interface", "port-1", "port-2"].map((key, i) => {
    const subslot = i === 0 ? ACCESS_POINT.subslot : INTERFACE_SUBSLOT + i - 1;
    return { key, name: key.replace("-", " "), ident: subslot, subslots: [subslot], presence: "fixed" };
  }),
};
