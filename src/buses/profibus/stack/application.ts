/** What a slave needs of the device behind it. The checks throw a `CheckFault`, and then change nothing. */
export interface Application {
  readonly ident: number;
  /** The upper bits of Set_Prm's byte 8 that it takes. */
  readonly statusBits?: number;
  /** A master in the state Clear may send it no outputs, which then count as 0. */
  readonly isFailSafe?: boolean;
  /** It is not 0 while the extended diagnosis reports an error, even one that leaves the inputs valid. */
  readonly alarms?: number;
  /** The identifiers of the last good Chk_Cfg, or those that it is delivered with. */
  readonly configuration: Uint8Array;
  /** While it lasts the inputs are worth nothing, and the master is told to read the diagnosis. */
  readonly failing: boolean;
  /** Takes the whole of Set_Prm, as manuals count its bytes from the first. */
  setParameters(data: Uint8Array): void;
  /** Checks the identifiers against the parameters, and takes them. */
  setConfiguration(identifiers: Uint8Array): void;
  inputs(): Uint8Array;
  setOutputs(outputs: Uint8Array): void;
  /** What follows the six standard bytes. */
  extendedDiagnosis(): Uint8Array;
}
