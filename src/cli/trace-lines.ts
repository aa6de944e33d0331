/** The lines that `decode` prints. */
import { printable } from "../base/text.js";
import type { Origin } from "../capture/finder.js";
import { describeMeaning, describeProblem, type Meaning, type Problem } from "../fieldbus/trace.js";
import { formatSeconds, SECOND } from "../time/clock.js";

/** CAN's lines name no bus. */
type Where = Origin & { readonly bus?: string };

export interface Format {
  /** In bytes. A longer one of a bus other than CAN is shown by its size. */
  readonly longestFrame: number;
  frame(where: Where, frame: string, meaning: Meaning): string;
  problem(where: Where, problem: Problem & { readonly dropped?: number }): string;
}

const prefix = ({ time, channel }: Where): string =>
  `${time === undefined ? "" : `${formatSeconds(time)}  `}${channel && `${printable(channel)}  `}`;
export const TEXT: Format = {
  longestFrame: 10,
  frame: (where, frame, meaning) => `${prefix(where)}${frame.padEnd(20)}  ${describeMeaning(meaning)}\n`,
  problem: (where, problem) => `${prefix(where)}${"!! problem".padEnd(20)}  ${describeProblem(problem)}\n`,
};

/** JSON lets DEL and the C1 controls through, and a terminal acts on some of them. */
export const jsonLine = ({ time, bus, channel }: Where, fields: object): string =>
  `${JSON.stringify({ time: time === undefined ? undefined : time / SECOND, bus, channel, ...fields }).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
export const JSON_LINES: Format = {
  longestFrame: Infinity,
  frame: (where, frame, meaning) => jsonLine(where, { frame, ...meaning }),
  problem: jsonLine,
};
