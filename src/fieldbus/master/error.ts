/** The other end of a bus has let a master down. The message is one line, and names the device and the cause. */
export class BusError extends Error {
  override readonly name = "BusError";

  /**
   * @param reason `busy` means that another master is at work, or that an address is in use.
   * @param code The bus's own number for a refusal, such as an SDO abort code.
   */
  constructor(
    readonly reason: "silent" | "refused" | "nonsense" | "busy",
    message: string,
    readonly code?: number,
  ) {
    super(message);
  }
}
