/** How a model declares its modules. */
import type { Log } from "../../../base/log.js";
import type { EncoderModel } from "../../../device/model.js";
import type { Outputs } from "../../../device/outputs.js";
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
  /** Why it lacks submodules that its kind usually has. */
  readonly limitation?: string;
  /** Every alarm by which it may tell of an error, whatever its parameters. */
  alarmsFor?(error: ErrorName): readonly AlarmForm[];
  /** For the reference. */
  readonly pnus?: readonly object[];
  create(parts: Parts): Module;
}

export interface ProfinetModel extends EncoderModel {
  readonly identity: Identity;
  readonly vendorName: string;
  readonly family: string;
  /** The GSDML's name, between its version and its date. */
  readonly fileName: string;
  readonly accessPoint: Omit<ModuleKind, "create">;
  /** What slot 1 can be. The first is what it is delivered as. */
  readonly modules: readonly [ModuleKind, ...ModuleKind[]];
  readonly hasPresetInputs: boolean;
  /** It is a gateway, with an EnDat encoder behind it. */
  readonly hasEndat: boolean;
  /** How the errors show: as the device LED's colour, or by a network LED that blinks red. */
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
  /** What the position error consists of at present, as extended error types. */
  positionDetails(): readonly number[];
  /** As by the power, once the present request is answered. */
  restart(): void;
}

/** What one submodule does. Values come in the order of its signals. */
export interface Behaviour extends Pick<Submodule, "readRecord" | "writeRecord"> {
  inputs?(): readonly (number | bigint)[];
  /** Whether its inputs are good (default: always). */
  isGood?(): boolean;
  /** `undefined` while the outputs are not valid. A signal of 64 bits comes as its two halves. */
  outputs?(values: readonly number[] | undefined): void;
  /** Its inputs have gone out once more. */
  sent?(): void;
}

/** A module at work. It lasts until the power goes, while connections come and go. */
export interface Module {
  /** In steps. It may differ from what the channel has. */
  readonly position: bigint;
  readonly range: bigint;
  /** A start-up begins, with the submodules of these keys. `fits` is false where the controller expects others. */
  plug(keys: readonly string[], fits: boolean): void;
  behaviourOf(submodule: SubmoduleKind): Behaviour;
  parameterEnd(): void;
  rows(): Row[];
  /** For a user's write of one of its rows. It throws what can be refused beforehand, and returns the write. */
  prepareWrite?(object: string, value: string): () => void;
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
