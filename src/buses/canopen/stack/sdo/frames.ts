/** The layout of SDO frames, for server, client and decoder alike. */
import { byteAt, readUint, writeUint } from "../../../../base/bytes.js";
import { addressOf, indexOf, subIndexOf, type Address } from "../dictionary/address.js";

/** The command specifier is in the top three bits of byte 0. */
export const SPECIFIER = 0xe0;
export const Request = {
  downloadSegment: 0x00,
  download: 0x20,
  upload: 0x40,
  uploadSegment: 0x60,
  abort: 0x80,
  blockUpload: 0xa0,
  blockDownload: 0xc0,
} as const;
export const Response = {
  uploadSegment: 0x00,
  downloadSegment: 0x20,
  upload: 0x40,
  download: 0x60,
  abort: 0x80,
  blockDownload: 0xa0,
  blockUpload: 0xc0,
} as const;

export const SIZE_GIVEN = 0x01;
export const EXPEDITED = 0x02;
export const TOGGLE = 0x10;
export const LAST_SEGMENT = 0x01;
export const SEGMENT_SIZE = 7;
export const EXPEDITED_SIZE = 4;

/** The low bits of byte 0 in a block transfer. */
export const Block = {
  initiate: 0,
  end: 1,
  acknowledge: 2,
  start: 3,
  sizeGiven: 0x02,
  crc: 0x04,
  last: 0x80,
} as const;

export function addressIn(data: Uint8Array): Address {
  return addressOf(readUint(data, 1, 2), byteAt(data, 3));
}

export function addressedFrame(command: number, address: Address, argument = 0): Uint8Array {
  const data = new Uint8Array(8);
  data[0] = command;
  writeUint(data, 1, 2, indexOf(address));
  data[3] = subIndexOf(address);
  writeUint(data, 4, 4, argument);
  return data;
}

export function payloadFrame(command: number, payload: ArrayLike<number> = []): Uint8Array {
  const data = new Uint8Array(8);
  data[0] = command;
  data.set(payload, 1);
  return data;
}

/** The first frame that carries a value: all of it if `expedited`, else its size. */
export function initiateFrame(
  specifier: number,
  address: Address,
  bytes: Uint8Array,
  expedited: boolean,
): Uint8Array {
  if (!expedited) return addressedFrame(specifier | SIZE_GIVEN, address, bytes.length);
  const unused = EXPEDITED_SIZE - bytes.length;
  return addressedFrame(
    specifier | (unused << 2) | EXPEDITED | SIZE_GIVEN,
    address,
    readUint(bytes, 0, bytes.length),
  );
}

export function fitsExpedited(bytes: Uint8Array): boolean {
  return bytes.length > 0 && bytes.length <= EXPEDITED_SIZE;
}

/** `undefined` where the frame leaves the size to the dictionary. */
export function expeditedLength(command: number): number | undefined {
  return command & SIZE_GIVEN ? EXPEDITED_SIZE - ((command >> 2) & 3) : undefined;
}

/** The segment of `bytes` that begins at `offset`. Its specifier is 0 in both directions. */
export function segmentFrame(bytes: Uint8Array, offset: number, toggle: number): Uint8Array {
  const payload = bytes.subarray(offset, offset + SEGMENT_SIZE);
  const last = offset + SEGMENT_SIZE >= bytes.length ? LAST_SEGMENT : 0;
  return payloadFrame(toggle | ((SEGMENT_SIZE - payload.length) << 1) | last, payload);
}

export function segmentLength(command: number): number {
  return SEGMENT_SIZE - ((command >> 1) & 7);
}

export function segmentPayload(data: Uint8Array): Uint8Array {
  return data.subarray(1, 1 + segmentLength(byteAt(data, 0)));
}

/** Whether a request opens a transfer, and so names an entry. */
export function initiates(command: number): boolean {
  const specifier = command & SPECIFIER;
  if (specifier === Request.blockUpload) return (command & 3) === Block.initiate;
  if (specifier === Request.blockDownload) return (command & 1) === Block.initiate;
  return specifier === Request.upload || specifier === Request.download;
}

/** An answer to a request that names an entry names the same one. Any other may be for another master. */
export function mayAnswer(request: Uint8Array, answer: Uint8Array): boolean {
  return !initiates(byteAt(request, 0)) || addressIn(answer) === addressIn(request);
}
