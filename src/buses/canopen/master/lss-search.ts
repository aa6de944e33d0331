/** Finds the LSS address of a device that answers no SDO. No request in here changes the state of a slave. */
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { BusError } from "../../../fieldbus/master/error.js";
import type { Micros } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import { FASTSCAN_RESTART, LssCommand, type LssAddress } from "../stack/protocol.js";
import type { Frame } from "../wire/frame.js";
import { lssRequest, type LssMaster } from "./lss.js";

const BITS = 32;
const HIGHEST = 2 ** BITS - 1;
const SERIAL_PART = 3;
/** How many vendors, products and revisions are tried for one serial number. */
const MOST_BRANCHES = 32;

export interface Product {
  readonly vendorId: number;
  readonly productCode: number;
}
type Range = readonly [lowest: number, highest: number];

export class LssSearch {
  private branches = 0;

  /** @param window Silence for so long is a no. */
  constructor(
    private readonly lss: LssMaster,
    private readonly window: Micros,
    private readonly serial: number | undefined,
  ) {}

  /** Of the devices without an ID, the one with the lowest address. It needs their support for Fastscan. */
  *fastscan(known: readonly number[] = []): Task<LssAddress | undefined> {
    const part = known.length;
    if (!(yield* this.rewind(known))) return undefined;
    if (part > SERIAL_PART) return known as LssAddress;
    if (part === SERIAL_PART && this.serial !== undefined)
      return (yield* this.matches(part, this.serial, 0))
        ? yield* this.fastscan([...known, this.serial])
        : undefined;
    let value: number | undefined = yield* this.lowestWith(part, 0, BITS);
    while (value !== undefined && this.branches++ < MOST_BRANCHES) {
      const found = yield* this.fastscan([...known, value]);
      if (found) return found;
      yield* this.rewind(known);
      value = yield* this.lowestAbove(part, value);
    }
    return undefined;
  }

  /**
   * For a device without Fastscan, such as the C__582, by halving the ranges of "identify remote slave". That needs
   * its vendor and product. Nodes that have an ID answer too, so their serial numbers are left out.
   */
  *identify(product: Product, nodes: readonly FoundDevice[]): Task<LssAddress | undefined> {
    const { vendorId, productCode } = product;
    const taken = nodes.flatMap((node) =>
      node.vendorId === vendorId && node.productCode === productCode ? (node.serial ?? []) : [],
    );
    const isAmong = (revisions: Range, serials: Range): Task<boolean> =>
      this.ask(
        [vendorId, productCode, ...revisions, ...serials].map((value, i) =>
          lssRequest(LssCommand.identify + i, value),
        ),
      );
    for (const range of this.serial === undefined
      ? rangesWithout(taken)
      : [[this.serial, this.serial] as const]) {
      if (!(yield* isAmong([0, HIGHEST], range))) continue;
      const serial = yield* bisect(range, (serials) => isAmong([0, HIGHEST], serials));
      const revision = yield* bisect([0, HIGHEST], (revisions) => isAmong(revisions, [serial, serial]));
      if (!(yield* isAmong([revision, revision], [serial, serial]))) throw contradiction();
      return [vendorId, productCode, revision, serial];
    }
    return undefined;
  }

  /** Leaves only the slaves whose address begins so, at their next part. False if none knows Fastscan. */
  private *rewind(known: readonly number[]): Task<boolean> {
    if (!(yield* this.matches(0, 0, FASTSCAN_RESTART))) return false;
    // A next part below the present one would select the slave, so the last part names itself.
    for (const [part, value] of known.entries())
      if (!(yield* this.matches(part, value, 0, Math.min(part + 1, SERIAL_PART)))) throw contradiction();
    return true;
  }

  /** Completes a value of which all but the lowest `unknown` bits are known to match. */
  private *lowestWith(part: number, value: number, unknown: number): Task<number> {
    for (let bit = unknown - 1; bit >= 0; bit--)
      if (!(yield* this.matches(part, value, bit))) value += 2 ** bit;
    return value;
  }

  private *lowestAbove(part: number, value: number): Task<number | undefined> {
    for (let bit = 0; bit < BITS; bit++) {
      if ((value >>> bit) & 1) continue;
      const prefix = ((value >>> bit) + 1) * 2 ** bit;
      if (yield* this.matches(part, prefix, bit)) return yield* this.lowestWith(part, prefix, bit);
    }
    return undefined;
  }

  private matches(part: number, value: number, lowestBit: number, nextPart = part): Task<boolean> {
    return this.ask([lssRequest(LssCommand.fastscan, value, lowestBit, part, nextPart)]);
  }

  private *ask(requests: Frame[]): Task<boolean> {
    return (yield* this.lss.count(requests, LssCommand.identified, this.window, this.window)) > 0;
  }
}

function contradiction(): BusError {
  return new BusError(
    "nonsense",
    "LSS search: the answers contradict each other; for a slow device give --answer-time",
  );
}

/** The lowest value that `isAmong` accepts, in a range that has one. */
function* bisect([lowest, highest]: Range, isAmong: (range: Range) => Task<boolean>): Task<number> {
  while (lowest < highest) {
    const middle = Math.floor((lowest + highest) / 2);
    if (yield* isAmong([lowest, middle])) highest = middle;
    else lowest = middle + 1;
  }
  return lowest;
}

function rangesWithout(values: readonly number[]): Range[] {
  const ends = [...values.toSorted((a, b) => a - b), HIGHEST + 1];
  return ends
    .map((end, i): Range => [(ends[i - 1] ?? -1) + 1, end - 1])
    .filter(([lowest, highest]) => lowest <= highest);
}
