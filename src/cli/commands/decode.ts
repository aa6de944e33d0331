import { once } from "node:events";
import { UsageError } from "../../base/errors.js";
import { plural, printable } from "../../base/text.js";
import { describeReport } from "../../buses/canopen/trace/report.js";
import { Channels } from "../../buses/canopen/wire/logs/channels.js";
import type { LogEntry } from "../../buses/canopen/wire/logs/format.js";
import { formatFrame } from "../../buses/canopen/wire/notation.js";
import { BusChannels, tracedBus } from "../../app/bus-channels.js";
import { LogFile } from "../../app/files/logs.js";
import { checkOutputs, recordingUse, STDERR, STDOUT } from "../../app/files/overlap.js";
import type { CapturedFrame, CaptureGap } from "../../app/files/packets.js";
import type { Origin } from "../../capture/finder.js";
import type { Decoder, Meaning } from "../../fieldbus/trace.js";
import { LazyKnowledge } from "../knowledge.js";
import { jsonLine, JSON_LINES, TEXT, type Format } from "../trace-lines.js";
import type { DecoderFlags } from "../vocabulary.js";

const MOST_WAITING_LINES = 4096;
const XL_FRAME: Meaning = { service: "other", text: "CAN XL frame" };

type Flags = DecoderFlags & { readonly json?: boolean; readonly summary?: boolean; readonly all?: boolean };

export async function decode(path: string, { json, summary, all, bitRate, ...flags }: Flags): Promise<void> {
  if (bitRate !== undefined && !summary)
    throw new UsageError("--bit-rate is for the load that --summary gives");
  if (all && summary)
    throw new UsageError("--all prints every frame, and --summary none; give only one of them");
  checkOutputs(recordingUse(path), [STDOUT, STDERR]);
  const [knowledge, log] = [await LazyKnowledge.from(flags), new LogFile(path)];
  if (summary) return summarise(log, knowledge, json, bitRate);
  return tellFrames(log, knowledge, json ? JSON_LINES : TEXT, all ?? json);
}

async function summarise(
  log: LogFile,
  knowledge: LazyKnowledge,
  json = false,
  bitRate?: number,
): Promise<void> {
  const can = new Channels(() => knowledge.canSummary());
  const others = new BusChannels(tracedBus, ({ kind, tracing }, channel) => ({
    kind,
    channel,
    summary: tracing.summary(knowledge.devicesOn(kind.name)),
    captureGaps: 0,
  }));
  await log.read({
    entry: (entry) => can.get(entry.channel).add(entry),
    prepareCan: () => knowledge.load(),
    prepare: (bus) => others.load(bus),
    packet: (captured) => others.get(captured).summary.add(captured.frame, captured.time),
    gap(gap) {
      const kept = others.get(gap);
      kept.captureGaps++;
      kept.summary.skipGap?.();
    },
    hangUp: (hangUp) => others.get(hangUp).summary.hangUp?.(hangUp.cause),
  });
  const reports = can.all.map(([channel, bus]) =>
    json
      ? jsonLine({ channel, time: undefined }, bus.report())
      : describeReport(channel, bus.report(), bitRate),
  );
  for (const { kind, channel, summary, captureGaps } of others.all) {
    const title = `${channel && `${printable(channel)}: `}${kind.title}`;
    const gaps = captureGaps > 0 ? `, with ${plural(captureGaps, "gap")} in the capture` : "";
    reports.push(
      json
        ? jsonLine({ bus: kind.name, channel, time: undefined }, { captureGaps, ...summary.report() })
        : `${[title + gaps, ...summary.describe()].join("\n")}\n`,
    );
  }
  process.stdout.write(reports.join(json ? "" : "\n") || (json ? "" : "no frames\n"));
}

async function tellFrames(
  log: LogFile,
  knowledge: LazyKnowledge,
  format: Format,
  all = false,
): Promise<void> {
  const start = (channel: string): Origin => ({ channel, time: undefined });
  const can = new Channels((channel) => ({ decoder: knowledge.canDecoder(), latest: start(channel) }));
  const others = new BusChannels(tracedBus, ({ kind, tracing }, channel) => ({
    tracing,
    decoder: tracing.decoder(knowledge.devicesOn(kind.name)),
    latest: start(channel),
  }));
  const problemsOf = (decoder: Pick<Decoder, "takeProblems">, where: Origin): string =>
    decoder.takeProblems().reduce((text, problem) => text + format.problem(where, problem), "");
  let repeats = 0;

  const describe = (entry: LogEntry): string => {
    const bus = can.get(entry.channel);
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

  const describeCaptured = (captured: CapturedFrame): string => {
    const bus = others.get(captured);
    bus.latest = captured;
    const meaning = bus.decoder.decode(captured.frame, captured.time);
    const problems = problemsOf(bus.decoder, captured);
    if (all || !meaning.isRepeat) {
      const { frame } = captured;
      const shown =
        frame.length > format.longestFrame ? `(${frame.length} bytes)` : bus.tracing.format(frame);
      return format.frame(captured, shown, meaning) + problems;
    }
    repeats++;
    return problems;
  };

  const describeGap = (gap: CaptureGap): string => {
    others.get(gap).decoder.skipGap();
    return format.problem(gap, { problem: gap.problem });
  };

  const lines: string[] = [];
  const write = (): boolean => lines.length === 0 || process.stdout.write(lines.splice(0).join(""));
  // A piece of a packed file may hold far more than one of plain text.
  const print = (text: string): void => void (lines.push(text) >= MOST_WAITING_LINES && write());
  await log.read({
    entry: (entry) => print(describe(entry)),
    prepareCan: () => knowledge.load(),
    prepare: (bus) => others.load(bus),
    packet: (captured) => print(describeCaptured(captured)),
    gap: (gap) => print(describeGap(gap)),
    async flush() {
      if (!write() || process.stdout.writableNeedDrain) await once(process.stdout, "drain");
    },
  });
  for (const { decoder, latest } of [...can.all.map(([, bus]) => bus), ...others.all]) {
    decoder.finish();
    process.stdout.write(problemsOf(decoder, latest));
  }
  if (repeats > 0)
    log.remark(`left out ${plural(repeats, "cyclic frame")} that said nothing new; --all prints each`);
}
