import { once } from "node:events";
import { UsageError } from "../../base/errors.js";
import { plural, printable } from "../../base/text.js";
import {
  describeMeaning,
  describeProblem,
  type Decoder,
  type Problem,
} from "../../buses/canopen/trace/decoder.js";
import type { Meaning } from "../../buses/canopen/trace/meaning.js";
import { describeReport } from "../../buses/canopen/trace/report.js";
import { BusSummary } from "../../buses/canopen/trace/summary.js";
import { Channels } from "../../buses/canopen/wire/logs/channels.js";
import type { LogEntry, FrameOrigin } from "../../buses/canopen/wire/logs/format.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import { LogFile } from "../../app/files/logs.js";
import { checkOutputs, recordingUse, STDERR, STDOUT } from "../../app/files/overlap.js";
import { formatSeconds, SECOND } from "../../time/clock.js";
import { decodersFor, type DecoderFlags } from "../vocabulary.js";

const MOST_WAITING_LINES = 4096;
const XL_FRAME: Meaning = { service: "other", text: "CAN XL frame" };

interface Format {
  frame(where: FrameOrigin, frame: string, meaning: Meaning): string;
  problem(where: FrameOrigin, problem: Problem & { readonly dropped?: number }): string;
}

const prefix = ({ time, channel }: FrameOrigin): string =>
  `${time === undefined ? "" : `${formatSeconds(time)}  `}${channel && `${printable(channel)}  `}`;
const TEXT: Format = {
  frame: (where, frame, meaning) => `${prefix(where)}${frame.padEnd(20)}  ${describeMeaning(meaning)}\n`,
  problem: (where, problem) => `${prefix(where)}${"!! problem".padEnd(20)}  ${describeProblem(problem)}\n`,
};

/** JSON lets DEL and the C1 controls through, and a terminal acts on some of them. */
const jsonLine = ({ time, channel }: FrameOrigin, fields: object): string =>
  `${JSON.stringify({ time: time === undefined ? undefined : time / SECOND, channel, ...fields }).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
const JSON_LINES: Format = {
  frame: (where, frame, meaning) => jsonLine(where, { frame, ...meaning }),
  problem: jsonLine,
};

type Flags = DecoderFlags & { readonly json?: boolean; readonly summary?: boolean };

export async function decode(path: string, { json, summary, bitRate, ...flags }: Flags): Promise<void> {
  if (bitRate !== undefined && !summary)
    throw new UsageError("--bit-rate is for the load that --summary gives");
  checkOutputs(recordingUse(path), [STDOUT, STDERR]);
  const [newDecoder, log] = [await decodersFor(flags), new LogFile(path)];
  if (!summary) return tellFrames(log, newDecoder, json ? JSON_LINES : TEXT);
  const buses = new Channels(() => new BusSummary(newDecoder()));
  await log.read({ entry: (entry) => buses.get(entry.channel).add(entry) });
  const reports = buses.all.map(([channel, bus]) =>
    json
      ? jsonLine({ channel, time: undefined }, bus.report())
      : describeReport(channel, bus.report(), bitRate),
  );
  process.stdout.write(reports.join(json ? "" : "\n") || (json ? "" : "no frames\n"));
}

async function tellFrames(log: LogFile, newDecoder: () => Decoder, format: Format): Promise<void> {
  const buses = new Channels((channel): { decoder: Decoder; latest: FrameOrigin } => ({
    decoder: newDecoder(),
    latest: { channel, time: undefined },
  }));
  const problemsOf = (decoder: Decoder, where: FrameOrigin): string =>
    decoder.takeProblems().reduce((text, problem) => text + format.problem(where, problem), "");

  const describe = (entry: LogEntry): string => {
    const bus = buses.get(entry.channel);
    if ("dropped" in entry) {
      const { channel, dropped } = entry;
      bus.decoder.skipGap();
      const problem = `candump dropped ${plural(dropped, "frame")}`;
      return format.problem({ channel, time: bus.latest.time }, { problem, dropped });
    }
    bus.latest = entry;
    if ("xl" in entry) return format.frame(entry, entry.xl, XL_FRAME);
    const meaning = bus.decoder.decode(entry.frame, entry.time);
    return format.frame(entry, formatFrame(entry.frame), meaning) + problemsOf(bus.decoder, entry);
  };

  const lines: string[] = [];
  const write = (): boolean => lines.length === 0 || process.stdout.write(lines.splice(0).join(""));
  await log.read({
    // A piece of a packed file may hold far more than one of plain text.
    entry: (entry) => void (lines.push(describe(entry)) >= MOST_WAITING_LINES && write()),
    async flush() {
      if (!write() || process.stdout.writableNeedDrain) await once(process.stdout, "drain");
    },
  });
  for (const [, { decoder, latest }] of buses.all) {
    decoder.finish();
    process.stdout.write(problemsOf(decoder, latest));
  }
}
