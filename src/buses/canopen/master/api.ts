/** The library's types for the CANopen master. */
import type { Value } from "../../../base/value.js";
import type { BusMaster, ConnectOptions, Encoder, FoundDevice } from "../../../fieldbus/master/api.js";

export type NmtCommandName = "start" | "stop" | "pre-operational" | "reset-node" | "reset-communication";
export type HeartbeatState = "boot-up" | "pre-operational" | "operational" | "stopped";

/** An EMCY frame. The code 0 says that an error has ended. */
export interface EmergencyMessage {
  readonly code: number;
  readonly register: number;
  /** Bytes 3 to 7, which the device defines. */
  readonly data: Uint8Array;
}

export interface PdoOptions {
  /** What makes the device send it in each cycle: our SYNC, which is the default, or its own event timer. */
  readonly trigger?: "sync" | "timer";
  /** The TPDO, from 1 to 4. As in CiA 406, the default is 2 for SYNC and 1 for the timer. */
  readonly number?: number;
}

export interface CanopenEncoder extends Encoder<number> {
  nmt(command: NmtCommandName): Promise<void>;
  /** Waits for the next heartbeat. The device must have a producer time in 1017h. */
  heartbeat(): Promise<HeartbeatState>;
  /** The EMCYs that have come since the last call, or since connecting: the latest 256, oldest first. */
  emergencies(): EmergencyMessage[];
  /**
   * Maps objects such as `["6004", "6030:1"]` into a TPDO, and starts the node. If the position is among them, it is
   * no longer polled. `disconnect` or the next call puts the PDO and the NMT state back.
   */
  startPdo(objects: readonly string[], options?: PdoOptions): Promise<void>;
  /** Waits for that PDO, and gives its values in the order of the objects. */
  nextPdo(): Promise<Value[]>;
}

export interface CanopenMaster extends BusMaster<number, CanopenEncoder, ConnectOptions> {
  nmt(command: NmtCommandName, node: number | "all"): Promise<void>;
  /**
   * Gives one device a node-ID by LSS, and stores it. The device is the one with that present `node` or that `serial`.
   * With neither it is one that has no ID, or else the only one on the bus.
   */
  assign(
    nodeId: number,
    device?: { readonly node?: number; readonly serial?: number },
  ): Promise<FoundDevice<number>>;
}
