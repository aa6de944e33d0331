import { bus } from "../../../../src/buses/profinet/bus.js";
import type { Observation } from "../../../../src/fieldbus/trace.js";

export const NODE = "02:76:65:00:00:01";
export const tracing = bus.tracing!;

/** A frame in hex, alone or with its time in milliseconds. */
export type Recorded = string | readonly [string, number];

export function timed(frame: Recorded): [Uint8Array, number | undefined] {
  const [text, milliseconds] = typeof frame === "string" ? [frame] : frame;
  return [Buffer.from(text, "hex"), milliseconds === undefined ? undefined : 1000 * milliseconds];
}

export function replay(frames: readonly Recorded[], known = {}) {
  const seen: Observation[] = [];
  const decoder = tracing.decoder(known, (observation) => seen.push(observation));
  const meanings = frames.map((frame) => decoder.decode(...timed(frame)));
  decoder.finish();
  return {
    decoder,
    meanings,
    /** The words of those services, where they are news. */
    words: (...services: string[]) =>
      meanings
        .filter(({ service, isRepeat }) => services.includes(service) && !isRepeat)
        .map(({ service, text }) => `${service} ${text.replace(/ ?\(\S+ > \S+\)$/, "")}`.trim()),
    seen: (...kinds: string[]) => seen.filter(({ kind }) => kinds.includes(kind)),
    problems: decoder.takeProblems().map(({ problem }) => problem),
  };
}

export function summarised(frames: readonly Recorded[]) {
  const summary = tracing.summary({});
  for (const frame of frames) summary.add(...timed(frame));
  return summary;
}
