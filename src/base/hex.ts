const BYTE_DIGITS = Array.from({ length: 256 }, (_, byte) => hex(byte, 2));
const LONGEST_FRAME = 64;

export function hex(value: number | bigint, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

export function bytesToHex(bytes: Uint8Array): string {
  // The loop is quicker for a frame, but would hold up the bus for a second with a firmware image.
  if (bytes.length > LONGEST_FRAME) return Buffer.from(bytes).toString("hex").toUpperCase();
  let text = "";
  for (const byte of bytes) text += BYTE_DIGITS[byte];
  return text;
}

export function isHexBytes(text: string): boolean {
  return text.length % 2 === 0 && !/[^0-9a-f]/i.test(text);
}

/** The caller has checked the text with `isHexBytes` or an equal pattern. */
export function hexToBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length >> 1);
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = (digitValue(text.charCodeAt(2 * i)) << 4) | digitValue(text.charCodeAt(2 * i + 1));
  }
  return bytes;
}

function digitValue(charCode: number): number {
  return (charCode & 0xf) + (charCode > 0x39 ? 9 : 0);
}
