import { byteAt, readUint } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import { sequence } from "../../../base/math.js";
import { plural } from "../../../base/text.js";
import { formatValue } from "../../../base/value.js";
import type { Micros } from "../../../time/clock.js";
import { POSITIONS } from "../description/profile.js";
import { addressOf, formatAddress, type Address } from "../stack/dictionary/address.js";
import { RPDO, type PdoKind } from "../stack/pdo/kinds.js";
import { mappedAddress, mappedBits } from "../stack/pdo/mapping.js";
import type { Frame } from "../wire/frame.js";
import type { NodeFaults, TpdoHistory } from "./faults/node-faults.js";
import type { NodeIdentity } from "./identity.js";
import type { ReportProblem, Meaning } from "./meaning.js";
import type { NodeObserver } from "./observer.js";
import { plainValue, type Vocabulary } from "./vocabulary.js";

interface Mapping {
  readonly entries: readonly number[];
  readonly length: number;
  /** The trace has shown it, so it is no guess. */
  readonly isSeen: boolean;
  readonly positionIn: ((data: Uint8Array) => number) | undefined;
}

export interface PdoSource {
  readonly identity: NodeIdentity;
  readonly reportProblem: ReportProblem;
  readonly faults: NodeFaults;
  readonly observer: NodeObserver | undefined;
  /** What the trace, or the user, has said of an entry. */
  seen(address: Address): number | undefined;
  readonly nodeId: number;
}

/** One PDO of one node: what it carries, and whether its frames fit that. */
export class PdoWatch {
  readonly name: string;
  private mapping: Mapping | undefined | "stale" = "stale";
  private latestLength = -1;
  private hasFitted = false;
  private readonly history: TpdoHistory | undefined;

  constructor(
    readonly source: PdoSource,
    readonly kind: PdoKind,
    private readonly number: number,
  ) {
    this.name = `${kind.name}${number}`;
    this.history = kind === RPDO ? undefined : source.faults.follow(this.name, number);
  }

  reconfigured(): void {
    [this.mapping, this.latestLength] = ["stale", -1];
  }

  /** Returns its mapping, if the frame fits that. */
  check({ length }: Uint8Array): readonly number[] | undefined {
    // A PDO may come a thousand times a second, so a run of like frames is judged once.
    if (length !== this.latestLength) this.judge(length);
    const mapping = this.current();
    return mapping && this.fits(mapping, length) ? mapping.entries : undefined;
  }

  /** Holds the frame against those before it. */
  follow({ data, remote }: Frame, time: Micros): void {
    const { history, source } = this;
    if (remote) {
      // A PDO that is asked for comes as often as it is asked for.
      history?.stops.excuse();
      return history?.answers.excuse();
    }
    const fits = this.check(data) !== undefined;
    if (!history) return source.faults.rpdo(time);
    source.faults.tpdo(history, data, fits ? this.current()?.positionIn?.(data) : undefined, time);
  }

  read({ data, remote }: Frame): Meaning {
    const [node, entries] = [this.source.nodeId, remote ? undefined : this.check(data)];
    if (!entries)
      return { node, service: "PDO", text: `${this.name} ${remote ? "request" : bytesToHex(data)}` };
    const { vocabulary } = this.source.identity;
    const values: Record<string, number | string> = {};
    const fields = [];
    let offset = 0;
    for (const entry of entries) {
      const [address, bits] = [mappedAddress(entry), mappedBits(entry)];
      const bytes = bitsAt(data, (offset += bits) - bits, bits);
      if (address < FIRST_OBJECT) continue;
      const value = vocabulary.typeFor(address, bytes.length).decode(bytes);
      values[formatAddress(address)] = plainValue(value);
      fields.push(
        `${vocabulary.label(address)} = ${formatValue(value)}${vocabulary.remarkOn(address, value)}`,
      );
    }
    return { node, service: "PDO", text: `${this.name} ${fields.join(", ")}`, values };
  }

  /** CiA 301: a consumer takes the first bytes of a PDO that is too long. */
  private fits(mapping: Mapping, length: number): boolean {
    return this.kind === RPDO ? length >= mapping.length : length === mapping.length;
  }

  private judge(length: number): void {
    const { identity, reportProblem } = this.source;
    const presumed = this.current();
    const fits = presumed !== undefined && this.fits(presumed, length);
    const isTrusted = presumed && (presumed.isSeen || identity.isSure || this.hasFitted);
    if (isTrusted && !fits)
      reportProblem(
        `${this.name} has a length of ${plural(length, "byte")}, and its mapping one of ${presumed.length}`,
      );
    else if (!presumed?.isSeen && !this.source.seen(this.countAddress)) identity.weigh(fits);
    this.hasFitted ||= fits;
    this.latestLength = length;
  }

  private get countAddress(): Address {
    return addressOf(this.kind.firstMapping + this.number - 1);
  }

  private current(): Mapping | undefined {
    return this.mapping === "stale" ? (this.mapping = this.lookUp()) : this.mapping;
  }

  private lookUp(): Mapping | undefined {
    const { source, countAddress } = this;
    const valueOf = (address: Address): number | undefined =>
      source.seen(address) ?? source.identity.presumed.defaultOf(address, source.nodeId);
    const addresses = sequence(1, Math.min(valueOf(countAddress) ?? 0, 64)).map(
      (subIndex) => countAddress + subIndex,
    );
    const entries = addresses
      .map(valueOf)
      .filter((entry): entry is number => entry !== undefined && mappedBits(entry) > 0);
    if (entries.length === 0 || entries.length < addresses.length) return undefined;
    return {
      entries,
      length: Math.ceil(entries.reduce((bits, entry) => bits + mappedBits(entry), 0) / 8),
      isSeen: [countAddress, ...addresses].every((address) => source.seen(address) !== undefined),
      positionIn: positionReader(entries, source.identity.vocabulary),
    };
  }
}

/** A lower index is a data type, which stands for a gap. */
const FIRST_OBJECT = 0x1000_00;

/** It makes no objects, as a summary calls it for most frames of a bus. */
function positionReader(entries: readonly number[], vocabulary: Vocabulary): Mapping["positionIn"] {
  const place = entries.findIndex((entry) => POSITIONS.includes(mappedAddress(entry)));
  const entry = entries[place];
  if (entry === undefined || !vocabulary.isEncoder) return undefined;
  const offset = entries.slice(0, place).reduce((bits, each) => bits + mappedBits(each), 0) / 8;
  const size = mappedBits(entry) / 8;
  if (!Number.isInteger(offset) || !Number.isInteger(size)) return undefined;
  const isSigned = vocabulary.type(mappedAddress(entry))?.name.startsWith("INTEGER");
  return (data) => {
    const last = byteAt(data, offset + size - 1);
    let position = isSigned && last > 0x7f ? last - 0x100 : last;
    for (let i = offset + size - 2; i >= offset; i--) position = 0x100 * position + byteAt(data, i);
    return position;
  };
}

function bitsAt(data: Uint8Array, offset: number, count: number): Uint8Array {
  if (offset % 8 === 0 && count % 8 === 0) return data.subarray(offset / 8, (offset + count) / 8);
  return Uint8Array.from({ length: Math.ceil(count / 8) }, (_, i) => {
    const pair = readUint(data, (offset >> 3) + i, 2) >> (offset % 8);
    return pair & (2 ** Math.min(8, count - 8 * i) - 1);
  });
}
