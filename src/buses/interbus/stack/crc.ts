/** The CCITT polynomial 1021h, taken lowest bit first. */
const TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0x8408 : crc >>> 1;
  return crc;
});

/** It is HDLC's CRC, taken over the words with the high byte first. */
export function crcOf(words: Uint16Array): number {
  let crc = 0xffff;
  for (let i = 0; i < words.length; i++) {
    const word = words[i] ?? 0;
    crc = (crc >>> 8) ^ (TABLE[(crc ^ (word >>> 8)) & 0xff] ?? 0);
    crc = (crc >>> 8) ^ (TABLE[(crc ^ word) & 0xff] ?? 0);
  }
  return crc ^ 0xffff;
}
