import type { ConnectOptions, MasterOptions } from "../../fieldbus/master/api.js";
import type { Master } from "../../fieldbus/master/master.js";
import type { Task } from "../../time/task.js";
import type { Output } from "./output.js";

export interface MasterFlags extends MasterOptions {
  readonly bus?: string;
  readonly bitRate?: number;
  readonly node?: string;
  readonly json?: boolean;
  readonly count?: number;
  readonly serial?: number;
  readonly ip?: string;
  readonly out?: string;
  readonly config?: string;
}

export interface Bench {
  readonly master: Master;
  /** Messages name the bus by this title. */
  readonly title: string;
  readonly options: ConnectOptions;
  readonly description: unknown;
  readonly output: Output;
}

/** What is left to do once the wire is closed. `log` takes a line for stderr. */
export type Sequel = (log: (line: string) => void) => Promise<void>;

/** An action's time on the wire. */
export type Job = (bench: Bench) => Task<Sequel | void>;
