import { Ticker, type Micros } from "../../../time/clock.js";
import { CobId } from "../stack/protocol.js";
import type { Frame } from "../wire/frame.js";
import type { Link } from "./link.js";

/** What one node wants, by its 1005h and 1019h. */
export interface SyncDemand {
  readonly id: number;
  /** The highest value of the counter, or 0 for a SYNC without one. */
  readonly overflow: number;
  readonly period: Micros;
}

export function syncFrame(id: number = CobId.sync, counter?: number): Frame {
  return { id, data: counter === undefined ? new Uint8Array() : Uint8Array.of(counter) };
}

/** Every node on an identifier hears the same SYNC, so the shortest period that is wanted there holds for all. */
export class SyncProducer {
  private demands: readonly SyncDemand[] = [];
  private readonly tickers = new Map<number, Ticker>();

  constructor(private readonly link: Link) {}

  /** Returns the function that withdraws the demand. */
  add(demand: SyncDemand): () => void {
    this.demands = [...this.demands, demand];
    this.plan(demand.id);
    return () => {
      this.demands = this.demands.filter((other) => other !== demand);
      this.plan(demand.id);
    };
  }

  private plan(id: number): void {
    this.tickers.get(id)?.stop();
    this.tickers.delete(id);
    const [fastest] = this.demands.filter((demand) => demand.id === id).sort((a, b) => a.period - b.period);
    if (!fastest) return;
    const { overflow, period } = fastest;
    let count = 0;
    const ticker = new Ticker(this.link.context.clock, () =>
      this.link.send(syncFrame(id, overflow > 1 ? (count++ % overflow) + 1 : undefined)),
    );
    this.tickers.set(id, ticker);
    ticker.start(period);
  }
}
