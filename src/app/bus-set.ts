import { at, UsageError } from "../base/errors.js";
import { parseChoice } from "../base/parse.js";
import { alternatives, kebabCase, quote } from "../base/text.js";
import { EMBEDDED, type Bus, type BusKind } from "../fieldbus/bus.js";
import { ownerOf } from "../simulation/settings.js";
import type { NodeOptions, ProcessOptions, WireOptions } from "./options.js";

export interface BusInUse {
  readonly kind: BusKind;
  readonly bus: Bus;
}

/** The kinds of bus in one process, and which of the settings that are given for all nodes holds for which. */
export class BusSet {
  private readonly buses: readonly BusInUse[];

  constructor(groups: readonly BusInUse[]) {
    this.buses = [...new Map(groups.map((group) => [group.kind, group])).values()];
  }

  /** Refuses a setting of the process that would hold for nothing. */
  checkUse(options: ProcessOptions): void {
    const buses = alternatives(this.buses.map(({ kind }) => kind.title));
    for (const key of Object.keys(options)) {
      const owner = ownerOf(key);
      if (owner && !this.has(owner))
        throw new UsageError(
          `${kebabCase(key)} is a setting of ${owner.title}, and the nodes are on ${buses}`,
        );
    }
    const { bus: wire, bitRate } = options;
    if (wire !== undefined && !this.buses.some((tenant) => this.suitsWire(tenant, wire)))
      throw new UsageError(`bus: ${quote(wire)} is no ${buses} bus; name it on the nodes that it is for`);
    if (bitRate !== undefined && !this.buses.some((tenant) => this.suitsRate(tenant, bitRate)))
      throw new UsageError(`bit-rate: ${bitRate} is no rate of ${buses}`);
  }

  /** Leaves out what is meant for the nodes of another bus. */
  share(options: NodeOptions, kind: BusKind): NodeOptions {
    const isForOthers = (owner = kind): boolean => owner !== kind && this.has(owner);
    return Object.fromEntries(Object.entries(options).filter(([key]) => !isForOthers(ownerOf(key))));
  }

  wireFor(
    tenant: BusInUse,
    [flags, own, top]: readonly [WireOptions, WireOptions, WireOptions],
  ): { wire?: string; bitRate?: number } {
    const wireOf = ({ bus }: WireOptions): string | undefined =>
      bus !== undefined && this.suitsWire(tenant, bus) ? bus : undefined;
    const rateOf = ({ bitRate }: WireOptions): number | undefined =>
      bitRate && this.suitsRate(tenant, bitRate) ? bitRate : undefined;
    const bitRate = rateOf(flags) ?? own.bitRate ?? rateOf(top);
    const { title, bitRates } = tenant.kind;
    if (bitRate !== undefined && bitRates.length === 0)
      throw new UsageError(`bit-rate: that of ${title} cannot be set`);
    return {
      wire: wireOf(flags) ?? own.bus ?? wireOf(top),
      bitRate: bitRate && at("bit-rate", () => parseChoice(bitRate, bitRates)),
    };
  }

  private has(kind: BusKind): boolean {
    return this.buses.some((tenant) => tenant.kind === kind);
  }

  /** A bus that is alone takes any name, and says best what is wrong with it. */
  private suitsWire({ bus }: BusInUse, wire: string): boolean {
    return this.buses.length === 1 || wire === EMBEDDED || bus.fits(wire);
  }

  private suitsRate({ kind }: BusInUse, bitRate: number): boolean {
    return this.buses.length === 1 || kind.bitRates.includes(bitRate);
  }
}
