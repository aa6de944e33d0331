/** The library's types for PROFIBUS-DP. */
import type {
  CommonFault,
  CommonNameplate,
  CommonStatus,
  Delays,
  FaultLimits,
  InitialMotion,
} from "../../device/api.js";
import type { BusMaster } from "../../fieldbus/master/api.js";
import type { ProfibusConnectOptions, ProfibusEncoder, ProfibusMasterOptions } from "./master/api.js";
import type { SlaveState } from "./stack/protocol.js";
import type { DpWireSettings } from "./wire/settings.js";

export interface ProfibusSettings
  extends
    Pick<
      CommonNameplate,
      "productCode" | "serial" | "length" | "magnets" | "resolution" | "singleTurn" | "revolutions"
    >,
    InitialMotion,
    Delays {
  readonly model: "tr-la-profibus";
  /** By default the address. */
  readonly nodeId?: number;
  /** From 3 to 99. By default the node-ID if that can be one, or else the lowest that is free. */
  readonly address?: number;
  /** The rod's measuring step is in millimetres. */
  readonly step?: 0.01 | 0.005;
  /** Parameters as a master has left them, such as `["offset=100"]`. */
  readonly preload?: readonly string[];
}

/** With a GSD and no model, a neutral encoder of the profile is beneath the file. */
export interface GsdSettings extends Omit<ProfibusSettings, "model"> {
  readonly model?: ProfibusSettings["model"];
  /** The content of a vendor's GSD, or of its zip. Its numbers, modules and parameters take the place of the model's. */
  readonly gsd: Uint8Array | string;
  /** What a field or a further input of that file stands for, such as `["Steps per turn=units"]`. */
  readonly bind?: readonly string[];
}

export type ProfibusFault = (
  | CommonFault
  | { readonly name: "bad-checksum" | "no-answer" }
  | { readonly name: "late-answer"; readonly delayMs: number }
) &
  FaultLimits;

export interface ProfibusStatus extends CommonStatus<ProfibusFault["name"]> {
  readonly bus: "profibus";
  readonly state: SlaveState | "booting";
  readonly address: number;
  /** The master that has locked it. */
  readonly master?: number;
  /** Their names in the GSD. */
  readonly modules: readonly string[];
  readonly parameterFault: boolean;
  readonly configurationFault: boolean;
  /** It is 0 while the watchdog is off. */
  readonly watchdogMs: number;
  readonly synced: boolean;
  readonly frozen: boolean;
  /** What presets have added to every magnet's position. */
  readonly offset: number;
}

export interface ProfibusTypes {
  settings: ProfibusSettings;
  fileSettings: GsdSettings;
  status: ProfibusStatus;
  fault: ProfibusFault;
  /** The bytes on the wire. */
  frame: Uint8Array;
  service: "serial";
  wireSettings: DpWireSettings;
  masterOptions: ProfibusMasterOptions;
  connectOptions: ProfibusConnectOptions;
  encoder: ProfibusEncoder;
  master: BusMaster<number, ProfibusEncoder, ProfibusConnectOptions>;
}
