import { hex } from "../../../base/hex.js";
import { UsageError } from "../../../base/errors.js";
import { plural } from "../../../base/text.js";
import { BusError } from "../../../fieldbus/master/error.js";
import type { MasterContext } from "../../../fieldbus/master/master.js";
import type { Port, Wire } from "../../../fieldbus/wire.js";
import { ModbusClient, ModbusError } from "../../../modbus/client.js";
import { Mutex } from "../../../time/mutex.js";
import type { Task } from "../../../time/task.js";
import { has, joinWords } from "../description/codes.js";
import { ID_BITS } from "../description/profiles.js";
import { Register, RingStatus } from "../description/registers.js";
import { layOut, MOST_DEVICES, MOST_WORDS, type Place } from "../stack/image.js";

const DEFAULT_UNIT = 1;

export type RingContext = MasterContext<{ readonly unitId?: number }>;

/** A device's words in the process image. */
export interface Slot extends Place {
  /** From 1. */
  readonly place: number;
  /** Those up to its own, which decide where its words lie. */
  readonly idWords: readonly number[];
}

/** The ring as its coupler's registers show it. */
export class RemoteCoupler {
  /** Whoever holds it sees no handshake of this master but its own. */
  readonly mutex = new Mutex();
  private readonly client: ModbusClient;
  private port: Port<Uint8Array> | undefined;

  constructor(
    wire: Required<Pick<Wire<Uint8Array>, "attachStation">>,
    readonly context: RingContext,
  ) {
    this.client = new ModbusClient(context.clock, {
      unit: context.settings.unitId ?? DEFAULT_UNIT,
      send: (adu) => (this.port ??= wire.attachStation((bytes) => this.client.receive(bytes))).send(adu),
      timeLimit: () => context.timeLimit(),
    });
  }

  detach(): void {
    this.port?.detach();
    this.port = undefined;
  }

  /** The ID words, in ring order. */
  *identify(): Task<number[]> {
    const [count = 0] = yield* this.read(Register.count, 1);
    if (count > MOST_DEVICES)
      throw new BusError("nonsense", `the coupler counts ${count} devices, expected up to ${MOST_DEVICES}`);
    return (yield* this.read(Register.idWords, count)).map((word) => word & ID_BITS);
  }

  *checkRunning(): Task {
    const [status = 0, where = 0] = yield* this.read(Register.status, 2);
    if (has(status, RingStatus.busError))
      throw new BusError("silent", `the ring is broken at place ${where >> 8}`);
    if (!has(status, RingStatus.running))
      throw new BusError("silent", `the ring does not run; the coupler's status is ${hex(status, 4)}h`);
  }

  /** In a ring that was laid anew, the slot's registers may be another device's. */
  *checkLayout({ idWords }: Slot): Task {
    const [count = 0, ...present] = yield* this.read(Register.count, 1 + idWords.length);
    if (count < idWords.length || present.some((word, i) => (word & ID_BITS) !== idWords[i]))
      throw new BusError("nonsense", "the ring has changed; connect again");
  }

  *inputs({ inputAt, size }: Slot): Task<number> {
    return joinWords(yield* this.read(Register.inputs + inputAt, size));
  }

  *outputs(slot: Slot): Task<number> {
    return joinWords(yield* this.read(outputRegisterOf(slot), slot.size));
  }

  allOutputs(idWords: readonly number[]): Task<number[]> {
    return this.read(Register.outputs, layOut(idWords).outputWords);
  }

  /** Writes both OUT words at once, and gives the IN words, which need not answer them yet. */
  *exchange(slot: Slot, outputs: number): Task<number> {
    const [words, inputs] = [[outputs >>> 16, outputs & 0xffff], Register.inputs + slot.inputAt];
    return joinWords(
      yield* asBusError(this.client.writeAndRead(outputRegisterOf(slot), words, inputs, slot.size)),
    );
  }

  private read(address: number, count: number): Task<number[]> {
    return asBusError(this.client.read(address, count));
  }
}

export function slotOf(ring: readonly number[], place: number): Slot {
  const idWords = ring.slice(0, place);
  const { places } = layOut(idWords);
  const [own, odd] = [places[place - 1], places.findIndex(({ size }) => size > MOST_WORDS)];
  if (!own) throw new BusError("silent", `no device is there; the ring has ${plural(ring.length, "device")}`);
  if (odd >= 0) throw new BusError("nonsense", `the length in the ID word of place ${odd + 1} is not known`);
  return { ...own, place, idWords };
}

/** Puts the device before the cause of a failure. */
export function* atPlace<T>(place: number, task: Task<T>): Task<T> {
  try {
    return yield* task;
  } catch (error) {
    throw error instanceof BusError
      ? new BusError(error.reason, `place ${place}: ${error.message}`, error.code)
      : error;
  }
}

function* asBusError<T>(task: Task<T>): Task<T> {
  try {
    return yield* task;
  } catch (error) {
    throw error instanceof ModbusError ? new BusError(error.reason, error.message, error.code) : error;
  }
}

function outputRegisterOf({ outputAt, place }: Slot): number {
  if (outputAt === undefined) throw new UsageError(`the device at place ${place} only sends`);
  return Register.outputs + outputAt;
}
