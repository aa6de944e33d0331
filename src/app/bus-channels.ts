import { CATALOGUE } from "../buses/index.js";
import type { Bus } from "../fieldbus/bus.js";
import type { Tracing } from "../fieldbus/trace.js";
import type { BusOrigin } from "./files/packets.js";

/** As for CAN. Those beyond the limit share one, which has no name. */
const MOST_CHANNELS = 64;

export type TracedBus = Bus & { readonly tracing: Tracing };

/** Keeps something for each channel of each bus that a capture turns out to hold. */
export class BusChannels<T> {
  /** In the order in which they showed. */
  readonly all: T[] = [];
  private readonly buses = new Map<string, { readonly bus: TracedBus; readonly channels: Map<string, T> }>();

  constructor(private readonly create: (bus: TracedBus, channel: string) => T) {}

  /** For `LogUser.prepare`. */
  async load(name: string): Promise<void> {
    const loaded = await CATALOGUE.find((each) => each.name === name)?.load();
    if (loaded) this.buses.set(name, { bus: loaded.bus, channels: new Map() });
  }

  get(origin: BusOrigin): T {
    const { bus, channels } = this.buses.get(origin.bus) ?? {};
    if (!bus || !channels) throw new Error(`${origin.bus} has not been loaded`);
    const channel = channels.has(origin.channel) || channels.size < MOST_CHANNELS ? origin.channel : "";
    let kept = channels.get(channel);
    if (kept === undefined) {
      channels.set(channel, (kept = this.create(bus, channel)));
      this.all.push(kept);
    }
    return kept;
  }
}
