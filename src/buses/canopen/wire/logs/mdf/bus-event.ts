/** A channel group of ASAM's bus logging: a time, and a structure whose members are the fields of a CAN frame. */
import { SECOND, type Micros } from "../../../../../time/clock.js";
import { MAX_CLASSIC_LENGTH, MAX_EXTENDED_ID, MAX_STANDARD_ID, type Frame } from "../../frame.js";
import { BUS_ERROR, dataAt, fdFlagsOf, frameFrom, lengthOfCode, requested } from "../fields.js";
import type { Block, Blocks } from "./blocks.js";
import {
  channelsFrom,
  ChannelType,
  checkPlace,
  rawValueOf,
  refusal,
  valueOf,
  type Value,
} from "./channel.js";

const EVENT = /(?:^|\W)CAN_(Data|Remote|Error)Frame\b/;
const SYNC_TIME = 1;
const UNSIGNED = 0;

/** A record as it was read. `frame` is `undefined` if its fields make none. */
export interface BusEvent {
  /** Since the start of the measurement. */
  readonly time: Micros;
  readonly channel: string;
  /** Where its data bytes are, if not in the record. */
  readonly offset: number | undefined;
  frame(stored?: Uint8Array): Frame | undefined;
}

export interface EventLayout {
  /** The link to the block or the group that keeps the data bytes, if the records do not. */
  readonly store: number | undefined;
  read(bytes: Buffer, record: number, index: number): BusEvent;
}

/** `undefined` for a group of signals, or of another bus. */
export function eventLayoutOf(blocks: Blocks, group: Block): EventLayout | undefined {
  const [channels, recordSize] = [channelsFrom(blocks, group.links[1]), group.fields.readUInt32LE(24)];
  const structure = channels.find(({ name }) => EVENT.test(name));
  if (!structure) return undefined;
  const kind = EVENT.exec(structure.name)?.[1];
  const member = (name: string): (typeof channels)[number] | undefined =>
    channels.find((channel) => channel.name.split(/\W/).at(-1) === name);
  const [bus, id, ide, dlc, dataLength, edl, brs, esi] = [
    "BusChannel",
    ...(kind === "Error" ? [] : ["ID", "IDE", "DLC", "DataLength", "EDL", "BRS", "ESI"]),
  ].map((name) => {
    const channel = member(name) ?? (name === "EDL" ? member("FDF") : undefined);
    return channel && valueOf(blocks, channel, recordSize);
  });
  const master = channels.find(
    ({ type, block }) =>
      (type === ChannelType.master || type === ChannelType.virtualMaster) && block.fields[1] === SYNC_TIME,
  );
  const payload = kind === "Data" ? member("DataBytes") : undefined;
  if (!master) throw refusal(structure, "has no time channel beside it");
  if (kind !== "Error" && !id) throw refusal(structure, "has no member ID");
  if (kind === "Data" && !payload) throw refusal(structure, "has no member DataBytes");
  if (payload) checkPlace(payload, recordSize);
  const seconds = valueOf(blocks, master, recordSize);
  const offset = payload?.type === ChannelType.variableLength && rawValueOf(payload, recordSize, UNSIGNED);

  const frameAt = (bytes: Buffer, record: number, index: number): BusEvent["frame"] => {
    if (!id) return () => BUS_ERROR;
    const field = (value: Value | undefined): number | undefined => value?.(bytes, record, index);
    // Vector's tools keep the IDE in bit 31 of the identifier too.
    const marked = id(bytes, record, index) >>> 0;
    const extended = Boolean(field(ide) ?? marked > MAX_STANDARD_ID) || marked > MAX_EXTENDED_ID;
    const [number, code, isFd] = [marked & MAX_EXTENDED_ID, field(dlc), field(edl)];
    if (!payload)
      return () => frameFrom(number, requested(code ?? field(dataLength) ?? 0), { extended, remote: true });
    const stated = field(dataLength) ?? (code === undefined ? undefined : lengthOfCode(code, isFd !== 0));
    const fdFlags = fdFlagsOf(field(brs), field(esi));
    return (stored) => {
      const room = stored?.length ?? payload.size;
      const length = stated ?? room;
      if (!(length >= 0 && length <= room)) return undefined;
      const data = stored ? dataAt(stored, 0, length) : dataAt(bytes, record + payload.byteOffset, length);
      return frameFrom(number, data, { extended, fd: Boolean(isFd) || length > MAX_CLASSIC_LENGTH, fdFlags });
    };
  };
  return {
    store: offset ? payload.block.links[5] : undefined,
    read: (bytes, record, index) => ({
      time: Math.round(seconds(bytes, record, index) * SECOND),
      channel: bus ? `${bus(bytes, record, index)}` : "",
      offset: offset ? offset(bytes, record, index) : undefined,
      frame: frameAt(bytes, record, index),
    }),
  };
}
