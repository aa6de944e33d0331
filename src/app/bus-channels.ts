import { CATALOGUE, type CatalogueEntry } from "../buses/index.js";
import type { Bus } from "../fieldbus/bus.js";
import type { BusOrigin } from "./files/packets.js";

/** As for CAN. Those beyond the limit share one, which has no name. */
const MOST_CHANNELS = 64;

export type TracedBus = Pick<Bus, "kind" | "tracing">;

export const wholeBus = async (entry: CatalogueEntry): Promise<Bus> => (await entry.load()).bus;
export const tracedBus = async (entry: CatalogueEntry): Promise<TracedBus> =>
  entry.loadTracing ? { kind: entry, tracing: (await entry.loadTracing()).tracing } : wholeBus(entry);

/** Keeps something for each channel of each bus that a capture turns out to hold. */
export class BusChannels<B, T> {
  /** In the order in which they showed. */
  readonly all: T[] = [];
  private readonly buses = new Map<string, { readonly bus: B; readonly channels: Map<string, T> }>();
  /** Most frames are of the same channel as the one before. */
  private latest: { readonly bus: string; readonly channel: string; readonly kept: T } | undefined;

  constructor(
    private readonly loadBus: (entry: CatalogueEntry) => Promise<B>,
    private readonly create: (bus: B, channel: string) => T,
  ) {}

  /** For `LogUser.prepare`. */
  async load(name: string): Promise<void> {
    const entry = CATALOGUE.find((each) => each.name === name);
    if (entry) this.buses.set(name, { bus: await this.loadBus(entry), channels: new Map() });
  }

  get({ bus, channel }: BusOrigin): T {
    if (this.latest?.bus !== bus || this.latest.channel !== channel)
      this.latest = { bus, channel, kept: this.find(bus, channel) };
    return this.latest.kept;
  }

  private find(name: string, wanted: string): T {
    const { bus, channels } = this.buses.get(name) ?? {};
    if (!bus || !channels) throw new Error(`${name} has not been loaded`);
    const channel = channels.has(wanted) || channels.size < MOST_CHANNELS ? wanted : "";
    let kept = channels.get(channel);
    if (kept === undefined) {
      channels.set(channel, (kept = this.create(bus, channel)));
      this.all.push(kept);
    }
    return kept;
  }
}
