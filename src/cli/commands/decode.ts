import { once } from "node:events";
import { printable } from "../../base/text.js";
import { CandumpReader, type LoggedFrame } from "../../can/candump.js";
import { formatFrame, formatSeconds } from "../../can/notation.js";
import { Decoder, describeMeaning, describeProblem, type Problem } from "../../scripts/trace/decoder.js";
import type { Meaning } from "../../scripts/trace/meaning.js";
import { SECOND } from "../../time/clock.js";
import { linesOf, UnreadableLines } from "../logs.js";
import { planOne } from "../plan.js";
import { vocabularyFor } from "../vocabulary.js";

/** candump listens to at most 16 interfaces by name. Any more share one decoder. */
const MOST_CHANNELS = 64;

type Where = Omit<LoggedFrame, "frame">;

interface Format {
  frame(logged: LoggedFrame, meaning: Meaning): string;
  problem(where: Where, problem: Problem): string;
}

const prefix = ({ time, channel }: Where): string =>
  `${time === undefined ? "" : `${formatSeconds(time)}  `}${channel && `${printable(channel)}  `}`;
const TEXT: Format = {
  frame: (logged, meaning) =>
    `${prefix(logged)}${formatFrame(logged.frame).padEnd(20)}  ${describeMeaning(meaning)}\n`,
  problem: (where, problem) => `${prefix(where)}${"!! problem".padEnd(20)}  ${describeProblem(problem)}\n`,
};

/** JSON lets DEL and the C1 controls through, and a terminal acts on some of them. */
const jsonLine = ({ time, channel }: Where, fields: object): string =>
  `${JSON.stringify({ time: time === undefined ? undefined : time / SECOND, channel, ...fields }).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
const JSON_LINES: Format = {
  frame: (logged, meaning) => jsonLine(logged, { frame: formatFrame(logged.frame), ...meaning }),
  problem: jsonLine,
};

export async function decode(
  path: string,
  { json, ...flags }: Parameters<typeof planOne>[0] & { readonly json?: boolean },
): Promise<void> {
  const vocabulary = vocabularyFor(await planOne(flags));
  const format = json ? JSON_LINES : TEXT;
  const reader = new CandumpReader();
  const unreadable = new UnreadableLines(path);
  const buses = new Map<string, { decoder: Decoder; latest: Where }>();
  const problemsOf = (decoder: Decoder, where: Where): string =>
    decoder.takeProblems().reduce((text, problem) => text + format.problem(where, problem), "");
  let [number, frames] = [0, 0];

  const decodeLine = (line: string): string => {
    const logged = reader.read(line);
    number++;
    if (logged === "unreadable") unreadable.add(number, line);
    if (typeof logged === "string") return "";
    frames++;
    const key = buses.has(logged.channel) || buses.size < MOST_CHANNELS ? logged.channel : "";
    const bus = buses.get(key) ?? { decoder: new Decoder(vocabulary), latest: logged };
    buses.set(key, bus);
    bus.latest = logged;
    return (
      format.frame(logged, bus.decoder.decode(logged.frame, logged.time)) + problemsOf(bus.decoder, logged)
    );
  };

  for await (const lines of linesOf(path)) {
    if (!process.stdout.write(lines.map(decodeLine).join(""))) await once(process.stdout, "drain");
  }
  for (const { decoder, latest } of buses.values()) {
    decoder.finish();
    process.stdout.write(problemsOf(decoder, latest));
  }
  unreadable.report(frames);
}
