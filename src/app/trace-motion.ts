/** Makes a motion of the positions that an encoder sent in a CAN trace. */

import { at, UsageError } from "../base/errors.js";
import { alternatives, quote } from "../base/text.js";
import { canopen } from "../buses/canopen/kind.js";
import { modelOf } from "../buses/canopen/models/catalogue.js";
import type { Model } from "../buses/canopen/models/model.js";
import { candidatesFor } from "../buses/canopen/vocabularies.js";
import { Decoder } from "../buses/canopen/trace/decoder.js";
import { PositionTrack } from "../buses/canopen/trace/positions.js";
import { Channels } from "../buses/canopen/wire/logs/channels.js";
import { LogReader } from "../buses/canopen/wire/logs/reader.js";
import type { Bus } from "../fieldbus/bus.js";
import type { EncoderModel } from "../device/model.js";
import { isGzip } from "../capture/gzip.js";
import { LogFile } from "./files/logs.js";
import type { MotionSource, Reading } from "../simulation/motion-file/read.js";
import type { Source } from "../simulation/motion-file/source.js";

const SNIFFED_BYTES = 16 * 1024;

export async function motionFromTrace(
  file: string,
  node: number,
  wanted: string | undefined,
  player: { readonly bus: Bus; readonly model: EncoderModel },
): Promise<MotionSource> {
  const candidates = candidatesFor(
    player.bus.kind.name === canopen.name ? (player.model as Model) : modelOf({}),
    false,
  );
  const tracks = new Channels(() => {
    const decoder = new Decoder(candidates);
    decoder.introduce(node, candidates.encoder, []);
    return new PositionTrack(decoder, node);
  });
  const remarks: string[] = [];
  const log = new LogFile(file, (line) => remarks.push(line));
  await log.read({
    entry: (entry) => "frame" in entry && tracks.get(entry.channel).add(entry.frame, entry.time),
  });
  const track = at(log.name, () => chosen(tracks.all, node, wanted));
  const readings = new Map<string, Reading>();
  return ({ outputStepsPerUnit: steps, range, reversed, resolution }) => {
    const isRotary = resolution.revolutions !== undefined;
    const fallback = { steps, range: isRotary ? Number(range) : undefined, reversed };
    const key = JSON.stringify([fallback, resolution]);
    const make = (): Reading => {
      const { times, values, scale, shown } = track.travel(fallback, resolution.stepsPerUnit);
      if ((times.at(-1) ?? 0) === 0) throw new UsageError(`node ${node} sent all its positions at one time`);
      const scaling = `${scale.steps} steps a ${isRotary ? `revolution in a range of ${scale.range}` : "millimetre"}${scale.reversed ? ", counting down" : ""}`;
      const scalingFrom = shown.length > 0 ? `the trace's ${shown.join(", ")}; else the model` : "the model";
      return {
        recording: { times, values, unit: undefined },
        taken: {
          format: log.format,
          of: `node ${node}`,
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
  return reader.format;
}

function chosen(
  all: readonly [string, PositionTrack][],
  node: number,
  wanted: string | undefined,
): PositionTrack {
  const asked = all.filter(([name]) => name === (wanted ?? name));
  const [first, ...others] = asked.filter(([, { count }]) => count > 1);
  const namesOf = (tracks: typeof all): string => alternatives(tracks.map(([name]) => quote(name)));
  if (wanted !== undefined && asked.length === 0)
    throw new UsageError(`it has no channel ${quote(wanted)}; for --motion-channel expected ${namesOf(all)}`);
  if (first && others.length > 0)
    throw new UsageError(
      `node ${node} is on several channels; choose ${namesOf([first, ...others])} with --motion-channel`,
    );
  if (first) return first[1];
  throw new UsageError(
    asked.some(([, { unread }]) => unread > 0)
      ? `the PDOs of node ${node} do not fit the model's mapping; give that encoder's file with --eds`
      : `it has fewer than two positions of node ${node}; vencoder decode --summary shows which nodes there are`,
  );
}
