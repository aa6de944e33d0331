/** The preset of class 2: the manual, 7.9. */
import { writeBigEndian } from "../../../base/bytes.js";
import { at, UsageError } from "../../../base/errors.js";
import { parseInteger } from "../../../base/parse.js";
import type { MasterContext } from "../../../fieldbus/master/master.js";
import { MILLISECOND } from "../../../time/clock.js";
import { sleep, type Task } from "../../../time/task.js";
import { Diagnosis } from "../stack/protocol.js";
import type { Connection } from "./connection.js";
import { POLL_PAUSE } from "./start-up.js";

const presetBitOf = (width: number): number => 2 ** (8 * width - 1);

/** The outputs that preset to a user's value, on the rising edge of their top bit. */
export function presetOutputs(
  value: unknown,
  width: number,
  highest = Infinity,
): { target: number; outputs: Uint8Array } {
  const target = at("value", () => parseInteger(value, 0, Math.min(highest, presetBitOf(width) - 1)));
  const outputs = new Uint8Array(width);
  writeBigEndian(outputs, 0, width, presetBitOf(width) + target);
  return { target, outputs };
}

/**
 * The slave neither acknowledges a preset nor refuses one. So the bit stays set until the position or the offset in
 * the diagnosis shows that it was taken. The next cycle clears the bit.
 */
export function* preset(connection: Connection, value: unknown, context: MasterContext): Task {
  const { station, configuration } = connection;
  const { clock } = context;
  if (configuration.get("class2") !== 1 || configuration.sizes.outputs < configuration.width)
    throw new UsageError(`slave ${station.address} runs in class 1, which has no preset`);
  const scaled = configuration.get("scaling") === 1 ? configuration.get("range") : undefined;
  const { range = scaled ?? 0, kind } = connection.diagnosis ?? {};
  // The far end of a rod is a position, whereas a shaft is back at 0 there.
  const highest = range > 0 ? range - Number(kind !== "linear") : Infinity;
  const { target, outputs: word } = presetOutputs(value, configuration.width, highest);
  const outputs = configuration.outputsWith(word);
  connection.manualOutputs = undefined;
  // This also makes sure of an edge, as the last outputs may have been those of another preset.
  const before = yield* connection.exchange();
  if ((yield* station.slaveDiag()).status & Diagnosis.Stat_Diag)
    throw station.error(
      "refused",
      `it takes no preset during an error: ${before.errors.join(", ") || "Stat_Diag"}`,
    );
  const offset = connection.diagnosis?.offset;
  let [previous = 0] = before.positions;
  const limit = context.timeLimit();
  yield* connection.exchange(outputs);
  for (const giveUp = clock.now() + limit; ; yield* sleep(clock, POLL_PAUSE)) {
    const {
      positions: [position = 0],
      errors,
    } = yield* connection.exchange(outputs);
    // Without an offset to look at, a moving encoder counts as preset once it is no further off than it has just moved.
    const tolerance = offset === undefined ? Math.abs(position - previous) : 0;
    const isValid = !((yield* station.slaveDiag()).status & Diagnosis.Stat_Diag);
    if (connection.diagnosis?.offset !== offset || (isValid && Math.abs(position - target) <= tolerance))
      return;
    if (clock.now() >= giveUp)
      throw station.error(
        "refused",
        [
          `it has not taken the preset within ${limit / MILLISECOND} ms: the position is ${position}, expected ${target}`,
          ...errors,
        ].join("; "),
      );
    previous = position;
  }
}
