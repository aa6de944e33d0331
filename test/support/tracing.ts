import type { Tracing } from "../../src/fieldbus/trace.js";

/** A decoder that takes frames in hex, a millisecond apart, and keeps all that it finds. */
export function listener(tracing: Tracing<Uint8Array>, known = {}) {
  const [seen, meanings] = [[], []];
  const decoder = tracing.decoder(known, (observation) => seen.push(observation));
  let now = 0;
  const hearBytes = (bytes: Uint8Array, time = (now += 1000)) =>
    void meanings.push(decoder.decode(bytes, time));
  return {
    decoder,
    meanings,
    hearBytes,
    wait: (milliseconds: number) => (now += 1000 * milliseconds),
    /** Gives the line of each frame. */
    hear(...frames: string[]) {
      for (const frame of frames) hearBytes(new Uint8Array(Buffer.from(frame, "hex")));
      return meanings
        .slice(-frames.length)
        .map(({ node, service, text }) => [node, service, text].join(" ").trim());
    },
    /** The observations of these kinds since the last call. */
    take: (...kinds: string[]) => seen.splice(0).filter(({ kind }) => kinds.includes(kind)),
    problems: () => decoder.takeProblems().map(({ problem }) => problem),
  };
}

/** Each frame comes at its time in milliseconds. */
export function summarise(tracing: Tracing<Uint8Array>, frames: [number, string][], known = {}) {
  const summary = tracing.summary(known);
  for (const [time, frame] of frames) summary.add(new Uint8Array(Buffer.from(frame, "hex")), 1000 * time);
  return summary.describe();
}
