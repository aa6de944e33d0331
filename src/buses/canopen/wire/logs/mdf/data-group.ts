/** The frames of a data group, in the order of its records. A sorted one has one kind of record, an unsorted one several. */
import { UsageError } from "../../../../../base/errors.js";
import { checkBlockSize } from "../../../../../capture/records.js";
import type { Micros } from "../../../../../time/clock.js";
import { MAX_FD_LENGTH, type Frame } from "../../frame.js";
import { dataAt } from "../fields.js";
import { uint64At, type Block, type Blocks } from "./blocks.js";
import { eventLayoutOf, type BusEvent, type EventLayout } from "./bus-event.js";
import { Data } from "./data.js";

/** What a writer that did not finalise its file has left undone. */
export const Unfinished = { counts: 0x01, lastLength: 0x04, offsets: 0x40 };
const VARIABLE_LENGTH = 1;
const LENGTH_SIZE = 4;
/** A frame and its data bytes may lie so many records apart. */
const FARTHEST = 4096;

export interface TimedFrame {
  readonly time: Micros;
  readonly channel: string;
  readonly frame: Frame;
}

/** The latest values of a group of variable length, by their offsets in a run of that group alone. */
class RecentValues {
  end = 0;
  private newer = new Map<number, Uint8Array>();
  private older = new Map<number, Uint8Array>();

  add(key: number, value: Uint8Array, size: number): void {
    if (this.newer.size >= FARTHEST) [this.older, this.newer] = [this.newer, new Map<number, Uint8Array>()];
    this.newer.set(key, value);
    this.end += size;
  }

  get(key: number): Uint8Array | undefined {
    return this.newer.get(key) ?? this.older.get(key);
  }
}

interface ChannelGroup {
  readonly block: Block;
  readonly size: number;
  readonly layout: EventLayout | undefined;
  /** If its records are values of variable length. */
  readonly values: RecentValues | undefined;
  store?: Data | RecentValues;
  count: number;
}

interface Waiting {
  readonly event: BusEvent;
  readonly group: ChannelGroup;
  readonly index: number;
  readonly offset: number;
}

export class DataGroup {
  private readonly groups = new Map<number, ChannelGroup>();
  private readonly idSize: number;

  constructor(
    private readonly blocks: Blocks,
    private readonly block: Block,
    private readonly unfinished: number,
  ) {
    this.idSize = block.fields.readUInt8(0);
    for (const group of blocks.list(block.links[1], "CG")) {
      const { fields } = group;
      const isVariable = (fields.readUInt16LE(16) & VARIABLE_LENGTH) !== 0;
      this.groups.set(this.idSize === 0 ? 0 : uint64At(fields, 0), {
        block: group,
        size: fields.readUInt32LE(24) + fields.readUInt32LE(28),
        layout: isVariable ? undefined : eventLayoutOf(blocks, group),
        values: isVariable ? new RecentValues() : undefined,
        count: 0,
      });
    }
  }

  get holdsFrames(): boolean {
    return [...this.groups.values()].some(({ layout }) => layout);
  }

  /** As far as the file has counted them. */
  get recordCount(): number {
    return [...this.groups.values()].reduce((sum, { block }) => sum + uint64At(block.fields, 8), 0);
  }

  /** Finds its records, which come first, and the runs of its data bytes. All groups must be known by then. */
  open(): [Data, ...Data[]] {
    const { blocks, idSize, unfinished } = this;
    if (![0, 1, 2, 4, 8].includes(idSize))
      throw new UsageError(`the group at byte ${this.block.at} has record IDs of ${idSize} bytes`);
    const all = [...this.groups.values()];
    const runs: [Data] = [
      new Data(blocks, this.block.links[2] ?? 0, "DT", (unfinished & Unfinished.lastLength) !== 0),
    ];
    for (const group of all) {
      const link = group.layout?.store;
      if (!group.values) checkBlockSize(group.size, idSize === 0 ? 1 : 0);
      if (link === undefined) continue;
      group.store = all.find(({ block }) => block.at === link)?.values ?? new Data(blocks, link, "SD", false);
      if (group.store instanceof Data) runs.push(group.store);
    }
    return runs;
  }

  /** @param skipped Is told of each record that is no CAN frame. */
  *frames(data: Data, skipped: () => void): Generator<TimedFrame, void> {
    const { blocks, idSize } = this;
    const waiting: Waiting[] = [];
    const damage = (offset: number, fault: string): UsageError =>
      new UsageError(`the record at byte ${data.placeOf(offset)} ${fault}`);
    const total = idSize > 0 || this.unfinished & Unfinished.counts ? Infinity : this.recordCount;
    let [offset, count] = [0, 0];
    for (; offset < data.length && count < total; count++) {
      let at = data.seek(offset, idSize);
      if (at < 0) break;
      const id = idSize === 0 ? 0 : data.bytes.readUIntLE(at, Math.min(idSize, 6));
      const group = this.groups.get(id);
      // A logger that loses its power leaves room that it had reserved and not yet filled.
      if (!group && id === 0 && this.unfinished) break;
      if (!group) throw damage(offset, `has the ID ${id}, which no channel group has`);
      const size = group.values ? valueSize(data, offset + idSize) : group.size;
      if (size < 0 || (at = data.seek(offset + idSize, size)) < 0) break;
      const { layout, values } = group;
      const index = group.count++;
      if (values) values.add(this.isByOrder ? index : values.end, valueAt(data.bytes, at, size), size);
      else if (layout) waiting.push({ event: layout.read(data.bytes, at, index), group, index, offset });
      else skipped();

      for (let first = waiting[0]; first; first = waiting[0]) {
        const { event, group: owner } = first;
        const stored = owner.store && this.dataBytesOf(first, owner.store);
        if (owner.store && !stored) {
          if (owner.store instanceof RecentValues && waiting.length <= FARTHEST) break;
          if (blocks.isCut) return;
          throw damage(first.offset, "points to data bytes that are not there");
        }
        const frame = event.frame(stored);
        if (!frame || !Number.isSafeInteger(event.time)) throw damage(first.offset, "holds no sound frame");
        waiting.shift();
        yield { time: event.time, channel: event.channel, frame };
      }
      offset += idSize + size;
    }
    blocks.isCut ||= waiting.length > 0 || (total === Infinity ? offset < data.length : count < total);
  }

  /** The offsets of the values were never written, so each belongs to the frame of its own number. */
  private get isByOrder(): boolean {
    return (this.unfinished & Unfinished.offsets) !== 0;
  }

  private dataBytesOf({ event, index }: Waiting, store: Data | RecentValues): Uint8Array | undefined {
    const offset = event.offset ?? 0;
    if (store instanceof RecentValues) return store.get(this.isByOrder ? index : offset);
    const size = valueSize(store, offset);
    const at = size < 0 ? -1 : store.seek(offset, size);
    return at < 0 ? undefined : valueAt(store.bytes, at, size);
  }
}

/** With the four bytes that give its length; -1 if the run ends before them. */
function valueSize(data: Data, offset: number): number {
  const at = data.seek(offset, LENGTH_SIZE);
  if (at < 0) return -1;
  const size = LENGTH_SIZE + data.bytes.readUInt32LE(at);
  checkBlockSize(size, LENGTH_SIZE);
  return size;
}

function valueAt(bytes: Buffer, at: number, size: number): Uint8Array {
  return dataAt(bytes, at + LENGTH_SIZE, Math.min(size - LENGTH_SIZE, MAX_FD_LENGTH));
}
