/** The positions that one encoder sent, and what the trace shows of their scaling. */
import { byteAt } from "../../../base/bytes.js";
import { UsageError } from "../../../base/errors.js";
import { SECOND, type Micros } from "../../../time/clock.js";
import { TR_GEAR } from "../description/profile.js";
import { addressOf, formatAddress, type Address } from "../stack/dictionary/address.js";
import { TPDO } from "../stack/pdo/kinds.js";
import { CobId } from "../stack/protocol.js";
import { Response } from "../stack/sdo/frames.js";
import type { Frame } from "../wire/frame.js";
import type { Decoder } from "./decoder.js";
import { PdoWatch } from "./pdo-watch.js";

const POSITIONS = [0x6004_00, 0x6020_01, 0x6008_00].map(formatAddress);
const Entry = { operating: 0x6000_00, units: 0x6001_00, range: 0x6002_00, step: 0x6005_01 };
const SCALING = [...Object.values(Entry), ...Object.values(TR_GEAR)];
const MOST_POSITIONS = 10_000_000;
const MOST_CHANGES = 10_000;

/** How an encoder turns travel into steps. */
export interface StepScale {
  /** In a revolution or a millimetre. */
  readonly steps: number;
  /** `undefined` for a rod. */
  readonly range: number | undefined;
  readonly reversed: boolean;
}

export interface Travel {
  readonly times: Float64Array;
  /** In revolutions or millimetres. */
  readonly values: Float64Array;
  /** That of the last position, and the entries in the trace that had a say in any. */
  readonly scale: StepScale;
  readonly shown: readonly string[];
}

export class PositionTrack {
  count = 0;
  /** The node's TPDOs whose mapping is not known, or does not fit. */
  unread = 0;
  /** Each sample is a time, followed by a position. */
  private samples = new Float64Array(2048);
  /** Each holds from that sample on. A value that is read before any is written has held from the start. */
  private readonly changes: { readonly from: number; readonly address: Address; readonly value: number }[] =
    [];

  constructor(
    private readonly decoder: Decoder,
    private readonly node: number,
  ) {}

  add(frame: Frame, time: Micros | undefined): void {
    const skimmed = this.decoder.skim(frame, time);
    this.decoder.takeProblems();
    const isOwnPdo =
      skimmed instanceof PdoWatch &&
      skimmed.source.nodeId === this.node &&
      skimmed.name.startsWith(TPDO.name);
    if (skimmed instanceof PdoWatch) {
      const { values } = isOwnPdo ? skimmed.read(frame) : {};
      if (isOwnPdo && !values) this.unread++;
      this.keep(
        time,
        POSITIONS.map((name) => values?.[name]).find((value) => value !== undefined),
      );
    } else if (
      frame.id === CobId.sdoResponse + this.node &&
      skimmed.index !== undefined &&
      typeof skimmed.value === "number"
    ) {
      const address = addressOf(skimmed.index, skimmed.subIndex);
      if (POSITIONS.includes(formatAddress(address))) this.keep(time, skimmed.value);
      else if (SCALING.includes(address))
        this.learn(address, skimmed.value, byteAt(frame.data, 0) !== Response.download);
    }
  }

  /** @param physical The steps in a unit that the node which plays it can tell apart. */
  travel(fallback: StepScale, physical: number): Travel {
    const [times, values] = [new Float64Array(this.count), new Float64Array(this.count)];
    const [known, changes] = [new Map<Address, number>(), this.changes.toSorted((a, b) => a.from - b.from)];
    let [scale, wraps, before] = [fallback, 0, NaN];
    for (let i = 0; i < this.count; i++) {
      for (let change = changes[0]; change && change.from <= i; change = changes[0]) {
        known.set(change.address, change.value);
        changes.shift();
        const next = scaleOf(known, fallback);
        if (JSON.stringify(next) !== JSON.stringify(scale)) [scale, wraps, before] = [next, 0, NaN];
      }
      const [position, { range = Infinity }] = [this.samples[2 * i + 1] ?? 0, scale];
      if (Math.abs(position - before) < range)
        wraps -= Math.round((position - before) / range) * (range < Infinity ? range : 0);
      before = position;
      times[i] = ((this.samples[2 * i] ?? 0) - (this.samples[0] ?? 0)) / SECOND;
      // The first physical step that gives this position, so that the same scaling gives it back.
      values[i] =
        Math.ceil(((scale.reversed ? -1 : 1) * (position + wraps) * physical) / scale.steps - 1e-6) /
        physical;
    }
    return { times, values, scale, shown: [...known.keys()].sort((a, b) => a - b).map(formatAddress) };
  }

  private keep(time: Micros | undefined, position: number | string | undefined): void {
    if (typeof position !== "number") return;
    if (time === undefined)
      throw new UsageError("it has no time stamps, so it cannot be played; record with candump -L");
    if (this.count === MOST_POSITIONS)
      throw new UsageError(`it has more than ${MOST_POSITIONS} positions, the limit for a motion`);
    if (2 * this.count === this.samples.length) {
      const earlier = this.samples;
      (this.samples = new Float64Array(2 * earlier.length)).set(earlier);
    }
    const at = 2 * this.count++;
    this.samples[at] = Math.max(time, this.samples[at - 2] ?? time);
    this.samples[at + 1] = position;
  }

  private learn(address: Address, value: number, wasRead: boolean): void {
    const latest = this.changes.findLast((change) => change.address === address);
    if (latest?.value === value || this.changes.length === MOST_CHANGES) return;
    this.changes.push({ from: wasRead && !latest ? 0 : this.count, address, value });
  }
}

function scaleOf(known: ReadonlyMap<Address, number>, fallback: StepScale): StepScale {
  const isTr = known.get(TR_GEAR.mode) === 1 && known.has(TR_GEAR.numerator);
  const [operating, range] =
    [Entry, TR_GEAR].map((entry) => [known.get(entry.operating), known.get(entry.range)])[isTr ? 1 : 0] ?? [];
  const reversed = operating === undefined ? fallback.reversed : (operating & 1) === 1;
  if (fallback.range === undefined)
    return { steps: 1e6 / (known.get(Entry.step) || 1e6 / fallback.steps), range: undefined, reversed };
  // 0 stands for 2^32.
  const whole = range === undefined ? fallback.range : range || 2 ** 32;
  const geared = (whole * (known.get(TR_GEAR.denominator) || 1)) / (known.get(TR_GEAR.numerator) || 1);
  return { steps: isTr ? geared : known.get(Entry.units) || fallback.steps, range: whole, reversed };
}
