import type { CanopenNode } from "../canopen/node.js";
import type { Encoder } from "../encoder/encoder.js";
import { OperatingTime } from "../encoder/operating-time.js";
import { Sampler } from "../encoder/sampler.js";
import { steady } from "../sensor/motion.js";
import type { Changes, Json } from "../storage/store.js";
import { SECOND } from "../time/clock.js";

/** The travel without power that the C__582's manual, 9.2.2, promises to recover with any gear. */
const SAFE_REVOLUTIONS = 512;

/** What an encoder keeps without being told to: where its shaft is, its count, and its operating time. */
export class Retention {
  readonly operatingTime: OperatingTime;
  private readonly sampler: Sampler;
  private powered = false;
  /** Until the first power-on nothing is written, so that a start which is refused leaves the store as it was. */
  private inUse = false;
  /** The count when the power went. */
  private lastCount: bigint | undefined;

  /** @param durable The store outlives the process, so it has to follow the shaft. */
  constructor(
    private readonly node: CanopenNode,
    private readonly encoder: Encoder,
    private readonly durable: boolean,
  ) {
    const { store } = node.memory;
    const positions = store.get("axes");
    encoder.sensor.axes.forEach((axis, i) => {
      const position = Array.isArray(positions) ? numberIn(positions[i] as Json) : undefined;
      if (position !== undefined) axis.beginWith(steady(position, 0));
    });
    this.lastCount = stepsIn(store.get("count"));
    encoder.channels[0].lostSteps = stepsIn(store.get("lostSteps")) ?? 0n;
    this.operatingTime = new OperatingTime(node.clock, numberIn(store.get("operatingSeconds")) ?? 0, () =>
      this.save(),
    );
    // An offset is only right together with the shaft position that it was worked out for.
    node.memory.alongside = () => this.records();
    this.sampler = new Sampler(encoder, () => this.save(), SECOND);
  }

  /** Call it once the scaling is loaded. */
  resume(): void {
    const [channel] = this.encoder.channels;
    this.powered = true;
    this.operatingTime.start();
    if (this.lastCount === undefined) return;
    const unseen = Number(channel.resumeFrom(this.lastCount)) / channel.resolution.stepsPerUnit;
    if (Math.abs(unseen) > SAFE_REVOLUTIONS && !channel.wrapsWithItsElement) {
      this.node.log.warn(
        "the shaft turned more than 512 revolutions without power; the zero point may have shifted",
        {
          revolutions: Math.round(unseen),
        },
      );
    }
  }

  /** The node has booted. */
  follow(): void {
    this.inUse = true;
    this.sampler.enable(this.durable);
  }

  /** The shaft may have moved since the power went. */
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
    this.node.memory.store.commit(this.records(), (error) => {
      if (error) this.node.log.warn("the shaft position could not be stored", { cause: error.message });
    });
  }

  private records(): Changes {
    const [channel] = this.encoder.channels;
    const count = this.powered ? channel.count : this.lastCount;
    return {
      axes: this.encoder.sensor.axes.map(({ position }) => position),
      count: count === undefined ? undefined : Number(count),
      // Without them, the next start would take the same travel for a new one.
      lostSteps: Number(channel.lostSteps) || undefined,
      operatingSeconds: this.operatingTime.seconds,
    };
  }
}

function numberIn(record: Json | undefined): number | undefined {
  return typeof record === "number" && Math.abs(record) <= Number.MAX_SAFE_INTEGER ? record : undefined;
}

/** The finest element passes 2^53 steps within the reach of a shaft. A step more or less does no harm here. */
function stepsIn(record: Json | undefined): bigint | undefined {
  return typeof record === "number" && Math.abs(record) <= 2 ** 64 ? BigInt(Math.trunc(record)) : undefined;
}
