/** A CAN frame. With no flag set it is a classic data frame with an 11-bit identifier. */
export interface Frame {
  readonly id: number;
  /** In a remote frame only the length counts. */
  readonly data: Uint8Array;
  readonly remote?: boolean;
  /** The identifier has 29 bits. */
  readonly extended?: boolean;
  readonly fd?: boolean;
  /** The digit after `##`, unless it is 0: 1 is the bit rate switch, 2 the error state indicator. */
  readonly fdFlags?: number;
  /** A SocketCAN error frame: `id` holds the error classes. */
  readonly error?: boolean;
}

export const MAX_STANDARD_ID = 0x7ff;
export const MAX_EXTENDED_ID = 0x1fffffff;
export const MAX_CLASSIC_LENGTH = 8;
export const MAX_FD_LENGTH = 64;
export const FD_FLAGS_MASK = 0xf;

/** Only these frames can be CANopen. */
export function isClassic(frame: Frame): boolean {
  return !frame.extended && !frame.fd && !frame.error;
}

export function isValid(frame: Frame): boolean {
  return (
    Number.isInteger(frame.id) &&
    frame.id >= 0 &&
    frame.id <= (frame.extended || frame.error ? MAX_EXTENDED_ID : MAX_STANDARD_ID) &&
    frame.data.length <= (frame.fd ? MAX_FD_LENGTH : MAX_CLASSIC_LENGTH)
  );
}
