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

/** What a frame says. `text` is safe for a terminal; the other fields are for programs. */
export interface Meaning {
  readonly service: ServiceName;
  readonly node?: number;
  readonly text: string;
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

/** Points out something that is wrong. */
export type ReportProblem = (problem: string) => void;
