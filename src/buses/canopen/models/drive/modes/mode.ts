/** The registers from which a mode takes a stream of positions. */
export type PositionSource = "targetPosition" | "interpolationTarget";

/** What a mode is told at each servo cycle, and whenever the master has written something. */
export interface Inputs {
  readonly controlWord: number;
  /** The bits of the control word that have just been set. */
  readonly risen: number;
  readonly halted: boolean;
  /** Which have just been written, if only with the same value. */
  readonly written: Readonly<Record<PositionSource, boolean>>;
}

/** A mode of operation. It is made when it begins to run, and gives the servo its first demand at once. */
export interface Mode {
  update(inputs: Inputs): void;
  /** Its bits of the status word, but for a following error. */
  status(): number;
  /** It has more to do, although the axis and the demand are at rest. */
  readonly isBusy?: boolean;
}
