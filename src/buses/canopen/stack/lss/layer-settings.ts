import type { Log } from "../../../../base/log.js";
import type { Changes, Store } from "../../../../storage/store.js";
import { BIT_RATES, MAX_NODE_ID, UNCONFIGURED } from "../protocol.js";

export interface DeliveredSettings {
  readonly nodeId: number;
  /** In kbit/s. */
  readonly bitRate: number;
}

export function isNodeId(value: number): boolean {
  return value === UNCONFIGURED || (Number.isInteger(value) && value >= 1 && value <= MAX_NODE_ID);
}

/** Node-ID and bit rate in the stages of CiA 305: stored, pending, active. The node holds the active ID. */
export class LayerSettings {
  pendingNodeId: number;
  pendingBitRate: number;
  activeBitRate: number;
  onActivated: (() => void) | undefined;

  /** @param configurable False where switches set both, and stored values do not count. */
  constructor(
    readonly delivered: DeliveredSettings,
    readonly configurable: boolean,
    private readonly store: Store,
    private readonly log: Log,
  ) {
    this.pendingNodeId = delivered.nodeId;
    this.pendingBitRate = this.activeBitRate = delivered.bitRate;
  }

  get nodeIdIsStored(): boolean {
    return this.store.get("nodeId") === this.pendingNodeId;
  }

  powerOn(): void {
    this.pendingNodeId = this.atPowerOn("nodeId", "node-ID", isNodeId);
    this.pendingBitRate = this.atPowerOn("bitRate", "bit rate", (rate) =>
      BIT_RATES.some((known) => known === rate),
    );
  }

  activateBitRate(): void {
    this.activeBitRate = this.pendingBitRate;
    this.onActivated?.();
  }

  /** Gives the changes to the memory that store the pending values. */
  changes(): Changes {
    return this.configurable ? { nodeId: this.pendingNodeId, bitRate: this.pendingBitRate } : {};
  }

  private atPowerOn(key: keyof DeliveredSettings, name: string, isValid: (value: number) => boolean): number {
    const given = this.delivered[key];
    const stored = this.configurable ? this.store.get(key) : undefined;
    if (typeof stored !== "number" || !isValid(stored) || stored === given) return given;
    this.log.info(`the stored ${name} wins over the one given at start`, { stored, given });
    return stored;
  }
}
