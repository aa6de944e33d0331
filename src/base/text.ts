const LONGEST_QUOTE = 60;

/** Escapes what a terminal would act on or hide: control characters and changes of writing direction. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\uFFFE\uFFFF]/gu, (character) => {
    const code = character.codePointAt(0) ?? 0;
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u{${code.toString(16)}}`;
  });
}

/** A user's text, safe and short enough to stand in a message. */
export function quote(text: string): string {
  return `"${printable(shortened(text))}"`;
}

export function shortened(text: string, longest = LONGEST_QUOTE): string {
  return text.length > longest ? `${text.slice(0, longest)}...` : text;
}

/** Joins words as in "a, b or c". */
export function alternatives(choices: Iterable<string | number>): string {
  const words = [...choices].map(String);
  const last = words.pop() ?? "";
  return words.length > 0 ? `${words.join(", ")} or ${last}` : last;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** `forMs` becomes `for-ms`. */
export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** A text without its letter case, its accents and its punctuation. */
export function wordsOf(text: string): string {
  return text
    .toLowerCase()
    .replaceAll("ß", "ss")
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

/** A script cannot put a space into a name, so a hyphen or an underscore may stand for it. */
export function isSameName(one: string, other: string): boolean {
  const keyOf = (name: string): string => name.toLowerCase().replace(/[ -]/g, "_");
  return keyOf(one) === keyOf(other);
}

/** Two returns come from a file that was converted to Windows line ends twice. */
export const LINE_END = /\r{0,2}\n|\r/;

export function splitLines(text: string): string[] {
  return text.split(LINE_END);
}

/** Recognises UTF-16 by its byte-order mark or, without one, by the zero half of its ASCII characters. */
export function detectUtf16(start: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [first, second] = start;
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

/** A text file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252. */
export function decodeText(content: Uint8Array | string): string {
  const text = typeof content === "string" ? content : decodeBytes(content);
  // Marks also turn up mid-file when files are joined, and DOS tools end a file with Ctrl-Z.
  const unmarked = text.replaceAll("\uFEFF", "");
  return unmarked.endsWith("\x1a") ? unmarked.slice(0, -1) : unmarked;
}

/**
 * Accents in Windows-1252 are hardly ever valid UTF-8, so a stray byte among valid characters does not change
 * the guess.
 */
export function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "windows-1252" {
  return detectUtf16(bytes) ?? (isMostlyBroken(new TextDecoder().decode(bytes)) ? "windows-1252" : "utf-8");
}

function decodeBytes(bytes: Uint8Array): string {
  const utf16 = detectUtf16(bytes);
  const text = new TextDecoder(utf16 ?? "utf-8").decode(bytes);
  if (utf16 || !isMostlyBroken(text)) return text;
  // Without `stream`, some Node releases take a Latin-1 short cut that garbles 80h to 9Fh.
  return new TextDecoder("windows-1252").decode(bytes, { stream: true });
}

function isMostlyBroken(utf8: string): boolean {
  if (!utf8.includes("\uFFFD")) return false;
  let validOverBroken = 0;
  for (const [character] of utf8.matchAll(/[^\p{ASCII}]/gu))
    validOverBroken += character === "\uFFFD" ? -1 : 1;
  return validOverBroken < 0;
}

/** A string with one character for each byte, which holds text of any encoding without loss. */
export function toByteString(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("latin1");
}

/** A text that is not a byte string is encoded as UTF-8. */
export function fromByteString(text: string): Uint8Array {
  return new Uint8Array(Buffer.from(text, /[\u0100-\uFFFF]/.test(text) ? "utf8" : "latin1"));
}

/** The text that a byte string stands for: UTF-8 if it can be, and else Latin-1. */
export function readableText(byteString: string): string {
  const text = Buffer.from(fromByteString(byteString)).toString("utf8");
  return text.includes("\uFFFD") ? byteString : text;
}
