export type CanService = "socketcand" | "slcan";

export interface CanWireSettings {
  /** On the embedded bus, frames last their bits, and the lowest identifier goes first. */
  readonly wireTiming?: boolean;
  /** For an interface. By default the first that loads. */
  readonly canDriver?: "os" | "socketcan";
}
