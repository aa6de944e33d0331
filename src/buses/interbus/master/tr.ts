/** The master's side of TR's profile. The manual, 4.1 to 4.3. */
import { at } from "../../../base/errors.js";
import { hex } from "../../../base/hex.js";
import type { Log } from "../../../base/log.js";
import { parseInteger } from "../../../base/parse.js";
import { BusError } from "../../../fieldbus/master/error.js";
import type { Reading } from "../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../fieldbus/master/speedometer.js";
import { uninterrupted, type Task } from "../../../time/task.js";
import { fromGray, has } from "../description/codes.js";
import {
  Bit,
  DATA_BITS,
  GRAY_BYTE,
  labelsOf,
  Service,
  SERVICE_SHIFT,
  serviceIn,
  TR_KEYS,
  TR_PARAMETERS,
  TrFailure,
  type TrKey,
} from "../description/tr.js";
import type { Handshake } from "./handshake.js";
import type { Commands, RemoteProfile } from "./profile.js";

const ERROR = "the error bit stands";
/** With these the data check has kept the old set. */
const UNSOUND = TrFailure.numerator | TrFailure.range;

export class RemoteTr implements RemoteProfile, Commands<TrKey> {
  readonly commands = this;
  readonly keys = TR_KEYS;
  scale: Scale | undefined;
  private isGray = false;
  private lastPosition = DATA_BITS;

  constructor(private readonly log: Log) {}

  isCommand(outputs: number): boolean {
    return has(outputs, Bit.service);
  }

  asksForParameter(outputs: number): boolean {
    return this.isCommand(outputs);
  }

  decode(inputs: number): Reading | undefined {
    if (has(inputs, Bit.service)) return undefined;
    const word = inputs & DATA_BITS;
    return { position: this.isGray ? fromGray(word) : word, errors: has(inputs, Bit.error) ? [ERROR] : [] };
  }

  *learn(handshake: Handshake): Task {
    const code = yield* this.read(handshake, "code");
    const steps = yield* this.read(handshake, "steps");
    const numerator = yield* this.read(handshake, "numerator");
    const denominator = yield* this.read(handshake, "denominator");
    const [range, revolutions] = [steps + 1, numerator / denominator];
    [this.isGray, this.lastPosition] = [has(code, GRAY_BYTE), steps];
    this.scale =
      numerator * denominator > 0
        ? { unit: "revolution", stepsPerUnit: range / revolutions, range }
        : undefined;
  }

  read(handshake: Handshake, key: TrKey): Task<number> {
    return this.serve(handshake, `reading ${key}`, TR_PARAMETERS[key].service);
  }

  *write(handshake: Handshake, key: TrKey, value: unknown): Task<number> {
    const data = at(key, () => parseInteger(value, 0, DATA_BITS));
    const before = yield* this.read(handshake, key);
    return yield* uninterrupted(this.change(handshake, key, data, before));
  }

  /** The encoder would cut a value beyond its range in silence, 2.4. */
  *preset(handshake: Handshake, value: unknown): Task {
    const data = at("preset", () => parseInteger(value, 0, this.lastPosition));
    if (has(yield* this.operate(handshake), Bit.error))
      throw new BusError("refused", `${ERROR}; acknowledge that first`);
    yield* this.serve(handshake, "the preset", Service.preset, data);
    if (has(handshake.inputs, Bit.error))
      throw new BusError("refused", "the preset has set the error bit; acknowledge tells why");
  }

  /** 5.1.2. The data check also puts to work whatever was written, so it is not made without need. */
  *acknowledge(handshake: Handshake): Task {
    if (!has(yield* this.operate(handshake), Bit.error)) return;
    const status = yield* this.check(handshake);
    if (status !== 0) this.log.info(`the data check gives ${tellStatus(status)}`);
    if (!has(status, UNSOUND)) yield* this.learn(handshake);
  }

  /** Gives the value as it reads back, since the encoder corrects in silence, 2.4. */
  private *change(handshake: Handshake, key: TrKey, data: number, before: number): Task<number> {
    const [{ service }, hadError] = [TR_PARAMETERS[key], has(handshake.inputs, Bit.error)];
    yield* this.serve(handshake, `writing ${key}`, service, data);
    if (hadError) {
      this.log.warn("the value is stored, but acts only at the next data check", {
        cause: `${ERROR}, and a check would clear it; acknowledge makes one`,
      });
      return yield* this.read(handshake, key);
    }
    const status = yield* this.check(handshake);
    if (has(status, UNSOUND)) {
      // The value is stored already, and would set the error bit at each power-on.
      yield* this.serve(handshake, `restoring ${key}`, service, before);
      yield* this.check(handshake);
    }
    if (status !== 0)
      throw new BusError("refused", `${key} = ${data} is refused with ${tellStatus(status)}`, status);
    yield* this.learn(handshake);
    return yield* this.read(handshake, key);
  }

  private check(handshake: Handshake): Task<number> {
    return this.serve(handshake, "the data check", Service.dataCheck);
  }

  private operate(handshake: Handshake): Task<number> {
    return handshake.step(0, "the return to operation", (inputs) => !has(inputs, Bit.service));
  }

  /** The handshake of 4.1: the number and the data come one cycle before the service bit. Without data it reads. */
  private *serve(handshake: Handshake, what: string, service: number, data?: number): Task<number> {
    const request = (service << SERVICE_SHIFT) + (data === undefined ? 0 : Bit.write + data);
    const isAnswer = (inputs: number): boolean =>
      has(inputs, Bit.service) && serviceIn(inputs) === service && !has(inputs ^ request, Bit.write);
    yield* this.operate(handshake);
    yield* handshake.prepare(request);
    const answer = yield* handshake.step(Bit.service + request, what, isAnswer);
    yield* this.operate(handshake);
    return answer & DATA_BITS;
  }
}

const tellStatus = (status: number): string =>
  `error status ${hex(status, 4)}h (${labelsOf(status) || "unknown"})`;
