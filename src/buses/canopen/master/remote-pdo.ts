import { sameBytes } from "../../../base/bytes.js";
import { at, UsageError } from "../../../base/errors.js";
import { expected, parseInteger } from "../../../base/parse.js";
import { choice, parseSettings, setting, type TableOf } from "../../../base/setting.js";
import type { Value } from "../../../base/value.js";
import { BusError, isRefusal, unlessRefused } from "../../../fieldbus/master/error.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import { addressOf, formatAddress, type Address } from "../stack/dictionary/address.js";
import { u16, u32, u8, type DataType } from "../stack/dictionary/data-types.js";
import { locksOf, PREDEFINED_PDOS, TPDO } from "../stack/pdo/kinds.js";
import { TransmissionType } from "../stack/pdo/parameters.js";
import { CAN_ID_MASK, COB_ID_INVALID, CobId, PDO_ID_STEP } from "../stack/protocol.js";
import { MAX_CLASSIC_LENGTH } from "../wire/frame.js";
import type { PdoOptions } from "./api.js";
import { dataOf, within, type Link } from "./link.js";
import { nmtFrame } from "./nmt.js";
import type { NodeMonitor } from "./node-monitor.js";
import { parseObject, type RemoteDictionary } from "./remote-dictionary.js";
import type { SyncProducer } from "./sync-producer.js";

const [SYNC_COB_ID, SYNC_OVERFLOW] = [0x1005_00, 0x1019_00];
const Parameter = { transmissionType: 2, eventTimer: 5 };
const EVERY_SYNC = 1;
const OPTIONS: TableOf<PdoOptions> = {
  trigger: choice("trigger", "what makes the device send it", ["sync", "timer"] as const),
  number: setting("number", "of the TPDO", (value) => parseInteger(value, 1, PREDEFINED_PDOS)),
};

/** One TPDO of a node, which we set up, receive, and put back as it was. */
export class RemotePdo {
  readonly objects: readonly Address[];
  private readonly number: number;
  private readonly onSync: boolean;
  private types: DataType[] = [];
  private id = 0;
  /** Each entry that was written, with what it held. Last to first, they keep to the order of a remapping too. */
  private readonly undoLog: (readonly [Address, Uint8Array])[] = [];
  /** It is set once the node has had an NMT command. */
  private formerState: "start" | "pre-operational" | undefined;
  private stopSync = (): void => {};

  constructor(
    private readonly link: Link,
    private readonly dictionary: RemoteDictionary,
    private readonly cycle: Micros,
    objects: unknown,
    options: unknown,
  ) {
    if (!Array.isArray(objects) || objects.length === 0 || objects.length > MAX_CLASSIC_LENGTH)
      throw expected('a list of 1 to 8 objects, such as ["6004"]', objects);
    const { trigger = "sync", number } = parseSettings(options, OPTIONS);
    this.objects = at("objects", () => objects.map(parseObject));
    this.onSync = trigger === "sync";
    this.number = number ?? (this.onSync ? 2 : 1);
  }

  private get name(): string {
    return `node ${this.dictionary.sdo.nodeId}: TPDO ${this.number}`;
  }

  private get length(): number {
    return this.types.reduce((sum, { size = Infinity }) => sum + size, 0);
  }

  *start(monitor: NodeMonitor, sync: SyncProducer): Task {
    const { sdo } = this.dictionary;
    for (const address of this.objects)
      this.types.push(
        this.dictionary.declaredType(address) ?? this.dictionary.typeFor(address, yield* sdo.upload(address)),
      );
    if (this.length > MAX_CLASSIC_LENGTH)
      throw new UsageError(`${this.objects.map(formatAddress).join(", ")}: more than the 8 bytes of a PDO`);
    this.formerState = (yield* monitor.state()) === "operational" ? "start" : "pre-operational";
    this.link.send(nmtFrame("pre-operational", sdo.nodeId));
    yield* this.configure();
    const id = ((yield* unlessRefused(sdo.unsigned(SYNC_COB_ID))) ?? CobId.sync) & CAN_ID_MASK;
    const overflow = (yield* unlessRefused(sdo.unsigned(SYNC_OVERFLOW, 1))) ?? 0;
    this.link.send(nmtFrame("start", sdo.nodeId));
    if (this.onSync) this.stopSync = sync.add({ id, overflow, period: this.cycle });
  }

  *next(): Task<Value[]> {
    const limit = this.cycle + this.link.context.timeLimit();
    const data = yield* this.link.first(limit, (frame) => dataOf(frame, this.id));
    if (!data)
      throw new BusError(
        "silent",
        `${this.name} did not come ${within(limit)}; is the node still OPERATIONAL?`,
      );
    if (data.length < this.length)
      throw new BusError("nonsense", `${this.name} has ${data.length} bytes, and its mapping ${this.length}`);
    let offset = 0;
    return this.types.map((type) => type.decode(data.subarray(offset, (offset += type.size ?? 0))));
  }

  /** What is left after a failure or an abort is taken up by the next call. */
  *undo(): Task {
    const { sdo } = this.dictionary;
    this.stopSync();
    if (!this.formerState) return;
    // In STOPPED it would take no SDO.
    this.link.send(nmtFrame("pre-operational", sdo.nodeId));
    let refusal: BusError | undefined;
    for (let entry = this.undoLog.at(-1); entry; entry = this.undoLog.at(-1)) {
      try {
        yield* sdo.download(...entry);
      } catch (error) {
        if (!isRefusal(error)) throw error;
        refusal ??= error;
      }
      this.undoLog.pop();
    }
    if (this.formerState === "start") this.link.send(nmtFrame("start", sdo.nodeId));
    this.formerState = undefined;
    if (refusal) throw refusal;
  }

  /** The order is that of CiA 301, 7.5.2.38. Only what differs is written, as many devices have a fixed mapping. */
  private *configure(): Task {
    const { sdo } = this.dictionary;
    const { cobId, count } = locksOf(TPDO, this.number);
    const parameter = (subIndex: number): Address =>
      addressOf(TPDO.firstParameter + this.number - 1, subIndex);
    const mapping = this.objects.map((address, i) => address * 0x100 + 8 * (this.types[i]?.size ?? 0));
    const present = yield* sdo.unsigned(cobId);
    this.id = present & CAN_ID_MASK || TPDO.firstCobId + (this.number - 1) * PDO_ID_STEP + sdo.nodeId;

    let isMapped = (yield* sdo.unsigned(count, 1)) === mapping.length;
    for (const [i, entry] of mapping.entries()) isMapped &&= (yield* sdo.unsigned(count + i + 1)) === entry;
    const type = yield* sdo.unsigned(parameter(Parameter.transmissionType), 1);
    const hasTrigger = this.onSync ? type === EVERY_SYNC : type >= TransmissionType.manufacturerEvent;

    if (!isMapped || !hasTrigger) yield* this.change(cobId, u32, present | COB_ID_INVALID);
    if (!isMapped) {
      yield* this.change(count, u8, 0);
      for (const [i, entry] of mapping.entries()) yield* this.change(count + i + 1, u32, entry);
      yield* this.change(count, u8, mapping.length);
    }
    if (!hasTrigger)
      yield* this.change(
        parameter(Parameter.transmissionType),
        u8,
        this.onSync ? EVERY_SYNC : TransmissionType.manufacturerEvent,
      );
    if (!this.onSync)
      yield* this.change(parameter(Parameter.eventTimer), u16, Math.round(this.cycle / MILLISECOND));
    yield* this.change(cobId, u32, (present & ~COB_ID_INVALID) | this.id);
  }

  private *change(address: Address, type: DataType<number>, value: number): Task {
    const { sdo } = this.dictionary;
    const [former, bytes] = [
      yield* sdo.upload(address, { usual: type.size, largest: type.size }),
      type.encode(value),
    ];
    if (sameBytes(former, bytes)) return;
    // It is noted first, as a write may take effect though its answer never comes.
    this.undoLog.push([address, former]);
    try {
      yield* sdo.download(address, bytes);
    } catch (error) {
      if (isRefusal(error)) this.undoLog.pop();
      throw error;
    }
  }
}
