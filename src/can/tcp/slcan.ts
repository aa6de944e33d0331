/** The Lawicel serial protocol: `t60124000`, `r7011`, and their 29-bit capitals. */
import { bytesToHex, hexToBytes } from "../../base/hex.js";
import { quote } from "../../base/text.js";
import type { Frame } from "../frame.js";
import { formatId, frameOf } from "../notation.js";
import { MessageSplitter, PeerError, type Conversation, type Protocol, type Wire } from "./protocol.js";

const OK = "\r";
const REFUSED = "\x07";
const FRAME = /^(?:[tr]([0-7][\dA-Fa-f]{2})|[TR]([01][\dA-Fa-f]{7}))([0-8])([\dA-Fa-f]*)$/;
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

function serve(wire: Wire): Conversation {
  const splitter = new MessageSplitter(/[\r\n]/);
  let mode: "closed" | "open" | "listening" = "closed";
  const handle = (line: string): void => {
    const frame = parse(line, 0);
    // Like most adapters, it does not acknowledge frames: python-can takes each `z` for a read that failed.
    if (frame) return mode === "open" ? wire.deliver(frame) : wire.write(REFUSED);
    if (line === "O" || line === "L") {
      mode = line === "O" ? "open" : "listening";
      wire.open();
    } else if (line === "C") {
      mode = "closed";
      wire.shut();
    } else if (!ANSWERS.has(line) && !SETTING.test(line)) {
      throw new PeerError(`not an SLCAN command: ${quote(line)}`);
    }
    wire.write(ANSWERS.get(line) ?? OK);
  };
  return { receive: (text) => splitter.push(text, (line) => line && handle(line)), encode };
}

function join(wire: Wire): Conversation {
  const splitter = new MessageSplitter(new RegExp(`[\r\n${REFUSED}]`));
  wire.write("O\r");
  const handle = (line: string): void => {
    wire.open(); // Any answer will do: an adapter that was open already refuses the command.
    if (!/^[trTR]/.test(line)) return;
    const frame = parse(line, 0) ?? parse(line, TIME_STAMP_DIGITS);
    if (!frame) throw new PeerError(`not a frame: ${quote(line)}`);
    wire.deliver(frame);
  };
  return { receive: (text) => splitter.push(text, handle), encode };
}

function parse(line: string, trailingDigits: number): Frame | undefined {
  const [, standardId, extendedId, length, digits = ""] = FRAME.exec(line) ?? [];
  const id = standardId ?? extendedId;
  const remote = line[0] === "r" || line[0] === "R";
  const dataDigits = remote ? 0 : 2 * Number(length);
  if (id === undefined || digits.length !== dataDigits + trailingDigits) return undefined;
  return remote
    ? frameOf(id, new Uint8Array(Number(length)), "remote")
    : frameOf(id, hexToBytes(digits.slice(0, dataDigits)));
}

function encode(frame: Frame): string {
  if (frame.fd || frame.error) return "";
  const letter = frame.remote ? "r" : "t";
  const data = frame.remote ? "" : bytesToHex(frame.data);
  return `${frame.extended ? letter.toUpperCase() : letter}${formatId(frame)}${frame.data.length}${data}\r`;
}
