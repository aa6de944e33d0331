import { once } from "node:events";
import { plural, printable } from "../../base/text.js";
import {
  describeMeaning,
  describeProblem,
  type Decoder,
  type Problem,
} from "../../buses/canopen/trace/decoder.js";
import type { Meaning } from "../../buses/canopen/trace/meaning.js";
import { MOST_CHANNELS, type LogEntry, type Whereabouts } from "../../buses/canopen/wire/candump.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import { formatSeconds, SECOND } from "../../time/clock.js";
import { LogFile } from "../logs.js";
import { decodersFor, type DecoderFlags } from "../vocabulary.js";

const XL_FRAME: Meaning = { service: "other", text: "CAN XL frame" };

interface Format {
  frame(where: Whereabouts, frame: string, meaning: Meaning): string;
  problem(where: Whereabouts, problem: Problem & { readonly dropped?: number }): string;
}

const prefix = ({ time, channel }: Whereabouts): string =>
  `${time === undefined ? "" : `${formatSeconds(time)}  `}${channel && `${printable(channel)}  `}`;
const TEXT: Format = {
  frame: (where, frame, meaning) => `${prefix(where)}${frame.padEnd(20)}  ${describeMeaning(meaning)}\n`,
  problem: (where, problem) => `${prefix(where)}${"!! problem".padEnd(20)}  ${describeProblem(problem)}\n`,
};

/** JSON lets DEL and the C1 controls through, and a terminal acts on some of them. */
const jsonLine = ({ time, channel }: Whereabouts, fields: object): string =>
  `${JSON.stringify({ time: time === undefined ? undefined : time / SECOND, channel, ...fields }).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
const JSON_LINES: Format = {
  frame: (where, frame, meaning) => jsonLine(where, { frame, ...meaning }),
  problem: jsonLine,
};

export async function decode(
  path: string,
  { json, ...flags }: DecoderFlags & { readonly json?: boolean },
): Promise<void> {
  const newDecoder = await decodersFor(flags);
  const format = json ? JSON_LINES : TEXT;
  const log = new LogFile(path);
  const buses = new Map<string, { decoder: Decoder; latest: Whereabouts }>();
  const problemsOf = (decoder: Decoder, where: Whereabouts): string =>
    decoder.takeProblems().reduce((text, problem) => text + format.problem(where, problem), "");

  const describe = (entry: LogEntry): string => {
    const { channel } = entry;
    // Channels beyond the limit share one decoder.
    const key = buses.has(channel) || buses.size < MOST_CHANNELS ? channel : "";
    const bus = buses.get(key) ?? { decoder: newDecoder(), latest: { channel, time: undefined } };
    buses.set(key, bus);
    if ("dropped" in entry) {
      const { dropped } = entry;
      bus.decoder.skipGap();
      const problem = `candump dropped ${plural(dropped, "frame")}`;
      return format.problem({ channel, time: bus.latest.time }, { problem, dropped });
    }
    bus.latest = entry;
    if ("xl" in entry) return format.frame(entry, entry.xl, XL_FRAME);
    const meaning = bus.decoder.decode(entry.frame, entry.time);
    return format.frame(entry, formatFrame(entry.frame), meaning) + problemsOf(bus.decoder, entry);
  };

  for await (const lines of log.batches("at once")) {
    const entries = lines.map((line) => log.read(line)).filter((entry) => typeof entry !== "string");
    if (!process.stdout.write(entries.map(describe).join(""))) await once(process.stdout, "drain");
  }
  for (const { decoder, latest } of buses.values()) {
    decoder.finish();
    process.stdout.write(problemsOf(decoder, latest));
  }
  log.reportUnreadable();
}
