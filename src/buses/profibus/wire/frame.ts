/** The frames of the fieldbus data link, EN 50170 volume 2. */
import { byteAt } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";

export const Start = { noData: 0x10, variable: 0x68, eightBytes: 0xa2, token: 0xdc, acknowledgement: 0xe5 };
const END = 0x16;
export const BROADCAST = 127;
/** In a function code. */
export const IS_REQUEST = 0x40;
/** In an address: the data begin with a service access point. */
const HAS_SAP = 0x80;
/** What LE counts: both addresses, the function code and the data. */
const Length = { header: 3, least: 4, most: 249 };

export interface Telegram {
  readonly destination: number;
  readonly source: number;
  /** The function code. */
  readonly control: number;
  readonly destinationSap?: number;
  readonly sourceSap?: number;
  readonly data: Uint8Array;
}

export type Frame =
  | ({ readonly kind: "telegram" } & Telegram)
  | { readonly kind: "token"; readonly destination: number; readonly source: number }
  | { readonly kind: "acknowledgement" };

/** What lies at the start of some bytes. A flaw is named only where they are nearly a frame. */
export type Finding =
  | { readonly frame: Frame; readonly size: number }
  | { readonly frame?: undefined; readonly incomplete?: true; readonly flaw?: string };

export const ACKNOWLEDGEMENT = Uint8Array.of(Start.acknowledgement);
const INCOMPLETE: Finding = { incomplete: true };

export function encode({
  destination,
  source,
  control,
  destinationSap,
  sourceSap,
  data,
}: Telegram): Uint8Array {
  const length =
    Length.header + Number(destinationSap !== undefined) + Number(sourceSap !== undefined) + data.length;
  const first = length === Length.header ? 1 : 4;
  const bytes = new Uint8Array(first + length + 2);
  bytes[0] = first === 1 ? Start.noData : Start.variable;
  if (first > 1) {
    bytes[1] = bytes[2] = length;
    bytes[3] = Start.variable;
  }
  let next = first;
  bytes[next++] = destinationSap === undefined ? destination : destination | HAS_SAP;
  bytes[next++] = sourceSap === undefined ? source : source | HAS_SAP;
  bytes[next++] = control;
  if (destinationSap !== undefined) bytes[next++] = destinationSap;
  if (sourceSap !== undefined) bytes[next++] = sourceSap;
  bytes.set(data, next);
  bytes[first + length] = sumOf(bytes, first, length);
  bytes[first + length + 1] = END;
  return bytes;
}

export function frameAt(bytes: Uint8Array, offset = 0): Finding {
  switch (bytes[offset]) {
    case Start.noData:
      return telegramAt(bytes, offset, 1, Length.header);
    case Start.eightBytes:
      return telegramAt(bytes, offset, 1, Length.header + 8);
    case Start.variable: {
      const length = bytes[offset + 1] ?? Length.least;
      const repeats =
        (bytes[offset + 2] ?? length) === length && (bytes[offset + 3] ?? Start.variable) === Start.variable;
      return repeats && length >= Length.least && length <= Length.most
        ? telegramAt(bytes, offset, 4, length)
        : {};
    }
    case Start.token: {
      if (bytes.length < offset + 3) return INCOMPLETE;
      return {
        frame: { kind: "token", destination: byteAt(bytes, offset + 1), source: byteAt(bytes, offset + 2) },
        size: 3,
      };
    }
    case Start.acknowledgement:
      return { frame: { kind: "acknowledgement" }, size: 1 };
    default:
      return {};
  }
}

function telegramAt(bytes: Uint8Array, offset: number, headSize: number, length: number): Finding {
  const [first, end] = [offset + headSize, offset + headSize + length];
  if (bytes.length < end + 2) return INCOMPLETE;
  if (bytes[end + 1] !== END) return {};
  const sum = sumOf(bytes, first, length);
  if (bytes[end] !== sum)
    return { flaw: `its checksum is ${hex(byteAt(bytes, end), 2)}h, expected ${hex(sum, 2)}h` };
  const [destination, source] = [byteAt(bytes, first), byteAt(bytes, first + 1)];
  let next = first + Length.header;
  const destinationSap = destination & HAS_SAP ? bytes[next++] : undefined;
  const sourceSap = source & HAS_SAP ? bytes[next++] : undefined;
  if (next > end) return { flaw: "its addresses announce SAPs that it does not have" };
  const frame: Frame = {
    kind: "telegram",
    destination: destination & ~HAS_SAP,
    source: source & ~HAS_SAP,
    control: byteAt(bytes, first + 2),
    destinationSap,
    sourceSap,
    data: bytes.slice(next, end),
  };
  return { frame, size: headSize + length + 2 };
}

function sumOf(bytes: ArrayLike<number>, first: number, length: number): number {
  let sum = 0;
  for (let i = first; i < first + length; i++) sum += bytes[i] ?? 0;
  return sum & 0xff;
}
