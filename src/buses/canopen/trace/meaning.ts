import type * as contract from "../../../fieldbus/trace.js";

export type ServiceName =
  | "NMT"
  | "SYNC"
  | "TIME"
  | "EMCY"
  | "PDO"
  | "SDO"
  | "heartbeat"
  | "guard"
  | "boot-up"
  | "LSS"
  | "error"
  | "other";

export interface Meaning extends contract.Meaning {
  readonly service: ServiceName;
  readonly node?: number;
  readonly index?: number;
  readonly subIndex?: number;
  readonly name?: string;
  readonly value?: number | string;
  readonly abortCode?: number;
  readonly errorCode?: number;
  readonly state?: string;
  /** A PDO has the value of each mapped entry here. */
  readonly values?: Readonly<Record<string, number | string>>;
}

export interface Problem extends contract.Problem {
  readonly node?: number;
}

/** Points out something that is wrong. */
export type ReportProblem = (problem: string) => void;
