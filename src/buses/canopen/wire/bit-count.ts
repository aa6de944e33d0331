/** How long a frame occupies a CAN bus, by ISO 11898-1. */
import type { Frame } from "./frame.js";

/** The CRC's delimiter, the acknowledgement, the end of the frame, and the intermission. None of it is stuffed. */
const TRAILER_BITS = 1 + 2 + 7 + 3;
const CRC_POLYNOMIAL = 0x4599;

/** A run of like bits, as the latest bit × 8 + their number. Above bit 4 stands the number of stuff bits so far. */
const NO_RUN = 8;
const STUFFED = 16;

function stuff(state: number, bits: number, count: number): number {
  for (let i = count - 1; i >= 0; i--) {
    const bit = ((bits >> i) & 1) * 8;
    state = (state & 8) === bit ? state + 1 : (state & ~15) + bit + 1;
    if ((state & 7) === 5) state = (state & ~15) + STUFFED + (bit ^ 8) + 1;
  }
  return state;
}

function divide(crc: number, bits: number, count: number): number {
  for (let i = count - 1; i >= 0; i--)
    crc = ((crc << 1) & 0x7fff) ^ (((crc >> 14) ^ (bits >> i)) & 1 ? CRC_POLYNOMIAL : 0);
  return crc;
}

// A byte at a time: this runs for every frame of a bus, and of a trace.
const STUFFING = Uint8Array.from({ length: 16 * 256 }, (_, i) => stuff(i >> 8, i & 0xff, 8));
const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => divide(0, byte, 8));

const stuffByte = (state: number, byte: number): number =>
  (state & ~15) + (STUFFING[((state & 15) << 8) | byte] ?? 0);
const divideByte = (crc: number, byte: number): number =>
  ((crc << 8) & 0x7fff) ^ (CRC_TABLE[((crc >> 7) ^ byte) & 0xff] ?? 0);

/** Exact for a classic frame. An FD frame is counted at one rate and with the most stuff bits, and an error frame not at all. */
export function bitsOf({ id, data, extended, remote, fd, error }: Frame): number {
  if (error) return 0;
  if (fd)
    return (
      Math.ceil((((extended ? 41 : 22) + 8 * data.length) * 5) / 4) +
      (data.length > 16 ? 32 : 27) +
      TRAILER_BITS
    );
  const control = (remote ? 0x40 : 0) | data.length;
  // The header is cut so that whole bytes follow its first bits. SRR and IDE are recessive in an extended frame.
  const lead = id >> (extended ? 23 : 9);
  const leadBits = extended ? 7 : 3;
  const bytes = extended ? 4 : 2;
  const header = extended
    ? (((id >> 18) & 0x1f) << 27) | (3 << 25) | ((id & 0x3ffff) << 7) | control
    : (id << 7) | control;
  const length = remote ? 0 : data.length;
  let state = stuff(NO_RUN, lead, leadBits);
  let crc = CRC_TABLE[lead] ?? 0;
  for (let i = -bytes; i < length; i++) {
    const byte = i < 0 ? (header >> (-8 * (i + 1))) & 0xff : (data[i] ?? 0);
    state = stuffByte(state, byte);
    crc = divideByte(crc, byte);
  }
  const stuffBits = stuff(stuffByte(state, crc >> 7), crc, 7) >> 4;
  return leadBits + 8 * (bytes + length) + 15 + stuffBits + TRAILER_BITS;
}

/** Without stuff bits, it is the least that the frame can take. */
export function unstuffedBitsOf({ data, extended, remote, error }: Frame): number {
  return error ? 0 : (extended ? 54 : 34) + (remote ? 0 : 8 * data.length) + TRAILER_BITS;
}
