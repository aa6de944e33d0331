import { ByteWriter } from "../../../../base/byte-writer.js";
import { namesOf, readBigEndian } from "../../../../base/bytes.js";
import { at } from "../../../../base/errors.js";
import { parseInteger } from "../../../../base/parse.js";
import type { Reading } from "../../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../../fieldbus/master/speedometer.js";
import type { Task } from "../../../../time/task.js";
import { decodeRecord, defaultValues, type Values } from "../../description/record.js";
import {
  ADJUSTMENT_INDEX,
  Control,
  ERROR_BITS,
  PER_REVOLUTION,
  PresetControl,
  PresetStatus,
} from "../../description/tr-profile.js";
import type { CyclicData } from "../controller/cyclic-data.js";
import type { IoConnection } from "../controller/io-connection.js";
import type { Session } from "../controller/session.js";
import { samePlace } from "../../stack/application.js";
import type { Plugged } from "./plugging.js";
import { BAD_INPUTS, shakeHands, type Profile } from "./profile.js";

/** No bit confirms an acknowledgement (8.4.6), so it is held for so many frames. */
const HELD_FRAMES = 3;

/** TR's own profile, from the controller's side: the C__582's manual, 8.4. */
export class TrProfile implements Profile {
  readonly scale: Scale | undefined;
  private readonly parameters: Values<string> = {};

  constructor(
    private readonly session: Session,
    private readonly connection: IoConnection,
    private readonly submodules: readonly Plugged[],
  ) {
    for (const submodule of submodules)
      for (const layout of submodule.item.records) {
        const written = connection.configuration.records.find(
          (each) => each.index === layout.index && samePlace(each, submodule),
        );
        Object.assign(this.parameters, written ? decodeRecord(layout, written.data) : defaultValues(layout));
      }
    const { range = 0, numerator = 0, denominator = 0 } = this.parameters;
    if (range * numerator * denominator > 0)
      this.scale = { unit: "revolution", stepsPerUnit: (range * denominator) / numerator, range };
  }

  /** Only a start-up changes its parameters. */
  *refresh(): Task {
    yield* this.connection.nextInputs();
  }

  reading(data: CyclicData, diagnoses: readonly string[]): Reading {
    const [position, velocity, status] = ["tr-position", "tr-velocity", "tr-status"].map((key) =>
      this.inputs(data, key),
    );
    const { format = 0, factor = 0 } = this.parameters;
    const perRevolution = (PER_REVOLUTION[format] ?? 0) * factor;
    const shown = namesOf(ERROR_BITS, status?.value ?? 0).map((name) => `${name} error`);
    const errors = shown.length > 0 ? shown : diagnoses;
    return {
      position: position?.value ?? 0,
      speed: velocity && perRevolution > 0 ? (60 * (velocity.value | 0)) / perRevolution : undefined,
      errors: errors.length > 0 || position?.isGood ? errors : [BAD_INPUTS],
    };
  }

  /** By the preset submodule (8.4.3) where that is plugged, and else by a record (8.4.4). */
  *preset(given: unknown): Task {
    const value = at("preset", () => parseInteger(given, 0, (this.scale?.range ?? 2 ** 32) - 1));
    const [outputs, position, step] = [
      this.outputs("tr-preset"),
      this.find("tr-position"),
      this.session.step("preset"),
    ];
    if (!outputs) {
      if (position)
        yield* this.connection.records.write(
          position,
          ADJUSTMENT_INDEX,
          new ByteWriter().u32(value).finish(),
        );
      return;
    }
    const statusIn = (data: CyclicData): number => this.inputs(data, "tr-preset")?.value ?? 0;
    yield* shakeHands(this.connection, {
      step,
      request: (isRaised) =>
        outputs.set(
          new ByteWriter()
            .u8(isRaised ? PresetControl.preset : 0)
            .u32(value)
            .finish(),
        ),
      isConfirmed(data) {
        if (statusIn(data) & PresetStatus.outOfRange)
          throw step.error("refused", `${value} is beyond its measuring range`);
        return (statusIn(data) & PresetStatus.done) !== 0;
      },
      isIdle: (data) => statusIn(data) === 0,
    });
  }

  /** Without the status submodule an error ends with its cause, and there is nothing to do. */
  *acknowledge(): Task {
    const outputs = this.outputs("tr-status");
    let frames = 0;
    if (outputs)
      yield* shakeHands(this.connection, {
        step: this.session.step("acknowledge"),
        request: (isRaised) => outputs.set([isRaised ? Control.acknowledge : 0]),
        isConfirmed: () => ++frames >= HELD_FRAMES,
        isIdle: () => true,
      });
  }

  private find(key: string): Plugged | undefined {
    return this.submodules.find(({ item }) => item.key === key);
  }

  private inputs(data: CyclicData, key: string): { value: number; isGood: boolean } | undefined {
    const submodule = this.find(key);
    const inputs = submodule && data.inputsOf(submodule);
    return inputs && { value: readBigEndian(inputs.data), isGood: inputs.isGood };
  }

  private outputs(key: string): Uint8Array | undefined {
    const submodule = this.find(key);
    return submodule && this.connection.data.outputsOf(submodule);
  }
}
