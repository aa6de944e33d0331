/** ASAM MDF 4 with bus logging, as CANedge loggers and Vector's tools write it. */
import { UsageError } from "../../../../../base/errors.js";
import { plural, quote } from "../../../../../base/text.js";
import type { Micros } from "../../../../../time/clock.js";
import { fromWallClock } from "../fields.js";
import type { EntrySink, LinkedFormat, SeekableFile } from "../format.js";
import { Blocks, type Block } from "./blocks.js";
import { DataGroup, type TimedFrame } from "./data-group.js";

const Signature = { finalised: "MDF     ", unfinalised: "UnFinMF ", wrapped: "Generic File\0" };
const ID_SIZE = 64;
const LOCAL_TIME = 1;
const MOST_GROUPS = 1024;
const MOST_UNPACKED = 512 * 2 ** 20;
const FRAMES_A_STEP = 2048;

function* read(file: SeekableFile, sink: EntrySink): Generator<void, boolean> {
  const blocks = new Blocks(file);
  const { start, groups } = contentsOf(blocks, sink);
  const opened = groups.map((group) => ({ group, runs: group.open() }));
  if (opened.flatMap(({ runs }) => runs).reduce((sum, run) => sum + run.largestPacked, 0) > MOST_UNPACKED)
    throw new UsageError(
      `its groups unpack to more than the limit of ${MOST_UNPACKED / 2 ** 20} MiB at a time`,
    );
  let count = 0;
  for (const { time, channel, frame } of byTime(
    opened.map(({ group, runs }) => group.frames(runs[0], () => sink.event())),
  )) {
    sink.entry({ time: start + time, channel, frame });
    if (++count % FRAMES_A_STEP === 0) yield;
  }
  return !blocks.isCut;
}

function contentsOf(blocks: Blocks, sink: EntrySink): { start: Micros; groups: DataGroup[] } {
  const all: DataGroup[] = [];
  let start = 0;
  blocks.unlessCut(() => {
    const unfinished = identify(blocks);
    const header = blocks.block(ID_SIZE, "HD");
    start = startOf(header);
    for (const block of blocks.list(header.links[0], "DG")) {
      const group = blocks.unlessCut(() => new DataGroup(blocks, block, unfinished));
      if (group) all.push(group);
    }
  });
  const groups = all.filter(({ holdsFrames }) => holdsFrames);
  if (groups.length === 0)
    throw new UsageError(
      blocks.isCut
        ? `it is cut off at byte ${blocks.file.size}, before the blocks that say how to read its frames`
        : "it holds no CAN frames (CAN_DataFrame), only signals or other buses; expected the raw log, from before it was decoded",
    );
  if (groups.length > MOST_GROUPS)
    throw new UsageError(`it has ${groups.length} groups of CAN frames, and the limit is ${MOST_GROUPS}`);
  const others = all.reduce((sum, group) => sum + (group.holdsFrames ? 0 : group.recordCount), 0);
  if (others > 0) sink.remark?.(`skipped ${plural(others, "record")} of signals or other buses`);
  return { start, groups };
}

/** Refuses what is not MDF 4, and returns the flags of what its writer has left undone. */
function identify(blocks: Blocks): number {
  const id = blocks.bytes(0, ID_SIZE);
  const text = id.toString("latin1");
  if (text.startsWith(Signature.wrapped))
    throw new UsageError(
      "it is a compressed or encrypted CANedge file (.MFC, .MFE or .MFM); make an .MF4 of it with CSS Electronics' mdf2finalized",
    );
  const version = text.slice(8, 16).replaceAll("\0", "").trim();
  if (!version.startsWith("4."))
    throw new UsageError(
      `it is MDF ${quote(version)}, and bus logging is read only from MDF 4; export the trace as .mf4, .blf or .asc`,
    );
  return text.startsWith(Signature.unfinalised) ? id.readUInt16LE(60) : 0;
}

function startOf({ fields }: Block): Micros {
  const time = Number((fields.readBigUInt64LE(0) + 500n) / 1000n);
  if (time >= 2 ** 52) throw new UsageError("its header holds no sound start time");
  return fields.readUInt8(12) & LOCAL_TIME ? fromWallClock(time) : time;
}

/** Merges them. Of frames with one time, that of the earlier group comes first. */
function* byTime(groups: readonly Generator<TimedFrame, void>[]): Generator<TimedFrame> {
  const heads = groups.flatMap((rest) => {
    const { value } = rest.next();
    return value ? [{ frame: value, rest }] : [];
  });
  for (let first = heads[0]; first; first = heads[0]) {
    for (const head of heads) if (head.frame.time < first.frame.time) first = head;
    yield first.frame;
    const { value } = first.rest.next();
    if (value) first.frame = value;
    else heads.splice(heads.indexOf(first), 1);
  }
}

export const mdf: LinkedFormat = { name: "ASAM MDF 4", signatures: Object.values(Signature), read };
