/** The library's types for PROFINET. */
import type {
  CommonFault,
  CommonNameplate,
  CommonStatus,
  Delays,
  FaultLimits,
  InitialMotion,
} from "../../device/api.js";
import type { Encoder, MasterOptions } from "../../fieldbus/master/api.js";
import type { ProfinetConnectOptions, ProfinetMaster } from "./master/api.js";

export interface ProfinetSettings
  extends Omit<CommonNameplate, "hardwareVersion" | "magnets">, InitialMotion, Delays {
  readonly model: "tr-c582-profinet" | "heidenhain-profinet" | "heidenhain-gateway";
  /** Of a linear encoder behind a gateway. By default 31, or as many as its length needs. */
  readonly positionBits?: number;
  /** By default the lowest that is free. */
  readonly nodeId?: number;
  /** What it is called until a tool stores another name. By default it has none. */
  readonly stationName?: string;
  /** The same for its address, such as "192.168.0.10/24". */
  readonly ip?: string;
  /** By default 02:76:65:00:00, and the node-ID. */
  readonly mac?: string;
  /** Other ident numbers for its modules and submodules, such as `["telegram-81=0x181"]`. */
  readonly ident?: readonly string[];
  /** It watches the controller's sign of life, and sends its own, as in isochronous mode. */
  readonly signOfLife?: boolean;
  /** Parameters as a master has left them, such as `["1/2=telegram-83", "scaling=1"]`. */
  readonly preload?: readonly string[];
}

/** With a GSDML and no model, a neutral encoder of the profile is beneath the file. */
export interface GsdmlSettings extends Omit<ProfinetSettings, "model"> {
  readonly model?: ProfinetSettings["model"];
  /** The content of a vendor's GSDML, or of its zip. Its numbers, slots and records take the place of the model's. */
  readonly gsdml: Uint8Array | string;
  /** What a field, a signal or a submodule of that file stands for, such as `["Steps per turn=units"]`. */
  readonly bind?: readonly string[];
}

export type EndatError =
  | "checksum"
  | "no-encoder"
  | "light-source"
  | "amplitude"
  | "position"
  | "overvoltage"
  | "undervoltage"
  | "overcurrent"
  | "battery"
  | "unknown";

export type ProfinetFault = (
  | CommonFault
  | { readonly name: "cable-pulled" | "connection-abort" }
  | { readonly name: "endat-error"; readonly error: EndatError }
  | { readonly name: "cyclic-drop"; readonly every?: number }
) &
  FaultLimits;

export interface ProfinetStatus extends CommonStatus<ProfinetFault["name"]> {
  readonly bus: "profinet";
  readonly state: "off" | "booting" | "no-encoder" | "no-name" | "waiting" | "start-up" | "data-exchange";
  readonly mac: string;
  /** Empty where it has none. */
  readonly stationName: string;
  /** With its prefix. */
  readonly ip?: string;
  readonly connection?: {
    /** Its station name. */
    readonly controller: string;
    readonly updateMs: number;
    readonly watchdogMs: number;
    /** Whether its outputs say RUN. */
    readonly running: boolean;
  };
  /** The names of those outside slot 0. */
  readonly submodules: readonly string[];
  /** The words of the cyclic data, by name, in hexadecimal. Outputs are there while they are valid. */
  readonly signals: Readonly<Record<string, string>>;
  /** Those that stand or wait to be acknowledged, oldest first. */
  readonly errors: readonly string[];
}

export interface ProfinetTypes {
  settings: ProfinetSettings;
  fileSettings: GsdmlSettings;
  status: ProfinetStatus;
  fault: ProfinetFault;
  /** An Ethernet frame, from its destination on and without its checksum. */
  frame: Uint8Array;
  service: "ethernet";
  wireSettings: object;
  masterOptions: MasterOptions;
  connectOptions: ProfinetConnectOptions;
  encoder: Encoder<string>;
  master: ProfinetMaster;
}
