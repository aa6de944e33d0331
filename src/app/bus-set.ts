import { UsageError } from "../base/errors.js";
import { alternatives, kebabCase, quote } from "../base/text.js";
import { checkBitRate, type BusKind } from "../fieldbus/kind.js";
import { EMBEDDED } from "../fieldbus/wire.js";
import { ownerOf } from "../simulation/settings.js";
import type { NodeOptions, ProcessOptions, WireOptions } from "./options.js";

/** The kinds of bus in one process, and which of the settings that are given for all nodes holds for which. */
export class BusSet {
  private readonly kinds: readonly BusKind[];

  constructor(kinds: readonly BusKind[]) {
    this.kinds = [...new Set(kinds)];
  }

  /** Refuses a setting of the process that would hold for nothing. */
  checkUse(options: ProcessOptions): void {
    const buses = alternatives(this.kinds.map(({ title }) => title));
    for (const key of Object.keys(options)) {
      const owner = ownerOf(key);
      if (owner && !this.kinds.includes(owner))
        throw new UsageError(
          `${kebabCase(key)} is a setting of ${owner.title}, and the nodes are on ${buses}`,
        );
    }
    const { bus: wire, bitRate } = options;
    if (wire !== undefined && !this.kinds.some((kind) => this.suitsWire(kind, wire)))
      throw new UsageError(`bus: ${quote(wire)} is no ${buses} bus; name it on the nodes that it is for`);
    if (bitRate !== undefined && !this.kinds.some((kind) => this.suitsRate(kind, bitRate)))
      throw new UsageError(`bit-rate: ${bitRate} is no rate of ${buses}`);
  }

  /** Leaves out what is meant for the nodes of another bus. */
  share(options: NodeOptions, kind: BusKind): NodeOptions {
    const isForOthers = (owner = kind): boolean => owner !== kind && this.kinds.includes(owner);
    return Object.fromEntries(
      Object.entries(options).filter(([key]) => !isForOthers(ownerOf(key, kind, ...this.kinds))),
    );
  }

  wireFor(
    kind: BusKind,
    [flags, own, top]: readonly [WireOptions, WireOptions, WireOptions],
  ): { wire?: string; bitRate?: number } {
    const wireOf = ({ bus }: WireOptions): string | undefined =>
      bus !== undefined && this.suitsWire(kind, bus) ? bus : undefined;
    const rateOf = ({ bitRate }: WireOptions): number | undefined =>
      bitRate && this.suitsRate(kind, bitRate) ? bitRate : undefined;
    const bitRate = rateOf(flags) ?? own.bitRate ?? rateOf(top);
    checkBitRate(kind, bitRate);
    return { wire: wireOf(flags) ?? own.bus ?? wireOf(top), bitRate };
  }

  /** A bus that is alone takes any name, and says best what is wrong with it. */
  private suitsWire(kind: BusKind, wire: string): boolean {
    return this.kinds.length === 1 || wire === EMBEDDED || kind.ownsWire(wire);
  }

  private suitsRate(kind: BusKind, bitRate: number): boolean {
    return this.kinds.length === 1 || kind.bitRates.includes(bitRate);
  }
}
