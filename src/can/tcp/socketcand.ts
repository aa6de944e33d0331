/** The raw mode of socketcand's protocol: `< send 601 2 40 0 >` to the bus, `< frame 581 1.000000 4300 >` from it. */
import { bytesToHex, hexToBytes, isHexBytes } from "../../base/hex.js";
import { quote } from "../../base/text.js";
import { isValid, MAX_STANDARD_ID, type Frame } from "../frame.js";
import { formatId, formatSeconds } from "../notation.js";
import { MessageSplitter, PeerError, type Conversation, type Protocol, type Wire } from "./protocol.js";

/** python-can compares a whole read with `< ok >`, so a frame right behind it would break the connect. */
const PAUSE_AFTER_OK_MS = 100;
const OTHER_COMMANDS = /^(bcmmode|isotpmode|controlmode|add|update|delete|filter|muxfilter|(un)?subscribe)$/;

export const socketcand: Protocol = { name: "socketcand", serve, join };

function serve(wire: Wire): Conversation {
  let opened = false;
  wire.write("< hi >");
  return {
    receive: messages((command, args) => {
      if (command === "echo") return wire.write("< echo >");
      if (command === "open" && args.length === 1) {
        opened = true;
        return wire.write("< ok >");
      }
      if (opened && command === "send") return wire.deliver(parseSend(args));
      if (opened && command === "rawmode") {
        wire.write("< ok >");
        return wire.open(PAUSE_AFTER_OK_MS);
      }
      if (OTHER_COMMANDS.test(command)) return wire.write("< error only rawmode is supported >");
      throw new PeerError(`unexpected command ${quote(command)}`);
    }),
    // python-can drops the character that follows the last whole frame of a read, so give it one to drop.
    // It stands before a frame and not behind, where python-can would warn of it at every read.
    encode: (frame, time) =>
      carries(frame) ? `\n< frame ${formatId(frame)} ${formatSeconds(time)} ${bytesToHex(frame.data)} >` : "",
  };
}

function join(wire: Wire, channel: string): Conversation {
  const onOk = [() => wire.write("< rawmode >"), () => wire.open()];
  return {
    receive: messages((command, args) => {
      if (command === "frame") wire.deliver(parseReceived(args));
      else if (command === "hi") wire.write(`< open ${channel} >`);
      else if (command === "ok") onOk.shift()?.();
      // Once in raw mode, `error` reports an error frame and is no refusal.
      else if (onOk.length > 0) throw new PeerError(`the server said ${quote([command, ...args].join(" "))}`);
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

function messages(handle: (command: string, args: string[]) => void): (text: string) => void {
  const splitter = new MessageSplitter(">");
  const requireBracket = (message: string): void => {
    if (!message.startsWith("<")) throw new PeerError(`not a socketcand message: ${quote(message)}`);
  };
  return (text) => {
    splitter.push(text, (message) => {
      requireBracket(message);
      const [command = "", ...args] = message.slice(1).trim().split(/\s+/);
      handle(command, args);
    });
    if (splitter.unfinished) requireBracket(splitter.unfinished);
  };
}

function parseSend(args: string[]): Frame {
  const [id = "", length = "", ...bytes] = args;
  const data = bytes.map((byte) => byte.padStart(2, "0")).join("");
  const consistent =
    /^0?[0-8]$/.test(length) && Number(length) === bytes.length && data.length === 2 * bytes.length;
  return checkedFrame(id, consistent ? data : undefined, args);
}

function parseReceived(args: string[]): Frame {
  return checkedFrame(args[0] ?? "", args.slice(2).join(""), args);
}

function checkedFrame(idDigits: string, data: string | undefined, args: string[]): Frame {
  if (/^[0-9a-f]{1,8}$/i.test(idDigits) && data !== undefined && isHexBytes(data)) {
    const id = parseInt(idDigits, 16);
    // The protocol marks 29 bits by eight digits, but python-can leaves leading zeros out.
    const extended = idDigits.length === 8 || id > MAX_STANDARD_ID;
    const frame = extended ? { id, data: hexToBytes(data), extended } : { id, data: hexToBytes(data) };
    if (isValid(frame)) return frame;
  }
  throw new PeerError(`not a frame: ${quote(args.join(" "))}`);
}
