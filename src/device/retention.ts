import { UsageError } from "../base/errors.js";
import type { Log } from "../base/log.js";
import { shortWay } from "../base/math.js";
import { quote } from "../base/text.js";
import type { Resolution } from "../encoder/channel.js";
import type { Encoder } from "../encoder/encoder.js";
import { OperatingTime } from "../encoder/operating-time.js";
import { Sampler } from "../encoder/sampler.js";
import { steady } from "../mechanics/motion.js";
import type { Eeprom } from "../storage/eeprom.js";
import type { Changes, Json } from "../storage/store.js";
import { numberIn } from "../storage/stored.js";
import { SECOND } from "../time/clock.js";
import type { EncoderModel } from "./model.js";

/** The travel without power that the C__582's manual, 9.2.2, promises to recover with any gear. */
const SAFE_REVOLUTIONS = 512;
const ROD_SCALE = "rodScale";

/** What an encoder keeps without being told to: where its shaft is, its count, and its operating time. */
export class Retention {
  readonly operatingTime: OperatingTime;
  private readonly sampler: Sampler;
  private powered = false;
  /** Until the first power-on nothing is written, so that a start which is refused leaves the store as it was. */
  private inUse = false;
  /** The count when the power went. */
  private lastCount: bigint | undefined;
  /** The element's steps in one of those that are stored. */
  private readonly fineness: bigint;

  /** @param durable The store outlives the process, so it has to follow the shaft. */
  constructor(
    private readonly encoder: Encoder,
    private readonly model: EncoderModel,
    private readonly eeprom: Eeprom,
    private readonly log: Log,
    private readonly durable: boolean,
  ) {
    const { store } = eeprom;
    checkRodScale(store.get(ROD_SCALE), model);
    const nominal = model.nominalResolution ?? model.resolution;
    const positions = store.get("axes");
    encoder.sensor.axes.forEach((axis, i) => {
      const position = Array.isArray(positions) ? numberIn(positions[i] as Json) : undefined;
      if (position !== undefined) axis.beginWith(steady(position, 0));
    });
    const [channel] = encoder.channels;
    this.fineness = BigInt(channel.resolution.stepsPerUnit / nominal.stepsPerUnit);
    this.lastCount = this.stepsIn(store.get("count"));
    channel.lostSteps = this.stepsIn(store.get("lostSteps")) ?? this.lostStepsOfOlderFile(nominal);
    this.operatingTime = new OperatingTime(
      encoder.sensor.clock,
      numberIn(store.get("operatingSeconds")) ?? 0,
      () => this.save(),
    );
    // An offset is only right together with the shaft position that it was worked out for.
    eeprom.alongside = () => ({ ...this.records(), ...(model.rodScale && { [ROD_SCALE]: model.rodScale }) });
    this.sampler = new Sampler(encoder, () => this.save(), SECOND);
  }

  /** Restores the count after power-on. The scaling must be loaded first. */
  resume(): void {
    const [channel] = this.encoder.channels;
    this.powered = true;
    this.operatingTime.start();
    if (this.lastCount === undefined) return;
    const unseen = Number(channel.resumeFrom(this.lastCount)) / channel.resolution.stepsPerUnit;
    const { safeRevolutions = SAFE_REVOLUTIONS } = this.model;
    if (Math.abs(unseen) > safeRevolutions && !channel.wrapsWithItsElement) {
      this.log.warn(
        `the shaft turned more than ${safeRevolutions} revolutions without power; the zero point may have shifted`,
        {
          revolutions: Math.round(unseen),
        },
      );
    }
  }

  /** Begins to store the shaft's position, once the node has booted. */
  follow(): void {
    this.inUse = true;
    this.sampler.enable(this.durable);
  }

  /** Saves once more, as the shaft may have moved since the power went. */
  close(): void {
    this.sampler.enable(false);
    this.save();
  }

  suspend(): void {
    this.lastCount = this.encoder.channels[0].count;
    this.powered = false;
    this.operatingTime.stop();
    this.save();
  }

  /** No master waits for this, so a failure is logged and raises no alarm. */
  private save(): void {
    if (!this.inUse) return;
    this.eeprom.store.commit(this.records(), (error) => {
      if (error) this.log.warn("the shaft position could not be stored", { cause: error.message });
    });
  }

  /** The finest element passes 2^53 steps within the reach of a shaft. A step more or less does no harm here. */
  private stepsIn(record: Json | undefined): bigint | undefined {
    const usable = typeof record === "number" && Math.abs(record) <= 2 ** 64;
    return usable ? BigInt(Math.trunc(record)) * this.fineness : undefined;
  }

  /** An older file has no record of lost steps. They are the whole ranges between its count and its shaft. */
  private lostStepsOfOlderFile({ stepsPerUnit, revolutions }: Resolution): bigint {
    if (this.lastCount === undefined || revolutions === undefined) return 0n;
    const gap = this.encoder.channels[0].count - this.lastCount;
    return gap - shortWay(gap, BigInt(stepsPerUnit * revolutions) * this.fineness);
  }

  private records(): Changes {
    const [channel] = this.encoder.channels;
    const count = this.powered ? channel.count : this.lastCount;
    return {
      axes: this.encoder.sensor.axes.map(({ position }) => position),
      count: count === undefined ? undefined : Number(count / this.fineness),
      // Without the lost steps, the next start would count the same travel again.
      lostSteps: Number(channel.lostSteps / this.fineness),
      operatingSeconds: this.operatingTime.seconds,
    };
  }
}

/** State that names no scale opens with any: it is older than that record, or no master has stored a value in it. */
function checkRodScale(stored: Json | undefined, { rodScale }: EncoderModel): void {
  if (typeof stored !== "string" || rodScale === undefined || stored === rodScale) return;
  throw new UsageError(
    `its state was stored by a rod of ${quote(stored)}, and would mean other positions on this one of ${quote(rodScale)}; start it as before, or use another --state folder`,
  );
}
