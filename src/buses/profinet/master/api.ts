/** The library's types for the IO controller. */
import type { BusMaster, ConnectOptions, Encoder, FoundDevice } from "../../../fieldbus/master/api.js";

export interface ProfinetConnectOptions extends ConnectOptions {
  /** What a device without an IP address is lent, such as "192.168.0.10/24". By default a link-local one. */
  readonly ip?: string;
  /** By default the one that the device has plugged. */
  readonly telegram?: number;
  /** The encoder profile, or TR's own. By default the one that the device has plugged. */
  readonly module?: "encoder" | "tr";
  /** What the start-up changes in the parameter records, by the names of `read`, such as `{ scaling: 1, units: 3600 }`. */
  readonly parameters?: Readonly<Record<string, number | string>>;
}

/** A submodule as the device's GSDML has it. Sizes are in bytes, and by default 0, as is the API. */
export interface IoSubmodule {
  readonly api?: number;
  readonly slot: number;
  readonly subslot: number;
  readonly moduleIdent: number;
  readonly ident: number;
  readonly inputSize?: number;
  readonly outputSize?: number;
  /** They are written during the start-up. Bytes may be given in hexadecimal, here and in `IoDevice`. */
  readonly records?: readonly { readonly index: number; readonly data: Uint8Array | string }[];
}

export interface IoDeviceOptions extends Pick<ProfinetConnectOptions, "cycle" | "ip"> {
  /** Unless they include slot 0, that is expected as the device has it. */
  readonly submodules: readonly IoSubmodule[];
}

export interface IoAlarm {
  /** The alarm type, such as 1 for a diagnosis. */
  readonly type: number;
  readonly api: number;
  readonly slot: number;
  readonly subslot: number;
  /** It begins with the user structure identifier. */
  readonly data: Uint8Array;
}

/** Any IO device in data exchange. Its outputs are zeros until they are set. */
export interface IoDevice {
  readonly identity: FoundDevice<string>;
  /** Waits for the next cycle. `isGood` is the provider's status. */
  inputs(slot: number, subslot: number): Promise<{ data: Uint8Array; isGood: boolean }>;
  /** They go out in every cycle from now on. It ends when they have gone out once. */
  setOutputs(slot: number, subslot: number, data: Uint8Array | string): Promise<void>;
  readRecord(slot: number, subslot: number, index: number): Promise<Uint8Array>;
  writeRecord(slot: number, subslot: number, index: number, data: Uint8Array | string): Promise<void>;
  /** Takes those that have come since the last call, at most the latest 256. Each has been acknowledged. */
  alarms(): IoAlarm[];
  disconnect(): Promise<void>;
}

/** An IO controller. An address is a station name or a MAC address. */
export interface ProfinetMaster extends BusMaster<string, Encoder<string>, ProfinetConnectOptions> {
  /** Stores a station name, and with `ip` an address. `node` and `serial` choose among several devices. */
  assign(
    name: string,
    options?: { readonly node?: string; readonly serial?: number; readonly ip?: string },
  ): Promise<FoundDevice<string>>;
  /** Starts a device that need not be an encoder. */
  open(address: string, options: IoDeviceOptions): Promise<IoDevice>;
}
