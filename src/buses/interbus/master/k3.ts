/** The master's side of profile K3. The steps are those of the manual's examples in 3.3. */
import { at } from "../../../base/errors.js";
import type { Log } from "../../../base/log.js";
import { parseInteger } from "../../../base/parse.js";
import { BusError } from "../../../fieldbus/master/error.js";
import type { Reading } from "../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../fieldbus/master/speedometer.js";
import { uninterrupted, type Task } from "../../../time/task.js";
import { fromSignedWord, has, SIGN, signedWord } from "../description/codes.js";
import {
  CODINGS,
  Control,
  hasSign,
  K3_KEYS,
  K3_PARAMETERS,
  Malfunction,
  NUMBER_SHIFT,
  numberIn,
  positionIn,
  rangeOf,
  Status,
  tellMalfunction,
  VALUE_BITS,
  type K3Key,
} from "../description/k3.js";
import type { Handshake } from "./handshake.js";
import type { Commands, RemoteProfile } from "./profile.js";

const INVALID = "the position is invalid";

const numberWord = (key: K3Key): number => K3_PARAMETERS[key].number << NUMBER_SHIFT;
const isOutOfParameters = (inputs: number): boolean => !has(inputs, Status.parameters);
const errorsIn = (inputs: number): string[] =>
  numberIn(inputs) > 0 ? [tellMalfunction(numberIn(inputs))] : has(inputs, Status.invalid) ? [INVALID] : [];

export class RemoteK3 implements RemoteProfile, Commands<K3Key> {
  readonly commands = this;
  readonly keys = K3_KEYS;
  scale: Scale | undefined;
  private format = { coding: CODINGS.first };
  /** Reading back is TR's addition to the profile, 3.2. It is `undefined` until the encoder has been asked. */
  private readsBack: boolean | undefined;

  /** @param isDescribed Whether it is known to be TR's. */
  constructor(
    private readonly log: Log,
    isDescribed: boolean,
  ) {
    this.readsBack = isDescribed || undefined;
  }

  isCommand(outputs: number): boolean {
    return numberIn(outputs) > 0 || has(outputs, Control.enable | Control.zeroShift);
  }

  asksForParameter(outputs: number): boolean {
    return numberIn(outputs) > 0;
  }

  decode(inputs: number): Reading | undefined {
    if (has(inputs, Status.parameters)) return undefined;
    return { position: positionIn(inputs, this.format), errors: errorsIn(inputs) };
  }

  *learn(handshake: Handshake): Task {
    this.readsBack ??= yield* this.triesReadingBack(handshake);
    if (!this.readsBack) return;
    const keys = ["coding", "steps", "revolutions", "divisor"] as const;
    const [coding = 0, steps = 0, revolutions = 0, divisor = 0] = yield* this.readBack(handshake, keys);
    if (coding < CODINGS.first || coding > CODINGS.last)
      throw new BusError(
        "nonsense",
        `the coding reads ${coding}, expected ${CODINGS.first} to ${CODINGS.last}`,
      );
    const range = rangeOf({ steps, revolutions, divisor });
    this.format = { coding };
    this.scale =
      range > 0 ? { unit: "revolution", stepsPerUnit: (range * divisor) / revolutions, range } : undefined;
  }

  *read(handshake: Handshake, key: K3Key): Task<number> {
    if (!this.readsBack) throw new BusError("refused", "the encoder does not read its parameters back");
    const [word = 0] = yield* this.readBack(handshake, [key]);
    return hasSign(this.format, key) ? fromSignedWord(word) : word;
  }

  *write(handshake: Handshake, key: K3Key, value: unknown): Task<number> {
    const number = this.parse(key, value);
    const inputs = yield* this.operate(handshake);
    if (numberIn(inputs) > 0) throw standing(inputs);
    yield* this.transfer(handshake, key, number);
    return yield* uninterrupted(this.putToWork(handshake, key, number));
  }

  *preset(handshake: Handshake, value: unknown): Task {
    const number = this.parse("preset", value);
    const inputs = yield* this.operate(handshake);
    if (has(inputs, Status.invalid)) throw standing(inputs);
    yield* this.transfer(handshake, "preset", number);
    yield* uninterrupted(this.shiftZero(handshake, number));
  }

  /** 5.1.1: an enable ends a malfunction whose cause is gone. After `operate` it finds no set pending. */
  *acknowledge(handshake: Handshake): Task {
    if (numberIn(yield* this.operate(handshake)) === Malfunction.none) return;
    yield* handshake.attempt(Control.enable, (inputs) => numberIn(inputs) === Malfunction.none);
    yield* this.operate(handshake);
  }

  private parse(key: K3Key, value: unknown): number {
    const [least, most] = hasSign(this.format, key) ? [1 - SIGN, SIGN - 1] : [0, VALUE_BITS];
    return at(key, () => parseInteger(value, least, most));
  }

  /** Each sequence begins and ends so. It drops a set that is pending, which therefore is never enabled by us. */
  private *operate(handshake: Handshake): Task<number> {
    // The answer to a read that another master has left standing would pass for a malfunction.
    const asked = numberIn(handshake.outputs);
    if (asked > 0) yield* handshake.attempt(0, (inputs) => numberIn(inputs) !== asked);
    return yield* handshake.step(0, "the return to operation", isOutOfParameters);
  }

  /** An encoder that takes the request for a write drops that again, as no enable follows. */
  private *triesReadingBack(handshake: Handshake): Task<boolean> {
    yield* this.operate(handshake);
    const request = Control.enable + numberWord("divisor");
    const isEcho = (inputs: number): boolean => numberIn(inputs) === numberIn(request);
    const readsBack = (yield* handshake.attempt(request, isEcho)) && isOutOfParameters(handshake.inputs);
    yield* handshake.step(0, "the end of reading", (inputs) => !isEcho(inputs));
    if (!readsBack)
      this.log.warn("positions are taken as unsigned binary", {
        cause: "the encoder does not read its coding back",
      });
    return readsBack;
  }

  /** 3.2. Parameter n looks like malfunction n, so in a malfunction the first and the last read are of another number. */
  private *readBack(handshake: Handshake, keys: readonly K3Key[]): Task<number[]> {
    const malfunction = numberIn(yield* this.operate(handshake));
    const other = malfunction === K3_PARAMETERS.preset.number ? "shift" : "preset";
    const padding: K3Key[] = malfunction === Malfunction.none ? [] : [other];
    const words: number[] = [];
    for (const key of [...padding, ...keys, ...padding]) {
      const { number } = K3_PARAMETERS[key];
      const isAnswer = (inputs: number): boolean =>
        numberIn(inputs) === number && has(inputs, Status.invalid) && isOutOfParameters(inputs);
      words.push(
        (yield* handshake.step(Control.enable + numberWord(key), `reading ${key}`, isAnswer)) & VALUE_BITS,
      );
    }
    const last = numberIn(handshake.inputs);
    yield* handshake.step(0, "the end of reading", (inputs) => numberIn(inputs) !== last);
    return words.slice(padding.length);
  }

  /** The footnote to example 1 wants the value before the number. */
  private *transfer(handshake: Handshake, key: K3Key, value: number): Task {
    const word = value < 0 ? signedWord(value) : value;
    const isEcho = (inputs: number): boolean =>
      has(inputs, Status.parameters) &&
      numberIn(inputs) === K3_PARAMETERS[key].number &&
      (inputs & VALUE_BITS) === word;
    yield* handshake.prepare(word);
    yield* handshake.step(numberWord(key) + word, `writing ${key}`, isEcho);
  }

  private *enable(handshake: Handshake, what: string): Task {
    const code = numberIn(yield* handshake.step(Control.enable, "the enable", isOutOfParameters));
    yield* this.operate(handshake);
    if (code === Malfunction.none) return;
    // A malfunction that our own value has caused is ours to end. A defective memory is not.
    if (code === Malfunction.value || code === Malfunction.number) yield* this.acknowledge(handshake);
    throw new BusError("refused", `${what} is refused with ${tellMalfunction(code)}`, code);
  }

  private *putToWork(handshake: Handshake, key: K3Key, value: number): Task<number> {
    yield* this.enable(handshake, `${key} = ${value}`);
    if (key === "coding") this.log.info("a new coding resets the preset value and the offset");
    if (!this.readsBack) return value;
    yield* this.learn(handshake);
    return yield* this.read(handshake, key);
  }

  private *shiftZero(handshake: Handshake, value: number): Task {
    yield* this.enable(handshake, `the preset value ${value}`);
    this.log.info(`a K3 preset goes through parameter 4, which is now stored as ${value}`);
    yield* handshake.step(Control.zeroShift, "the zero shift", (inputs) => has(inputs, Status.parameters));
    yield* this.operate(handshake);
    const isOver = (inputs: number): boolean => !has(inputs, Status.invalid) || numberIn(inputs) > 0;
    const code = numberIn(yield* handshake.step(0, "the end of the zero shift", isOver));
    if (code > 0) throw new BusError("refused", `the zero shift ends in ${tellMalfunction(code)}`, code);
  }
}

/** A write would clear the malfunction, and nobody has asked for that. */
function standing(inputs: number): BusError {
  return new BusError(
    "refused",
    `${errorsIn(inputs).join()}; acknowledge that first`,
    numberIn(inputs) || undefined,
  );
}
