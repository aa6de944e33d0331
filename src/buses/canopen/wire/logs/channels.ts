import { MOST_CHANNELS } from "./format.js";

/** Keeps something for each channel of a recording. Those beyond the limit share one. */
export class Channels<T> {
  private readonly byName = new Map<string, T>();

  constructor(private readonly create: (channel: string) => T) {}

  get all(): [string, T][] {
    return [...this.byName];
  }

  get(channel: string): T {
    const known = this.byName.get(channel);
    if (known) return known;
    if (this.byName.size >= MOST_CHANNELS && channel !== "") return this.get("");
    const created = this.create(channel);
    this.byName.set(channel, created);
    return created;
  }
}
