/** PNUs, and the parameters that they hold, as a user reads and writes them. */
import { at } from "../../../../base/errors.js";
import { parseInteger, parseNumber } from "../../../../base/parse.js";
import type { Value } from "../../../../base/value.js";
import { BusError, isRefusal } from "../../../../fieldbus/master/error.js";
import type { Task } from "../../../../time/task.js";
import { Pnu, PNUS_OF_FIELDS, Reset, WIDE_PNUS_OF_FIELDS } from "../../description/encoder-profile.js";
import {
  formatOf,
  SIGNED_FORMATS,
  valueOf,
  type PnuName,
  type PnuValues,
} from "../../description/pnu-message.js";
import { PNU_TYPES, PnuError, LARGEST_FLOAT } from "../../description/profidrive.js";
import { bitsOfFloat } from "../../description/record.js";
import { Cause } from "../../stack/status.js";
import { hasCause } from "../controller/relation.js";
import { attempt } from "../controller/step.js";
import type { PnuClient } from "./pnu-client.js";
import type { PlacedField } from "./start-up-records.js";

export function* readPnu(pnus: PnuClient, name: PnuName): Task<Value> {
  return valueOf(name.number, yield* readBits(pnus, name));
}

/** 971 and 972 are commands, and do not read back what was written. */
export function* writePnu(pnus: PnuClient, name: PnuName, given: Value): Task<Value> {
  const { number, subIndex } = name;
  const like = yield* readBits(pnus, name);
  const bits = at(`PNU ${number}`, () => bitsOf(number, like, given));
  try {
    yield* pnus.write(number, like, bits, subIndex);
  } catch (error) {
    // A device that restarts may be gone before its response is read.
    const isGone =
      (error instanceof BusError && error.reason === "silent") || hasCause(error, Cause.unknownConnection);
    if (!(isGone && isRestart(name, bits))) throw error;
  }
  return number === Pnu.store || number === Pnu.reset ? Number(bits) : yield* readPnu(pnus, name);
}

export const isRestart = ({ number }: PnuName, value: Value): boolean =>
  number === Pnu.reset && Number(value) === Reset.restart;

/** `undefined` where the device has no PNU for that field. */
export function* readField(pnus: PnuClient, placed: PlacedField): Task<Value | undefined> {
  const holder = yield* holderOf(pnus, placed);
  if (!holder) return undefined;
  const { type, bit = 0, width = 1 } = placed.field;
  const value = valueOf(holder.number, holder.present);
  return type === "bits" ? (Number(value) >> bit) & (2 ** width - 1) : value;
}

/** Writes the field's PNU, and puts it into effect. If the device refuses that, the earlier value is put back. */
export function* writeField(pnus: PnuClient, placed: PlacedField, value: number): Task<Value | undefined> {
  const holder = yield* holderOf(pnus, placed);
  if (!holder) return undefined;
  const [{ number, present }, { type, bit = 0, width = 1 }] = [holder, placed.field];
  const [earlier = 0n] = present.values;
  const mask = BigInt((2 ** width - 1) << bit);
  yield* pnus.write(
    number,
    present,
    type === "bits" ? (earlier & ~mask) | BigInt(value << bit) : bitsOf(number, present, value),
  );
  try {
    if (number !== Pnu.preset && placed.key !== "tolerated")
      yield* writePnu(pnus, { number: Pnu.reset, subIndex: undefined }, Reset.activate);
  } catch (error) {
    yield* attempt(pnus.write(number, present, earlier));
    throw error;
  }
  return yield* readField(pnus, placed);
}

function* holderOf(
  pnus: PnuClient,
  { key, field }: PlacedField,
): Task<{ number: number; present: PnuValues } | undefined> {
  const number = (field.type === "u64" ? WIDE_PNUS_OF_FIELDS : PNUS_OF_FIELDS)[key];
  try {
    return number === undefined ? undefined : { number, present: yield* pnus.read(number) };
  } catch (error) {
    // V4.1 has few of these PNUs.
    if (isRefusal(error) && error.code === PnuError.noSuchParameter) return undefined;
    throw error;
  }
}

function readBits(pnus: PnuClient, { number, subIndex }: PnuName): Task<PnuValues> {
  return pnus.read(number, subIndex, subIndex === undefined ? 0 : 1);
}

/** A signed PNU takes its bits as an unsigned number too, as an absolute preset value is one. */
function bitsOf(number: number, like: PnuValues, given: Value): bigint {
  const [format, input] = [formatOf(number, like), typeof given === "bigint" ? `${given}` : given];
  if (format === PNU_TYPES.f32.format)
    return BigInt(bitsOfFloat(parseNumber(input, -LARGEST_FLOAT, LARGEST_FLOAT)));
  const count = Math.min(2 ** (8 * like.size), 2 ** 53);
  return BigInt(parseInteger(input, SIGNED_FORMATS.includes(format) ? -count / 2 : 0, count - 1));
}
