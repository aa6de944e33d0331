import { UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { quote } from "../base/text.js";
import type { Value } from "../base/value.js";
import { Encoder } from "../encoder/encoder.js";
import { Sensor, type Axes } from "../sensor/sensor.js";
import { Eeprom } from "../storage/eeprom.js";
import { Store } from "../storage/store.js";
import type { Clock, Micros } from "../time/clock.js";
import { Delay } from "../time/delay.js";
import type { Task } from "../time/task.js";
import type { CommonStatus, EntryStatus } from "./api.js";
import type { StandingFaults } from "./faults/standing.js";
import { storedKindOf, type EncoderModel } from "./model.js";
import { Retention } from "./retention.js";
import type { Fact } from "./view.js";

export interface DeviceContext {
  /** Commands know the device by this ID. */
  readonly id: number;
  readonly clock: Clock;
  readonly log: Log;
  readonly axes: Axes;
  readonly bootTime: Micros;
  readonly answerTime: Micros;
  /** Opens a store that outlives the process. `device` names the kind of device that may use it. */
  readonly openStore?: (purpose: string | undefined, device: string) => Store;
}

/** Both take the number on the terminal or button, from 1. */
export interface Terminals {
  readonly presetInput?: (input: number) => void;
  /** The number of preset inputs (default: 2). */
  readonly presetInputs?: number;
  readonly button?: (button: number, pressed: boolean) => void;
}

/** The bus's part of a status. It may also correct what is common. */
export type BusStatus = Pick<CommonStatus, "deviceName" | "serial" | "leds"> &
  Partial<CommonStatus> & { readonly state: string };

/** Ends a user's write, which may have had to wait for the memory. */
export type Finished = (failure?: UsageError) => void;

export interface DescriptionFile {
  /** The bus's engineering tools require this file name. */
  readonly name: string;
  readonly content: Uint8Array;
}

/** What every encoder is: a sensor, the computation, a memory and a supply. Each bus adds its protocol. */
export abstract class Device {
  readonly clock: Clock;
  readonly log: Log;
  readonly sensor: Sensor;
  readonly encoder: Encoder;
  readonly eeprom: Eeprom;
  readonly retention: Retention;
  abstract readonly faults: Pick<
    StandingFaults<unknown, string>,
    "names" | "details" | "strikes" | "inject" | "clear" | "discardUnsent"
  >;
  readonly terminals: Terminals = {};
  powered = false;
  protected readonly bootDelay: Delay;
  readonly answerTime: Micros;

  constructor(
    readonly model: EncoderModel,
    private readonly context: DeviceContext,
  ) {
    this.clock = context.clock;
    this.log = context.log;
    this.bootDelay = new Delay(this.clock, context.bootTime);
    this.answerTime = context.answerTime;
    this.eeprom = new Eeprom(this.openStore(), this.log);
    this.sensor = new Sensor(this.clock, model.geometry, context.axes);
    this.encoder = new Encoder(this.sensor, model.resolution, model.ratings);
    this.retention = new Retention(
      this.encoder,
      model,
      this.eeprom,
      this.log,
      context.openStore !== undefined,
    );
    this.eeprom.onOutcome = (failed) => this.encoder.setAlarm("memory", "storing", failed);
    this.eeprom.onOutcome(this.eeprom.damaged);
  }

  /** `prepare` runs when the stored values are loaded, before the bus hears of the device. */
  powerOn(prepare?: () => void): void {
    if (this.powered) return;
    this.powered = true;
    this.boot(() => {
      this.retention.resume();
      prepare?.();
    });
    this.retention.follow();
  }

  /** Waits out what is left of its boot time. */
  booted(): Task {
    return this.bootDelay.elapsed();
  }

  powerOff(): void {
    if (!this.powered) return;
    this.retention.suspend();
    this.powered = false;
    this.bootDelay.cancel();
    this.halt();
    this.faults.discardUnsent();
    this.eeprom.settle();
    this.encoder.setAlarm("memory", "storing", false);
  }

  /** Powers the device off, saves its shaft position and ends its faults. It must not be used again. */
  close(): void {
    this.powerOff();
    this.retention.close();
    this.sensor.close();
    this.faults.clear();
    this.faults.discardUnsent();
  }

  /** Applies the start settings. It is called during the first power-on. */
  commission(): void {}

  abstract status(): BusStatus;
  /** The bus's part of the line that `status` prints: what stands before the positions, and what after the alarms. */
  abstract summary(): readonly [before: string[], after?: string[]];
  /** The bus's part of what the panel shows. */
  abstract facts(): Fact[];
  /** Its parameters, as a table to look at. Neither this nor `read` has side effects. */
  abstract entries(): EntryStatus[];
  /** Throws a `UsageError` for a name that cannot be one of its entries. */
  abstract read(object: string): Value;
  abstract describe(): DescriptionFile;

  /** Checks a user's write of an entry as a master's would be checked, and returns the function that carries it out. */
  prepareWrite(object: string, value: string): (finished: Finished) => void {
    this.read(object);
    throw new UsageError(`${object}: only the device's master can set it to ${quote(value)}`);
  }

  /** A user's write. It is `finished` once the value is in effect and, if it is stored, durable. */
  write(object: string, value: string, finished: Finished): void {
    this.prepareWrite(
      object,
      value,
    )((failure) => {
      if (failure || this.powered) return finished(failure);
      // The memory takes a write that the power cuts short as done, while the disk may still be at work.
      this.eeprom.store.commit({}, (error) =>
        finished(error && new UsageError(`${object}: it could not be stored: ${error.message}`)),
      );
    });
  }

  /** Takes back the frames that wait for the wire, on a bus where they can wait. */
  withdrawFrames(): void {}

  /** Calls `loaded` once the stored values are in effect, and goes onto the bus after `bootDelay`. */
  protected abstract boot(loaded: () => void): void;
  protected abstract halt(): void;

  /** With a purpose it is a memory of its own, for what is too large to rewrite with every parameter. */
  protected openStore(purpose?: string): Store {
    return this.context.openStore?.(purpose, storedKindOf(this.model)) ?? new Store();
  }
}
