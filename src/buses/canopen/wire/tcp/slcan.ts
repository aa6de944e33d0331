/** The Lawicel serial protocol: `t60124000`, `r7011`, and their 29-bit capitals. */
import { bytesToHex, hexToBytes } from "../../../../base/hex.js";
import { MAX_EXTENDED_ID, type Frame } from "../frame.js";
import { formatId } from "../notation.js";
import { MessageSplitter, PeerError, type ProtocolEnd, type Protocol, type Link } from "./protocol.js";
import { SlcanOpening } from "./slcan-opening.js";

const OK = "\r";
const REFUSED = "\x07";
const LINE_END = new RegExp(`([\r\n${REFUSED}])`);
/** SavvyCAN sets bit 31 of a 29-bit identifier, and the CANdapter writes `x` for `T`. */
const FRAME = /^(?:[tr]([0-7][\dA-Fa-f]{2})|[TRx]([0189][\dA-Fa-f]{7}))([0-8])([\dA-Fa-f]*)$/;
const FRAME_LETTER = /^[tTrRxdDbB]/;
/** Bit rate, filters, time stamps and the like: an adapter's settings, which mean nothing here. */
const SETTING = /^[SsMmZXWUQY][\dA-Fa-f]{1,8}$/;
const ANSWERS = new Map([
  ["V", "V0101\r"],
  ["v", "v0101\r"],
  ["N", "NVENC\r"],
  ["F", "F00\r"],
]);
const TIME_STAMP_DIGITS = 4;

export const slcan: Protocol = { name: "slcan", serve, join };

function serve(link: Link): ProtocolEnd {
  const splitter = new MessageSplitter(/[\r\n]/);
  let mode: "closed" | "open" | "listening" = "closed";
  const refuse = (line: string, cause: string): void => {
    link.write(REFUSED);
    link.report?.(line, cause);
  };
  const handle = (line: string): void => {
    const frame = parse(line, 0);
    // Like most adapters, it does not acknowledge frames: python-can takes each `z` for a read that failed.
    if (frame && mode === "open") return link.deliver(frame);
    if (frame) return refuse(line, "the channel is not open for sending; send O first");
    if (line === "O" || line === "L") {
      mode = line === "O" ? "open" : "listening";
      link.open();
    } else if (line === "C") {
      mode = "closed";
      link.shut();
    } else if (!ANSWERS.has(line) && !SETTING.test(line)) {
      return refuse(line, whyNotServed(line));
    }
    link.write(ANSWERS.get(line) ?? OK);
  };
  return { receive: (text) => splitter.push(text, (line) => line && handle(line)), encode };
}

function join(link: Link, _channel: string, bitRate?: number): ProtocolEnd {
  const splitter = new MessageSplitter(OK);
  const opening = new SlcanOpening(link, bitRate);
  const handle = (line: string): void => {
    const frame = parse(line, 0) ?? parse(line, TIME_STAMP_DIGITS);
    if (frame) link.deliver(frame);
    else if (FRAME_LETTER.test(line)) link.report?.(line, whyNotServed(line));
  };
  const refused = (): void =>
    opening.done
      ? link.report?.(REFUSED, "the adapter refused a frame; is its queue full, or its channel closed?")
      : opening.hear("refused");
  const receive = (text: string): void => {
    // A bare carriage return and a bell are answers, so it matters what ends a line.
    for (const piece of text.split(LINE_END)) {
      if (piece === REFUSED) refused();
      else if (piece === OK && splitter.unfinished === "") opening.hear("accepted");
      splitter.push(LINE_END.test(piece) ? OK : piece, handle);
    }
    if (!opening.done && splitter.unfinished.startsWith("< hi >"))
      throw new PeerError("that is a socketcand server; join it with socketcand://");
    opening.proceed();
  };
  return { receive, tick: () => opening.tick(), encode };
}

function whyNotServed(line: string): string {
  if (/^[dDbB]/.test(line)) return "CAN FD frames are not carried";
  if (line === "P" || line === "A") return "there is no polling; frames come by themselves";
  return FRAME_LETTER.test(line) ? "it is not a well-formed frame" : "it is not an SLCAN command";
}

function parse(line: string, trailingDigits: number): Frame | undefined {
  const [, standardId, extendedId, length, digits = ""] = FRAME.exec(line) ?? [];
  const idDigits = standardId ?? extendedId;
  if (idDigits === undefined) return undefined;
  const id = parseInt(idDigits, 16) & MAX_EXTENDED_ID;
  const header = extendedId ? { id, extended: true } : { id };
  const dataDigits = digits.length - trailingDigits;
  const isWhole = dataDigits === 2 * Number(length);
  // slcanpty writes data bytes even in a remote frame.
  if (line[0] === "r" || line[0] === "R")
    return isWhole || dataDigits === 0
      ? { ...header, data: new Uint8Array(Number(length)), remote: true }
      : undefined;
  return isWhole ? { ...header, data: hexToBytes(digits.slice(0, dataDigits)) } : undefined;
}

function encode(frame: Frame): string {
  if (frame.fd || frame.error) return "";
  const letter = frame.remote ? "r" : "t";
  const data = frame.remote ? "" : bytesToHex(frame.data);
  return `${frame.extended ? letter.toUpperCase() : letter}${formatId(frame)}${frame.data.length}${data}\r`;
}
