/** The library's types for INTERBUS-S. */
import type {
  CommonFault,
  CommonNameplate,
  CommonStatus,
  Delays,
  FaultLimits,
  InitialMotion,
} from "../../device/api.js";
import type { BusMaster, ConnectOptions, Encoder, MasterOptions } from "../../fieldbus/master/api.js";

export type InterbusProfile = "k1" | "k2" | "k3" | "tr";

export interface InterbusSettings
  extends Pick<CommonNameplate, "resolution" | "singleTurn" | "revolutions">, InitialMotion, Delays {
  readonly model: "tr-ze-interbus";
  /** The lowest is next to the master. By default the lowest that is free. */
  readonly nodeId?: number;
  /** As the factory has set it. By default K3. */
  readonly profile?: InterbusProfile;
  /** Parameters as a master has left them, such as `["steps=3600"]`. */
  readonly preload?: readonly string[];
}

export type InterbusFault = (CommonFault | { readonly name: "bad-checksum" }) & FaultLimits;

export interface InterbusStatus extends CommonStatus<InterbusFault["name"]> {
  readonly bus: "interbus";
  readonly state: "off" | "booting" | "operation" | "parameters" | "service" | "malfunction";
  readonly profile: InterbusProfile;
  /** In the ring, from 1. */
  readonly place: number;
  /** The place of the first device that breaks the ring. */
  readonly brokenAt?: number;
  /** Its words, in hexadecimal. K1 and K2 have no OUT. */
  readonly in: string;
  readonly out?: string;
}

export interface InterbusMasterOptions extends MasterOptions {
  /** The coupler's Modbus unit ID. By default 1. */
  readonly unitId?: number;
}

export interface InterbusTypes {
  settings: InterbusSettings;
  status: InterbusStatus;
  fault: InterbusFault;
  /** A Modbus TCP request to the ring's master, or its response. */
  frame: Uint8Array;
  service: "modbus";
  wireSettings: object;
  masterOptions: InterbusMasterOptions;
  connectOptions: ConnectOptions;
  encoder: Encoder<number>;
  master: BusMaster<number, Encoder<number>, ConnectOptions>;
}
