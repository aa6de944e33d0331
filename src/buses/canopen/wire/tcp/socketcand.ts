/** The raw mode of socketcand's protocol: `< send 601 2 40 0 >` to the bus, `< frame 581 1.000000 4300 >` from it. */
import { bytesToHex, hexToBytes, isHexBytes } from "../../../../base/hex.js";
import { quote } from "../../../../base/text.js";
import { formatSeconds, SECOND } from "../../../../time/clock.js";
import { isValid, MAX_STANDARD_ID, type Frame } from "../frame.js";
import { formatId } from "../notation.js";
import {
  LONGEST_MESSAGE,
  MessageSplitter,
  PeerError,
  type ProtocolEnd,
  type Protocol,
  type Link,
} from "./protocol.js";

/** python-can compares a whole read with `< ok >`, so a frame right behind it would break the connect. */
const PAUSE_AFTER_OK_MS = 100;
const OTHER_MODES =
  /^((bcm|isotp|control)mode|add|update|delete|(mux)?filter|(un)?subscribe|statistics|isotpconf|sendpdu)$/;
/** These two commands are long by nature. socketcand's own buffer ends here. */
const LONG_COMMAND = { pattern: /^<\s*(sendpdu|muxfilter)\s/, limit: 8290 };
const ERROR_FRAME = /^<\s*error [\dA-F]+ \d+\.\d+[\dA-F ]*>$/i;
const EXTENDED_FLAG = 0x80000000;
const NO_REMOTE_FRAMES = "remote frames are not carried; use SLCAN";
const NOT_A_FRAME = "it is not a well-formed classic frame";
const NOT_A_MESSAGE = "it is not a socketcand message";

interface Message {
  readonly text: string;
  /** `undefined` for text that stands outside the brackets. */
  readonly command?: string;
  readonly args: readonly string[];
}

export const socketcand: Protocol = { name: "socketcand", serve, join };

function serve(link: Link): ProtocolEnd {
  let mode: "no bus" | "opened" | "raw" = "no bus";
  const refuse = ({ text, command }: Message, cause: string): void => {
    // Newer python-can reads every error as an error frame, and stops for good at one without class and time.
    const head = command === "send" && mode === "raw" ? "error 000 0.000000" : "error";
    link.write(`${mode === "raw" ? "\n" : ""}< ${head} ${cause} >`);
    link.report?.(text, cause);
  };
  const obey = (message: Message): void => {
    const { command, args } = message;
    if (command === undefined) return refuse(message, NOT_A_MESSAGE);
    if (command === "echo") return link.write("< echo >");
    if (command === "open") {
      if (args.length !== 1) return refuse(message, "open takes the name of one bus");
      if (mode === "no bus") mode = "opened";
      return link.write("< ok >");
    }
    if (command === "sendrtr") return refuse(message, NO_REMOTE_FRAMES);
    if (command === "send" || command === "rawmode") {
      if (mode === "no bus") return refuse(message, "no bus is open; send open first");
      if (command === "rawmode") return enterRawMode();
      const frame = parseSend(args);
      return typeof frame === "string" ? refuse(message, frame) : link.deliver(frame);
    }
    if (OTHER_MODES.test(command)) return refuse(message, "only rawmode is supported");
    // `< can0 B 250000 ... >` sets the bit timing, which means nothing here.
    if (mode === "no bus" && args[0] === "B") return link.write("< ok >");
    refuse(message, "unknown command");
  };
  const enterRawMode = (): void => {
    mode = "raw";
    link.write("< ok >");
    link.open(PAUSE_AFTER_OK_MS);
  };
  link.write("< hi >");
  return {
    receive: messages(obey),
    // python-can drops the character that follows the last whole frame of a read, so give it one to drop.
    // It stands before a frame and not behind, where python-can would warn of it at every read.
    encode: (frame, time) =>
      carries(frame) ? `\n< frame ${formatId(frame)} ${formatSeconds(time)} ${bytesToHex(frame.data)} >` : "",
  };
}

function join(link: Link, channel: string): ProtocolEnd {
  const begin = (): void => {
    // A server that pauses for python-can holds frames back until its client speaks, which would pass for silence.
    link.write("< echo >");
    link.open();
  };
  const onOk = [() => link.write("< rawmode >"), begin];
  return {
    receive: messages(({ text, command, args }) => {
      if (command === "frame") {
        const frame = frameOf(args[0] ?? "", args.slice(2).join(""));
        const stamp = Math.round(Number(args[1]) * SECOND) || undefined;
        return frame && args.length >= 2 ? link.deliver(frame, stamp) : link.report?.(text, NOT_A_FRAME);
      }
      if (command === "ok") return onOk.shift()?.();
      if (command === "echo" || ERROR_FRAME.test(text)) return;
      if (onOk.length === 0)
        return link.report?.(
          text,
          command === "error" ? "the server refused something" : "it is not a classic frame",
        );
      if (command === "hi") return link.write(`< open ${channel} >`);
      throw new PeerError(
        `the server said ${quote(text)}${command ? "" : "; is a socketcand server there?"}`,
      );
    }),
    encode: (frame) =>
      carries(frame)
        ? `< send ${formatId(frame)} ${frame.data.length} ${bytesToHex(frame.data).replace(/../g, "$& ")}>`
        : "",
  };
}

function carries(frame: Frame): boolean {
  return !frame.remote && !frame.fd && !frame.error;
}

function messages(handle: (message: Message) => void): (text: string) => void {
  const splitter = new MessageSplitter(">", (text) =>
    LONG_COMMAND.pattern.test(text) ? LONG_COMMAND.limit : LONGEST_MESSAGE,
  );
  // Stray text may never be closed by a bracket, so it is handled as soon as it begins, and only then.
  let strayHandled = false;
  const stray = (text: string): void => {
    if (!strayHandled) handle({ text, args: [] });
    strayHandled = true;
  };
  return (chunk) => {
    splitter.push(chunk, (text) => {
      const start = text.lastIndexOf("<");
      if (start !== 0) stray(start < 0 ? `${text}>` : text.slice(0, start));
      strayHandled = false;
      if (start < 0) return;
      const [command = "", ...args] = text
        .slice(start + 1)
        .trim()
        .split(/\s+/);
      handle({ text: `${text.slice(start)} >`, command, args });
    });
    if (/^[^<]/.test(splitter.unfinished)) stray(splitter.unfinished);
  };
}

/** Returns the frame, or why it is none. */
function parseSend([id = "", length = "", ...bytes]: readonly string[]): Frame | string {
  if (!/^0?[0-8]$/.test(length)) return NOT_A_FRAME;
  // This is what python-can makes of a remote frame, but a data frame that was cut short looks the same.
  if (bytes.length === 0 && Number(length) > 0) return `its data is missing, and ${NO_REMOTE_FRAMES}`;
  const data = bytes.map((byte) => unsigned(byte, 8).padStart(2, "0"));
  if (Number(length) !== data.length || data.some((byte) => byte.length > 2)) return NOT_A_FRAME;
  return frameOf(unsigned(id, 32), data.join("")) ?? NOT_A_FRAME;
}

/** SavvyCAN prints bytes and identifiers as signed numbers: E8h is `ffffffffffffffe8` or `-18`, by its Qt. */
function unsigned(digits: string, bits: 8 | 32): string {
  const [, minus, magnitude] = /^(-?)([\da-f]{1,16})$/i.exec(digits) ?? [];
  if (magnitude === undefined || (!minus && magnitude.length !== 8 && magnitude.length !== 16)) return digits;
  const value = minus
    ? -BigInt(`0x${magnitude}`)
    : BigInt.asIntN(4 * magnitude.length, BigInt(`0x${magnitude}`));
  return value < 0 && BigInt.asIntN(bits, value) === value
    ? BigInt.asUintN(bits, value).toString(16)
    : digits;
}

function frameOf(idDigits: string, dataDigits: string): Frame | undefined {
  if (!/^[0-9a-f]{1,8}$/i.test(idDigits) || !isHexBytes(dataDigits)) return undefined;
  // The protocol marks 29 bits by eight digits, but python-can leaves leading zeros out, and SavvyCAN sets bit 31.
  const id = parseInt(idDigits, 16) % EXTENDED_FLAG;
  const data = hexToBytes(dataDigits);
  const frame = idDigits.length === 8 || id > MAX_STANDARD_ID ? { id, data, extended: true } : { id, data };
  return isValid(frame) ? frame : undefined;
}
