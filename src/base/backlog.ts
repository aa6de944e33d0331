/** What waits to leave the process. Virtual time waits for it, so that nothing is lost. */
export interface Backlog {
  /** What it still holds, as a share of what it may hold before it loses any. */
  fill(): number;
  /** Makes a peer's frames that are on their way arrive, and returns a count that grows with all that has come. */
  gather?(): number;
}
