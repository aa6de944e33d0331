/** Output that waits to leave the process. Virtual time waits for it, so that nothing is lost. */
export interface Backlog {
  /** Returns what it holds, as a share of what it can hold without loss. */
  fill(): number;
  /** Hastens the frames that a peer has under way, and returns a count that grows with all that has arrived. */
  gather?(): number;
}
