import { hex } from "../../base/hex.js";
import type { Log } from "../../base/log.js";
import { clamp } from "../../base/math.js";
import type { Wire } from "../../fieldbus/wire.js";
import { Actuator } from "../../mechanics/actuator.js";
import type { ActuatedQuantity, ActuatorSettings, ActuatorStatus } from "../../mechanics/api.js";
import type { Axis } from "../../mechanics/axis.js";
import { FARTHEST } from "../../mechanics/motion.js";
import { fromMilliseconds } from "../../time/clock.js";
import { FASTEST, STRONGEST } from "../quantity.js";
import type { IoRegisters } from "./io-registers.js";
import { typeOf } from "./number-types.js";
import { HIGHEST_STANDARD_ID } from "./settings.js";

const LARGEST: Readonly<Record<ActuatedQuantity, number>> = {
  speed: FASTEST,
  torque: STRONGEST,
  position: FARTHEST,
};

/** Each is asked for only by an actuator that needs it. */
export interface SignalSources {
  frames(): Wire;
  registers(): IoRegisters;
}

/** Takes an actuator's values out of frames or registers. */
export class ActuatorSignal {
  private readonly sets: ActuatedQuantity;
  private readonly actuator: Actuator;
  private readonly stopListening: (() => void) | undefined;
  private readonly warned = new Set<string>();
  private value: number | undefined;

  constructor(
    private readonly settings: ActuatorSettings,
    private readonly axis: Axis,
    sources: SignalSources,
    private readonly log: Log,
  ) {
    const { frame = 0, extended = frame > HIGHEST_STANDARD_ID, register, lag = 0, timeout } = settings;
    this.sets = settings.sets ?? "speed";
    const response = { sets: this.sets, lag: lag / 1000, timeout: timeout && fromMilliseconds(timeout) };
    this.actuator = new Actuator(axis, response, () =>
      log.warn("the actuator has timed out", { source: this.source, timeoutMs: timeout }),
    );
    this.stopListening =
      register === undefined
        ? sources.frames().listenFor?.(frame, extended, (data) => this.fromFrame(data))
        : sources
            .registers()
            .listenFor(register, typeOf(settings).size / 2, (words) => this.fromRegisters(words));
  }

  get status(): ActuatorStatus {
    const { source, sets, value } = this;
    return { source, sets, ...(value !== undefined && { value }), timedOut: this.actuator.hasTimedOut };
  }

  close(): void {
    this.stopListening?.();
    this.actuator.stop();
  }

  private get source(): string {
    const { frame, register } = this.settings;
    return frame === undefined ? `register ${register}` : `frame ${hex(frame, 3)}h`;
  }

  private fromFrame(data: Uint8Array): void {
    const [{ byte = 0, order }, type] = [this.settings, typeOf(this.settings)];
    if (data.length < byte + type.size)
      return this.warnOnce("a frame is too short for the actuator, and moves nothing", {
        cause: `it has ${data.length} bytes, expected at least ${byte + type.size}`,
      });
    this.take(type.read(new DataView(data.buffer, data.byteOffset), byte, order !== "big"));
  }

  private fromRegisters(words: Uint16Array): void {
    const view = new DataView(new ArrayBuffer(words.byteLength));
    const highFirst = this.settings.order === "little" ? words.toReversed() : words;
    highFirst.forEach((word, index) => view.setUint16(2 * index, word));
    this.take(typeOf(this.settings).read(view, 0, false));
  }

  private take(raw: number): void {
    const { sets } = this;
    if (Number.isNaN(raw)) return this.warnOnce("the actuator was sent no number, which moves nothing");
    const wanted = raw * (this.settings.scale ?? 1);
    this.value = clamp(wanted, -LARGEST[sets], LARGEST[sets]) + 0;
    if (this.value !== wanted)
      this.warnOnce(`the actuator's ${sets} is held within ±${LARGEST[sets]}`, {
        cause: "are its type and scale right?",
      });
    const isInRpm = sets === "speed" && this.axis.unit === "revolution";
    this.actuator.set(isInRpm ? this.value / 60 : this.value);
  }

  /** A controller repeats its mistake in every cycle. */
  private warnOnce(message: string, fields: object = {}): void {
    if (!this.warned.has(message)) this.log.warn(message, { source: this.source, ...fields });
    this.warned.add(message);
  }
}
