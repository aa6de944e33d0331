import { ByteReader } from "../../../../base/byte-reader.js";
import { writeBigEndian } from "../../../../base/bytes.js";
import { at } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { remainder } from "../../../../base/math.js";
import { parseInteger } from "../../../../base/parse.js";
import { unlessRefused } from "../../../../fieldbus/master/error.js";
import type { Reading } from "../../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../../fieldbus/master/speedometer.js";
import { uninterrupted, type Task } from "../../../../time/task.js";
import { Pnu, POSITION_FUNCTIONS, SENSOR_ERRORS } from "../../description/encoder-profile.js";
import {
  Control2,
  G1Control,
  G1Status,
  LoneControl,
  LoneStatus,
  Status2,
  TELEGRAMS,
  type InputName,
} from "../../description/telegrams.js";
import type { CyclicData } from "../controller/cyclic-data.js";
import type { IoConnection } from "../controller/io-connection.js";
import type { Session } from "../controller/session.js";
import { attempt, type Step } from "../controller/step.js";
import { readStatus, scaleOf, type OperatingStatus } from "./operating-status.js";
import { telegramNumberOf, type Plugged } from "./plugging.js";
import type { PnuClient } from "./pnu-client.js";
import { BAD_INPUTS, HANDSHAKE_TIME, shakeHands, type Profile } from "./profile.js";

/** By the velocity unit in 65001[11]: the times in a second over which it counts steps. */
const STEP_RATES = [1, 10, 100];
const SpeedUnit = { rpm: 3, normalised: 4 };
/** Heidenhain counts no more steps in a revolution for the speed (8.13). */
const FINEST_SPEED = 2 ** 19;

type Words = Partial<Record<InputName, number>> & { readonly isGood: boolean };

/** One telegram of the encoder profile, from the controller's side. */
export class EncoderProfile implements Profile {
  scale: Scale | undefined;
  private status: OperatingStatus | undefined;
  private readonly outputs: Uint8Array;

  constructor(
    private readonly session: Session,
    private readonly connection: IoConnection,
    private readonly pnus: PnuClient,
    private readonly telegram: Plugged,
  ) {
    this.outputs = connection.data.outputsOf(telegram) ?? new Uint8Array();
    this.put("STW2_ENC", Control2.byPlc);
    this.put("G1_STW", G1Control.absolute);
  }

  /** It ends once the device has taken our control word, and so sends the absolute position. */
  *refresh(): Task {
    this.status = yield* readStatus(this.pnus);
    this.scale = this.status && scaleOf(this.status);
    const isReady = (data: CyclicData): boolean => {
      const { G1_ZSW = G1Status.absolute, G1_XIST3 } = this.wordsIn(data);
      return G1_XIST3 === undefined
        ? (G1_ZSW & (G1Status.absolute | G1Status.error)) !== 0
        : !(G1_ZSW & G1Status.parked);
    };
    if (!(yield* this.connection.inputsUntil(HANDSHAKE_TIME, isReady)))
      throw this.session
        .step("start-up")
        .error("refused", "it does not send the absolute position that G1_STW asks for");
  }

  reading(data: CyclicData, diagnoses: readonly string[]): Reading {
    const words = this.wordsIn(data);
    return {
      position: this.positionIn(words),
      speed: this.speedIn(words),
      errors: errorsIn(words, diagnoses),
    };
  }

  *preset(given: unknown): Task {
    const { status, telegram } = this;
    const step = this.session.step("preset");
    const isWide = telegram.item.inputs.some(({ name }) => name === "G1_XIST3");
    const inOutputs = telegram.item.outputs.find(({ name }) => name.startsWith("G1_XIST_PRESET"));
    // Without STW2, the top bit of the value is its trigger.
    const room = isWide ? Number.MAX_SAFE_INTEGER : 2 ** (inOutputs && !this.has("STW2_ENC") ? 31 : 32);
    const value = at("preset", () => parseInteger(given, 0, Math.min(status?.range ?? room, room) - 1));
    if (status && !(status.functions & POSITION_FUNCTIONS.class4))
      throw step.error("refused", "class 4 is off in its parameters");
    requireNoError(step, this.wordsIn(yield* this.connection.nextInputs()));
    if (!inOutputs) yield* this.presetByPnu(step, value, isWide && !status?.isNarrow);
    else if (this.has("STW2_ENC")) yield* this.presetByStw2(step, inOutputs.name, value);
    else yield* this.presetByTopBit(step, inOutputs.name, inOutputs.size, value);
  }

  /** Without G1_STW an error ends with its cause, and there is nothing to do. */
  *acknowledge(): Task {
    if (this.has("G1_STW"))
      yield* this.byG1(this.session.step("acknowledge"), G1Control.acknowledge, G1Status.acknowledging);
  }

  /** The preset value is a parameter that a PLC may rely on, so it is put back. */
  private *presetByPnu(step: Step, value: number, isWide: boolean): Task {
    const wide = isWide ? yield* unlessRefused(this.pnus.read(Pnu.widePreset)) : undefined;
    const [number, before] = wide ? [Pnu.widePreset, wide] : [Pnu.preset, yield* this.pnus.read(Pnu.preset)];
    at("preset", () => parseInteger(value, 0, Math.min(2 ** (8 * before.size) - 1, Number.MAX_SAFE_INTEGER)));
    const [earlier = 0n] = before.values;
    const isNew = earlier !== BigInt(value);
    try {
      if (isNew) yield* this.pnus.write(number, before, BigInt(value));
      yield* this.byG1(step, G1Control.preset, G1Status.preset);
    } finally {
      if (isNew) yield* uninterrupted(attempt(this.putBack(this.pnus.write(number, before, earlier))));
    }
  }

  /** After an abort the trigger may still be under way, and must not meet the earlier value. */
  private *putBack(write: Task): Task {
    yield* this.connection.nextInputs();
    yield* write;
  }

  private byG1(step: Step, request: number, confirmation: number): Task {
    const isSet = (words: Words): boolean => ((words.G1_ZSW ?? 0) & confirmation) !== 0;
    return shakeHands(this.connection, {
      step,
      request: (isRaised) => this.put("G1_STW", G1Control.absolute | (isRaised ? request : 0)),
      isConfirmed: (data) =>
        isSet(request === G1Control.preset ? requireNoError(step, this.wordsIn(data)) : this.wordsIn(data)),
      isIdle: (data) => !isSet(this.wordsIn(data)),
    });
  }

  private presetByStw2(step: Step, signal: string, value: number): Task {
    const isSet = (data: CyclicData): boolean =>
      ((this.wordsIn(data).ZSW2_ENC ?? 0) & LoneStatus.preset) !== 0;
    this.put(signal, value);
    const request = (isRaised: boolean): void =>
      this.put("STW2_ENC", Control2.byPlc | (isRaised ? LoneControl.preset : 0));
    return shakeHands(this.connection, { step, request, isConfirmed: isSet, isIdle: (data) => !isSet(data) });
  }

  /** No bit confirms this one. It counts as done when the position is no further from the value than the shaft has moved. */
  private *presetByTopBit(step: Step, signal: string, size: number, value: number): Task {
    const { clock } = this.session.context;
    const { cycle } = this.connection.configuration;
    const range = this.status?.range;
    const distance = (data: CyclicData, from: number): number => {
      const difference = this.positionIn(this.wordsIn(data)) - from;
      return Math.abs(range ? remainder(difference + range / 2, range) - range / 2 : difference);
    };
    const first = this.positionIn(this.wordsIn(yield* this.connection.nextInputs()));
    const stepsPerCycle = distance(yield* this.connection.nextInputs(), first);
    let [raisedAt, frames] = [0, 0];
    yield* shakeHands(this.connection, {
      step,
      request: (isRaised) => {
        this.put(signal, isRaised ? (1n << BigInt(8 * size - 1)) | BigInt(value) : 0);
        [raisedAt, frames] = [clock.now(), 0];
      },
      isConfirmed: (data) => {
        const cycles = (clock.now() - raisedAt) / cycle + 1;
        return (
          ++frames > 2 && distance(data, value) <= (stepsPerCycle > 0 ? 2 * stepsPerCycle * cycles : 0) + 2
        );
      },
      isIdle: () => true,
    });
  }

  /** During an error XIST2 holds the error's code, and XIST1 may lack the offset of the presets. */
  private positionIn({ G1_ZSW, G1_XIST1 = 0, G1_XIST2 = 0, G1_XIST3 }: Words): number {
    if (G1_XIST3 !== undefined || G1_ZSW === undefined) return G1_XIST3 ?? G1_XIST1;
    if (G1_ZSW & G1Status.absolute && !(G1_ZSW & G1Status.error)) return G1_XIST2;
    const { functions = 0, offset = 0, range } = this.status ?? {};
    const { class4, presetSparesXist1 } = POSITION_FUNCTIONS;
    const position = (G1_XIST1 | 0) + (functions & class4 && functions & presetSparesXist1 ? offset : 0);
    return remainder(position, range ?? 2 ** 32);
  }

  /** `undefined` where the word cannot be trusted: a vendor's telegram has units of its own, and a fast shaft saturates it. */
  private speedIn({ NIST_A, NIST_B }: Words): number | undefined {
    const { status, scale } = this;
    const [word, bits] = NIST_A === undefined ? [NIST_B, 32] : [NIST_A, 16];
    const isStandard = telegramNumberOf(this.telegram.item) in TELEGRAMS;
    if (word === undefined || !status || !scale || !isStandard || Math.abs(word) >= 2 ** (bits - 1) - 1)
      return undefined;
    const rate = STEP_RATES[status.speedUnit];
    if (status.isLinear) return rate && (word * rate) / scale.stepsPerUnit;
    if (rate) return status.units > FINEST_SPEED ? undefined : (60 * word * rate) / status.units;
    if (status.speedUnit === SpeedUnit.normalised)
      return status.reference && (word * status.reference) / 2 ** (bits - 2);
    return status.speedUnit === SpeedUnit.rpm ? word : undefined;
  }

  private wordsIn(data: CyclicData): Words {
    const { data: bytes = new Uint8Array(), isGood = false } = data.inputsOf(this.telegram) ?? {};
    const reader = new ByteReader(bytes);
    const words = this.telegram.item.inputs.map(({ name, size, signed }) => {
      const bits = reader.bigint(size);
      return [name, Number(signed ? BigInt.asIntN(8 * size, bits) : bits)] as const;
    });
    return { ...Object.fromEntries(words), isGood };
  }

  private has(output: string): boolean {
    return this.telegram.item.outputs.some(({ name }) => name === output);
  }

  private put(output: string, value: number | bigint): void {
    let offset = 0;
    for (const { name, size } of this.telegram.item.outputs) {
      if (name === output) writeBigEndian(this.outputs, offset, size, value);
      offset += size;
    }
  }
}

/** A diagnosis says more than the code of the same error, so the code is given only without one. */
function errorsIn(
  { G1_ZSW = 0, G1_XIST2 = 0, ZSW2_ENC = 0, isGood }: Words,
  diagnoses: readonly string[],
): readonly string[] {
  if (diagnoses.length > 0) return diagnoses;
  if (G1_ZSW & G1Status.error) return [`${SENSOR_ERRORS[G1_XIST2] ?? "sensor error"} (${hex(G1_XIST2, 4)}h)`];
  if (G1_ZSW & G1Status.parked) return ["the sensor is parked"];
  if (ZSW2_ENC & Status2.fault) return ["ZSW2 shows a fault"];
  return isGood ? [] : [BAD_INPUTS];
}

function requireNoError(step: Step, words: Words): Words {
  const [error] = errorsIn(words, []);
  if (error) throw step.error("refused", `${error} stands in the way; mend its cause, and acknowledge it`);
  return words;
}
