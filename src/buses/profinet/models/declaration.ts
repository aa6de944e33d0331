/** How a model declares its modules. In this folder, "TR 8.1" and "Heidenhain 8.9" cite the PROFINET manuals. */
import type { Log } from "../../../base/log.js";
import type { EncoderModel } from "../../../device/model.js";
import type { Outputs } from "../../../device/outputs.js";
import type { Finished } from "../../../device/device.js";
import type { Row } from "../../../device/table.js";
import type { Encoder } from "../../../encoder/encoder.js";
import type { OperatingTime } from "../../../encoder/operating-time.js";
import type { NonVolatile } from "../../../storage/stored.js";
import type { Clock } from "../../../time/clock.js";
import type { SubmoduleItem } from "../description/description.js";
import type { Addressing } from "../stack/addressing.js";
import { ACCESS_POINT, INTERFACE_SUBSLOT, type Identity, type Submodule } from "../stack/application.js";
import type { Mac } from "../wire/ethernet.js";
import type { AlarmForm, ErrorName, Errors } from "./errors.js";
import type { Offset } from "./offset.js";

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
  create(parts: Parts): Module;
}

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
}

/** A module at work. It lasts until the power goes, while connections come and go. */
export interface Module {
  /** The position is in steps, and may differ from the channel's. */
  readonly position: bigint;
  readonly range: bigint;
  /** Begins a start-up with the submodules of these keys. `fits` is false where the controller expects others. */
  plug(keys: readonly string[], fits: boolean): void;
  behaviourOf(submodule: SubmoduleKind): Behaviour;
  parameterEnd(): void;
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
