/** A way out of the process, for which virtual time waits so that nothing is lost. */
export interface Outflow {
  /** What it still holds, as a share of what it may hold before it loses any. */
  fill(): number;
  /** Makes a peer's frames that are on their way arrive, and returns a count that grows with all that has come. */
  gather?(): number;
}

/** What a client may leave unread, beyond the kernel's buffers: about three seconds of a full CAN bus. */
export const MOST_UNSENT_BYTES = 1024 * 1024;
