/** The library's types for CANopen. */
import type { CommonFault, CommonStatus, Delays, FaultLimits, InitialMotion, Led } from "../../device/api.js";
import type { ConnectOptions, MasterOptions } from "../../fieldbus/master/api.js";
import type { CanopenEncoder, CanopenMaster } from "./master/api.js";
import type { DriveFaultName, DriveStatus } from "./models/drive/api.js";
import type { DRIVE_MODEL, ModelName, Nameplate } from "./models/nameplate.js";
import type { NmtState } from "./stack/protocol.js";
import type { Frame } from "./wire/frame.js";
import type { CanService, CanWireSettings } from "./wire/settings.js";

/** What an encoder is. */
export interface DeviceSettings extends Nameplate {
  /** By default `tr-c582`. */
  readonly model?: ModelName;
  /** The content of an EDS or a DCF, in place of `model`. */
  readonly eds?: Uint8Array | string;
  /** Objects that show others, or the node-ID, such as `["2000=6004", "3000=node-id"]`. */
  readonly bind?: readonly string[];
}

/** What an encoder is, and how it starts. */
export interface NodeSettings extends DeviceSettings, InitialMotion, Delays {
  /** By default a DCF's, or else the lowest that is free. */
  readonly nodeId?: number | "unconfigured";
  /** In kbit/s. By default the bus's, or else 250. */
  readonly nodeBitRate?: number;
  /** Objects to write and save before the first boot-up, such as `["6200=100", "1800:2=254"]`. */
  readonly set?: readonly string[];
  /** It enters OPERATIONAL at each power-on, with no master. */
  readonly operational?: boolean;
}

/** Something that can be made to go wrong. `object` is an index or an entry, such as "6004" or "1800:5". */
export type Fault = (
  | CommonFault
  /** `data` is up to five bytes in hexadecimal. */
  | { readonly name: "emcy"; readonly code: number; readonly register?: number; readonly data?: string }
  | { readonly name: "bus-off" | "controller-errors" | "no-heartbeat" | "double-boot-up" | "guard-toggle" }
  | { readonly name: "sdo-abort"; readonly code: number; readonly object?: string }
  | { readonly name: "sdo-silent"; readonly object?: string }
  | { readonly name: "sdo-delay" | "pdo-delay"; readonly delayMs: number }
  | { readonly name: "sdo-toggle" | "pdo-stale" }
  | { readonly name: "pdo-drop"; readonly every?: number }
  | { readonly name: "pdo-length"; readonly bytes: number }
) &
  FaultLimits;

export type FaultName = Fault["name"];

export interface NodeStatus extends CommonStatus<FaultName, Led["colour"]> {
  readonly nmt: NmtState;
  readonly lss: "waiting" | "configuration";
  /** In kbit/s. */
  readonly bitRate: number;
  /** Both rates in kbit/s, while the node has power and is deaf and mute because they differ. */
  readonly bitRateMismatch?: { readonly node: number; readonly bus: number };
  /** The EMCY codes of the errors that stand. */
  readonly errors: readonly number[];
  readonly errorRegister: number;
  /** With wire timing: the share of the last second in which the bus was busy, in per cent. */
  readonly busLoad?: number;
}

export interface CanopenTypes {
  settings: NodeSettings;
  status: NodeStatus;
  fault: Fault;
  frame: Frame;
  service: CanService;
  wireSettings: CanWireSettings;
  masterOptions: MasterOptions;
  connectOptions: ConnectOptions;
  encoder: CanopenEncoder;
  master: CanopenMaster;
}

type OfEncodersAlone = "eds" | "options" | "singleTurn" | "revolutions" | "length" | "magnets";

export interface DriveSettings extends Omit<NodeSettings, "model" | OfEncodersAlone> {
  readonly model: typeof DRIVE_MODEL;
}

export type DriveFault = Fault | ({ readonly name: DriveFaultName } & FaultLimits);

/** Its `position` is that of 6064h. */
export interface DriveNodeStatus extends Omit<NodeStatus, "faults"> {
  readonly drive: DriveStatus;
  readonly faults: readonly DriveFault["name"][];
}

/** Programs may count on knowing every model and fault of `CanopenTypes`, so the drive has types of its own. */
export interface DriveTypes extends Omit<CanopenTypes, "settings" | "status" | "fault"> {
  settings: DriveSettings;
  status: DriveNodeStatus;
  fault: DriveFault;
}
