/** What one rising edge has asked for. */
export interface Request {
  isDone: boolean;
}

/**
 * A bit of the outputs that acts on its rising edge. Outputs that are invalid or blocked count as 0, but that
 * makes no edge: only the controller can take the bit back (TR 8.3.1.8 and 8.3.1.13).
 */
export class Trigger {
  private request: Request | undefined;
  private isHeld = false;

  /** The acknowledge bit is set while the request is done and the trigger is still held. */
  get isAcknowledged(): boolean {
    return this.isHeld && this.request?.isDone === true;
  }

  /** `level` is `undefined` while the outputs are not valid. Returns the request that an edge makes. */
  update(level: boolean | undefined, counts = true): Request | undefined {
    this.isHeld = level === true && counts;
    if (level === false) this.request = undefined;
    return this.isHeld && !this.request ? (this.request = { isDone: false }) : undefined;
  }
}

/** Tests a bit of an output word, which is `undefined` while the outputs are not valid. */
export const levelOf = (word: number | undefined, bit: number): boolean | undefined =>
  word === undefined ? undefined : (word & bit) !== 0;
