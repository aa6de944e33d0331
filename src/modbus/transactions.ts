/** Tells requests from responses in the ADUs of any number of clients, which carry no sign of their direction. */
import { byteAt, pieces, readBigEndian, sameBytes } from "../base/bytes.js";
import { SECOND, type Micros } from "../time/clock.js";
import { EXCEPTION, FunctionCode, HEADER_SIZE, LENGTH_END, transactionOf } from "./protocol.js";

const MOST_OPEN = 256;
const LONGEST_WAIT = 10 * SECOND;
/** The function code, an address, and a count or a value. */
const SHORT_PDU = 5;

export interface Span {
  readonly address: number;
  readonly count: number;
}

export interface Request {
  readonly pdu: Uint8Array;
  /** Both are missing if the function is not about registers, or the request does not fit it. */
  readonly read?: Span;
  readonly write?: Span & { readonly words: readonly number[] };
}

export type Message =
  | { readonly kind: "noise" }
  | { readonly kind: "request"; readonly request: Request }
  | {
      readonly kind: "response";
      readonly pdu: Uint8Array;
      /** It is missing if none that is open fits, or if different ones do. */
      readonly request: Request | undefined;
      readonly isAmbiguous: boolean;
    };

interface Open {
  /** The transaction, the unit and the function. */
  readonly key: number;
  readonly request: Request;
  readonly time: Micros | undefined;
}

export const wordsOf = (bytes: Uint8Array): number[] =>
  bytes.length > 0 ? pieces(bytes, 2).map((word) => readBigEndian(word)) : [];

export class Transactions {
  private open: Open[] = [];

  constructor(private readonly onUnanswered: (request: Request) => void) {}

  hear(adu: Uint8Array, time: Micros | undefined): Message {
    const pdu = adu.subarray(HEADER_SIZE);
    // The protocol is 0, so with the length it reads as the length.
    if (pdu.length === 0 || readBigEndian(adu, 2, 4) !== adu.length - LENGTH_END) return { kind: "noise" };
    while (time !== undefined && time - (this.open[0]?.time ?? time) > LONGEST_WAIT) this.dropOldest();
    const key =
      transactionOf(adu) * 0x10000 + byteAt(adu, LENGTH_END) * 0x100 + (byteAt(pdu, 0) & ~EXCEPTION);
    const fitting = this.open.filter((open) => open.key === key && answers(pdu, open.request));
    const [first] = fitting;
    if (first) {
      // Each client counts its transactions by itself, so two may use one number at one time.
      const isAmbiguous = fitting.some(({ request }) => !sameBytes(request.pdu, first.request.pdu));
      this.open = this.open.filter((open) => (isAmbiguous ? !fitting.includes(open) : open !== first));
      return { kind: "response", pdu, request: isAmbiguous ? undefined : first.request, isAmbiguous };
    }
    const request = readRequest(pdu.slice());
    if (!request.read && !request.write && isShapedAsResponse(pdu))
      return { kind: "response", pdu, request: undefined, isAmbiguous: false };
    if (this.open.push({ key, request, time }) > MOST_OPEN) this.dropOldest();
    return { kind: "request", request };
  }

  forget(): void {
    this.open = [];
  }

  finish(): void {
    while (this.open.length > 0) this.dropOldest();
  }

  private dropOldest(): void {
    const oldest = this.open.shift();
    if (oldest) this.onUnanswered(oldest.request);
  }
}

function readRequest(pdu: Uint8Array): Request {
  const spanAt = (offset: number): Span => ({
    address: readBigEndian(pdu, offset, 2),
    count: readBigEndian(pdu, offset + 2, 2),
  });
  const writeAt = (offset: number): Request["write"] => {
    const [span, data] = [spanAt(offset), pdu.subarray(offset + 5)];
    const fits = data.length === 2 * span.count && data.length === pdu[offset + 4];
    return fits ? { ...span, words: wordsOf(data) } : undefined;
  };
  switch (pdu[0]) {
    case FunctionCode.readHolding:
    case FunctionCode.readInput:
      return { pdu, read: pdu.length === SHORT_PDU ? spanAt(1) : undefined };
    case FunctionCode.writeOne:
      return pdu.length === SHORT_PDU
        ? { pdu, write: { ...spanAt(1), count: 1, words: wordsOf(pdu.subarray(3)) } }
        : { pdu };
    case FunctionCode.writeMany:
      return { pdu, write: writeAt(1) };
    case FunctionCode.writeAndRead: {
      const write = writeAt(5);
      return { pdu, write, read: write && spanAt(1) };
    }
    default:
      return { pdu };
  }
}

const hasWords = (pdu: Uint8Array): boolean => pdu[1] === pdu.length - 2 && pdu.length % 2 === 0;

/** Under any other function, whatever follows a request is taken for its response. */
function answers(pdu: Uint8Array, { read, write, pdu: asked }: Request): boolean {
  if (byteAt(pdu, 0) & EXCEPTION) return true;
  if (read) return hasWords(pdu) && pdu[1] === 2 * read.count;
  if (write) return sameBytes(pdu, asked.subarray(0, SHORT_PDU));
  return !Object.values(FunctionCode).includes(byteAt(pdu, 0));
}

function isShapedAsResponse(pdu: Uint8Array): boolean {
  const code = byteAt(pdu, 0);
  if (code & EXCEPTION) return true;
  if (code === FunctionCode.writeMany) return pdu.length === SHORT_PDU;
  return code !== FunctionCode.writeOne && Object.values(FunctionCode).includes(code) && hasWords(pdu);
}
