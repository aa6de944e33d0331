/** Makes a motion of the positions that an encoder sent in a trace. */

import { at, UsageError } from "../base/errors.js";
import { alternatives, decodeText, printable, quote } from "../base/text.js";
import { canopen } from "../buses/canopen/kind.js";
import { modelOf } from "../buses/canopen/models/catalogue.js";
import type { Model } from "../buses/canopen/models/model.js";
import { candidatesFor } from "../buses/canopen/vocabularies.js";
import { Decoder } from "../buses/canopen/trace/decoder.js";
import { PositionWatch } from "../buses/canopen/trace/positions.js";
import { Channels } from "../buses/canopen/wire/logs/channels.js";
import { anyCsv } from "../buses/canopen/wire/logs/csv/table.js";
import { LogReader } from "../buses/canopen/wire/logs/reader.js";
import type { Bus } from "../fieldbus/bus.js";
import type { BusKind } from "../fieldbus/kind.js";
import type { NodeAddress } from "../fieldbus/trace.js";
import type { PositionTrack } from "../fieldbus/travel.js";
import type { EncoderModel } from "../device/model.js";
import { isGzip } from "../capture/gzip.js";
import { BusChannels, wholeBus } from "./bus-channels.js";
import { LogFile } from "./files/logs.js";
import { ObservedTrack } from "./observed-track.js";
import type { MotionSource, Reading } from "../simulation/motion-file/read.js";
import type { Source } from "../simulation/motion-file/source.js";
import { readTitle } from "../simulation/motion-file/titles.js";

const SNIFFED_BYTES = 16 * 1024;

/** What one channel has of the node. */
interface Candidate {
  readonly bus: string;
  readonly channel: string;
  readonly track: PositionTrack | undefined;
  readonly unread?: number;
}

export async function motionFromTrace(
  file: string,
  node: NodeAddress,
  wanted: string | undefined,
  player: { readonly bus: Bus; readonly model: EncoderModel },
): Promise<MotionSource> {
  const remarks: string[] = [];
  const log = new LogFile(file, (line) => remarks.push(line));
  const candidates = await candidatesIn(log, node, player);
  const track = at(log.name, () => chosen(candidates, node, wanted, player.bus.kind.name));
  const { geometry } = player.model;
  const readings = new Map<string, Reading>();
  return ({ outputStepsPerUnit: steps, range, reversed, resolution }) => {
    const isRotary = resolution.revolutions !== undefined;
    const fallback = { steps, range: isRotary ? Number(range) : undefined, reversed };
    const key = JSON.stringify([fallback, resolution]);
    const make = (): Reading => {
      const { times, values, scale, shown } = track.travel({
        scale: fallback,
        physical: resolution.stepsPerUnit,
        extent: geometry.kind === "linear" ? geometry.length : (resolution.revolutions ?? 1),
      });
      if ((times.at(-1) ?? 0) === 0)
        throw new UsageError(`${nameOf(node)} sent all its positions at one time`);
      const scaling = `${scale.steps} steps a ${isRotary ? `revolution in a range of ${scale.range}` : "millimetre"}${scale.reversed ? ", counting down" : ""}`;
      const scalingFrom = shown.length > 0 ? `the trace's ${shown.join(", ")}; else the model` : "the model";
      return {
        recording: { times, values, unit: undefined },
        taken: {
          format: log.format,
          of: nameOf(node),
          scaling,
          scalingFrom,
          ...(remarks.length > 0 && { remarks }),
        },
      };
    };
    readings.set(key, readings.get(key) ?? make());
    return readings.get(key) as Reading;
  };
}

const nameOf = (node: NodeAddress): string => `node ${printable(String(node))}`;

async function candidatesIn(
  log: LogFile,
  node: NodeAddress,
  player: { readonly bus: Bus; readonly model: EncoderModel },
): Promise<Candidate[]> {
  const isPlayers = (kind: BusKind): boolean => kind.name === player.bus.kind.name;
  const vocabularies = candidatesFor(isPlayers(canopen) ? (player.model as Model) : modelOf({}), false);
  const can = new Channels(() => {
    const decoder = new Decoder(vocabularies);
    decoder.introduce(Number(node), vocabularies.encoder, []);
    return new PositionWatch(decoder, Number(node));
  });
  const others = new BusChannels(wholeBus, (bus, channel) => {
    const known = isPlayers(bus.kind) ? { others: bus.describe(player.model) } : {};
    return { bus: bus.kind.name, channel, observed: new ObservedTrack(bus, known, node) };
  });
  await log.read({
    entry: (entry) =>
      "frame" in entry && typeof node === "number" && can.get(entry.channel).add(entry.frame, entry.time),
    prepare: (bus) => others.load(bus),
    packet: (captured) => others.get(captured).observed.add(captured.frame, captured.time),
  });
  return [
    ...can.all.map(([channel, { track, unread }]) => ({ bus: canopen.name, channel, track, unread })),
    ...others.all.map(({ bus, channel, observed: { track } }) => ({ bus, channel, track })),
  ];
}

/** The name of the format, if that is how a trace begins. */
export function traceFormatOf(source: Source): string | undefined {
  const start = Buffer.from(source.read(0, SNIFFED_BYTES));
  if (isGzip(start)) return "gzip";
  const reader = new LogReader({ entry() {}, event() {}, unreadable() {} }, false);
  try {
    reader.push(start);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
  }
  // A table of positions may well have columns "id" and "data" too.
  const hasPositions = (): boolean =>
    decodeText(start)
      .split(/[,;\t\r\n]/)
      .some((cell) => ["position", "speed"].includes(readTitle(cell).role ?? ""));
  return reader.format === anyCsv.name && hasPositions() ? undefined : reader.format;
}

/** One number may be a node on several buses. Then that on the player's own is meant. */
function chosen(
  all: readonly Candidate[],
  node: NodeAddress,
  wanted: string | undefined,
  ownBus: string,
): PositionTrack {
  const asked = all.filter(({ channel }) => channel === (wanted ?? channel));
  const moving = asked.filter(({ track }) => track && track.count > 1);
  const own = moving.filter(({ bus }) => bus === ownBus);
  const [first, ...others] = own.length > 0 ? own : moving;
  const namesOf = (some: typeof all): string => alternatives(some.map(({ channel }) => quote(channel)));
  if (wanted !== undefined && asked.length === 0)
    throw new UsageError(`it has no channel ${quote(wanted)}; for --motion-channel expected ${namesOf(all)}`);
  if (first && others.length > 0)
    throw new UsageError(
      `${nameOf(node)} is on several channels; choose ${namesOf([first, ...others])} with --motion-channel`,
    );
  if (first?.track) return first.track;
  throw new UsageError(
    asked.some(({ unread = 0 }) => unread > 0)
      ? `the PDOs of node ${node} do not fit the model's mapping; give that encoder's file with --eds`
      : `it has fewer than two positions of ${nameOf(node)}; vencoder decode --summary shows which nodes there are`,
  );
}
