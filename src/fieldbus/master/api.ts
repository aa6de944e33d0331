/** The library's types for a master, on any bus. */
import type { Value } from "../../base/value.js";

/** A device that has answered. What its bus cannot tell is `null`. */
export interface FoundDevice<Address = number | string> {
  readonly bus: string;
  /** A node-ID, a station name or else a MAC address, a DP address, or a place in the ring. */
  readonly address: Address;
  readonly vendorId: number | null;
  readonly productCode: number | null;
  readonly serial: number | null;
  readonly name: string | null;
}

/** What an encoder said in one cycle. */
export interface Sample {
  /** On the master's clock, which is the simulation's if there is one. */
  readonly timeMs: number;
  /** In steps. */
  readonly position: number;
  /** In rpm, or on a rod in mm/s, with the sign of the count. It is `null` where the size of a step is not known. */
  readonly speed: number | null;
  /** What the device reports, in words. */
  readonly errors: readonly string[];
}

export interface MasterOptions {
  /** Starts without listening first, and so also where another master is at work. */
  readonly force?: boolean;
  /** Allows each answer so many milliseconds more. */
  readonly answerTime?: number;
}

export interface ConnectOptions {
  /** The time between two positions, in milliseconds. */
  readonly cycle?: number;
}

/** An encoder at the other end of a bus. A device that is silent, refuses or answers nonsense rejects with a `BusError`. */
export interface Encoder<Address = number | string> {
  readonly identity: FoundDevice<Address>;
  /** Waits for the next cycle. */
  sample(): Promise<Sample>;
  position(): Promise<number>;
  speed(): Promise<number | null>;
  errors(): Promise<readonly string[]>;
  /** Makes the present position that value, through the bus's handshake. It gives the position that follows. */
  preset(value: number): Promise<number>;
  /** Ends the errors whose cause is gone. It gives the position that follows. */
  acknowledge(): Promise<number>;
  /** `name` is as the command `read` takes it, such as "6001", "65000" or "range". */
  read(name: string): Promise<Value>;
  /** Gives the value that the device has taken. */
  write(name: string, value: Value): Promise<Value>;
  /** Undoes what connecting changed. */
  disconnect(): Promise<void>;
}

export interface BusMaster<Address, Connected extends Encoder<Address>, Options extends ConnectOptions> {
  /** It only reads. */
  scan(): Promise<FoundDevice<Address>[]>;
  /** Without an address it takes the only device that there is. */
  connect(address?: Address, options?: Options): Promise<Connected>;
  /** Disconnects from every device. */
  close(): Promise<void>;
}
