/** Follows one encoder through what a bus's decoder observes. */
import { remember } from "../base/collections.js";
import type { Bus } from "../fieldbus/bus.js";
import type { Decoder, KnownDevices, NodeAddress, Observation } from "../fieldbus/trace.js";
import { PositionTrack } from "../fieldbus/travel.js";
import type { Micros } from "../time/clock.js";

/** So many are followed until the trace shows which of them has the wanted name. */
const MOST_CANDIDATES = 256;

export class ObservedTrack {
  private readonly decoder: Decoder;
  private readonly tracks = new Map<NodeAddress, PositionTrack>();
  private time: Micros | undefined;
  private address: NodeAddress | undefined;

  constructor(
    private readonly bus: Bus,
    known: KnownDevices,
    private readonly node: NodeAddress,
  ) {
    this.decoder = bus.tracing.decoder(known, (observation) => this.observe(observation));
    if (typeof node === "number" || !this.decoder.nodeNamed) this.address = node;
  }

  get track(): PositionTrack | undefined {
    return this.tracks.get(this.wanted() ?? this.node);
  }

  add(frame: Uint8Array, time: Micros | undefined): void {
    this.time = time;
    this.decoder.decode(frame, time);
    this.decoder.takeProblems();
  }

  private wanted(): NodeAddress | undefined {
    return (this.address ??= this.decoder.nodeNamed?.(String(this.node)));
  }

  private observe(seen: Observation): void {
    const { tracks } = this;
    if (seen.node !== (this.wanted() ?? seen.node)) return;
    const track = tracks.get(seen.node) ?? new PositionTrack(this.bus.scaling);
    if (!tracks.has(seen.node)) remember(tracks, seen.node, track, MOST_CANDIDATES);
    if (seen.kind === "position") track.keep(this.time, seen.position);
    else if (seen.kind === "preset") track.notePreset();
    else if ((seen.kind === "read" || seen.kind === "write") && seen.refusal === undefined) {
      const { name, value, kind } = seen;
      if (typeof value === "number" || typeof value === "bigint")
        track.learn(name, Number(value), kind === "read");
    }
  }
}
