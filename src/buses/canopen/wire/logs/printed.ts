/** What python-can prints of a message, in its versions 3 and 4. */
import { SECOND } from "../../../../time/clock.js";
import {
  BUS_ERROR,
  bytesIn,
  fdFlagsOf,
  frameFrom,
  logged,
  requested,
  timeIn,
  wholeIn,
  wordsOf,
} from "./fields.js";
import type { LineContent, TextFormat } from "./format.js";

const MESSAGE =
  /^\s*Timestamp:\s*([\d.,]+)\s+ID:\s*([0-9a-f]{1,8})\s+([SX])\s([A-Z\s]*?)DLC?:\s*(\d+)((?:\s+[0-9a-f]{2}\b)*)\s*(?:'.*'\s*)?(?:Channel:\s*(.{1,64}?)\s*)?$/i;
/** python-can's logger prints these lines before the first frame. */
const GREETING = /^\s*(Connected to |Can Logger |$)/;

function read(line: string): LineContent {
  const [, time, id, form = "", flags = "", code, bytes = "", channel = ""] = MESSAGE.exec(line) ?? [];
  if (id === undefined) return GREETING.test(line) ? "blank" : "unreadable";
  const [stamp, words, length] = [timeIn(time, SECOND), wordsOf(flags), Number(code)];
  if (words.includes("E")) return logged(stamp, channel, BUS_ERROR);
  const [remote, fd] = [words.includes("R"), words.includes("F")];
  const data = remote ? requested(length) : bytesIn(wordsOf(bytes), 0, fd ? length : Math.min(length, 8));
  const kind = {
    extended: form.toUpperCase() === "X",
    remote,
    fd,
    fdFlags: fdFlagsOf(words.includes("BS"), words.includes("EI")),
  };
  return logged(stamp, channel, frameFrom(wholeIn(id, 16), data, kind));
}

export const pythonCanText: TextFormat = {
  name: "python-can text",
  recognises: (line) => MESSAGE.test(line) || line.startsWith("Can Logger (Started"),
  reader: () => ({ read }),
};
