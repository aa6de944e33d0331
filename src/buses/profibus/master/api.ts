/** The library's types for the DP master. */
import type { ConnectOptions, Encoder, MasterOptions } from "../../../fieldbus/master/api.js";

export interface ProfibusMasterOptions extends MasterOptions {
  /** From 0 to 125. By default 1, or another that is free. */
  readonly masterAddress?: number;
}

export interface ProfibusConnectOptions extends ConnectOptions {
  /** For Set_Prm, by the names that `read` takes, such as `{ scaling: 1, range: 4000 }`. They end with the connection. */
  readonly parameters?: Readonly<Record<string, number | string>>;
}

export interface ProfibusEncoder extends Encoder<number> {
  /** Waits for the next cycle, and gives the positions of all magnets, in their order from the rod's head. */
  positions(): Promise<readonly number[]>;
}
