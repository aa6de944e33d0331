/** The tables of python-can and of SavvyCAN, also after a spreadsheet has saved them with quotes or semicolons. */
import { SECOND, type Micros } from "../../../../time/clock.js";
import { MAX_FD_LENGTH } from "../frame.js";
import { BUS_ERROR, bytesIn, frameFrom, logged, requested, timeIn, wholeIn } from "./fields.js";
import type { LineContent, TextFormat } from "./format.js";

const BASE64 = Uint8Array.from({ length: 128 }, (_, code) =>
  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/".indexOf(String.fromCharCode(code)),
);

/** `rows` is given the header's names, and returns what reads a row. */
function table(
  name: string,
  header: RegExp,
  rows: (names: string[]) => (cells: string[]) => LineContent,
): TextFormat {
  const recognises = (line: string): boolean => header.test(line.replace(/["\s]/g, "").replace(/[;,]/g, ""));
  return {
    name,
    recognises,
    reader() {
      let [separator, read]: [string, ReturnType<typeof rows> | undefined] = [",", undefined];
      const cellsOf = (line: string): string[] =>
        line.includes('"') || line.includes(" ") ? unquoted(line, separator) : line.split(separator);
      return {
        read(line) {
          const content = read?.(cellsOf(line)) ?? "unreadable";
          if (content !== "unreadable") return content;
          if (!recognises(line)) return /^[\s,;"]*$/.test(line) ? "blank" : content;
          separator = /[,;\t]/.exec(line)?.[0] ?? ",";
          read = rows(cellsOf(line.toLowerCase()));
          return "blank";
        },
      };
    },
  };
}

/** A separator between quotes belongs to its cell. */
function unquoted(line: string, separator: string): string[] {
  const parts = line.replaceAll(" ", "").split('"');
  return parts
    .map((part, i) => (i % 2 ? part : part.replaceAll(separator, "\n")))
    .join("")
    .split("\n");
}

export const pythonCanCsv = table(
  "python-can CSV",
  /^timestamparbitration_idextendedremoteerrordlcdata/i,
  () => (cells) => {
    const [time, id = "", extended, remote, error, code, encoded = ""] = cells;
    const [stamp, length] = [timeIn(time, SECOND), wholeIn(code, 10)];
    if (error === "1") return logged(stamp, "", BUS_ERROR);
    const data = remote === "1" ? requested(length) : fromBase64(encoded, length);
    // It does not say which frames are FD, so only a long one shows it.
    return logged(
      stamp,
      "",
      frameFrom(hexIn(id), data, { extended: extended === "1", remote: remote === "1", fd: length > 8 }),
    );
  },
);

export const savvyCanCsv = table("SavvyCAN CSV", /^timestampidextended(dir)?bus(len|length)/i, (names) => {
  const bus = names.indexOf("bus");
  /** Its clock may begin below 0. */
  let lead: Micros | undefined;
  return (cells) => {
    const [stamp, length] = [timeIn(ungrouped(cells[0] ?? ""), 1), wholeIn(cells[bus + 1], 10)];
    if (Number.isNaN(stamp) || !/^(true|false|[01])$/i.test(cells[2] ?? "")) return "unreadable";
    lead ??= Math.max(0, -stamp);
    const kind = { extended: /^(true|1)$/i.test(cells[2] ?? ""), fd: length > 8 };
    // A spreadsheet drops leading zeros, and then a last byte of one digit is whole.
    if (cells[1]?.length !== 8) cells.push("");
    return logged(
      stamp + lead,
      cells[bus] ?? "",
      frameFrom(hexIn(cells[1] ?? ""), bytesIn(cells, bus + 2, length), kind),
    );
  };
});

/** SavvyCAN writes whole microseconds, so a mark before three digits is a spreadsheet's grouping. */
function ungrouped(stamp: string): string {
  return /^-?\d{1,3}([.,'\s]\d{3})+$/.test(stamp) ? stamp.replace(/[.,'\s]/g, "") : stamp;
}

function hexIn(text: string): number {
  return wholeIn(text[1] === "x" || text[1] === "X" ? text.slice(2) : text, 16);
}

/** `undefined` unless it holds that many bytes. Buffer's own is several times slower for so few, and skips what it cannot read. */
function fromBase64(text: string, length: number): Uint8Array | undefined {
  if (!(length <= MAX_FD_LENGTH) || text.length !== 4 * Math.ceil(length / 3)) return undefined;
  const data = new Uint8Array(length);
  for (let i = 0, done = 0, bits = 0, count = 0; done < length; i++) {
    const digit = BASE64[text.charCodeAt(i)] ?? 0xff;
    if (digit > 63) return undefined;
    bits = (bits << 6) | digit;
    if ((count += 6) >= 8) data[done++] = bits >> (count -= 8);
  }
  return data;
}
