export interface DpWireSettings {
  /** It becomes a link to a pseudo-terminal, which a master opens as its serial port. */
  readonly pty?: string;
}
