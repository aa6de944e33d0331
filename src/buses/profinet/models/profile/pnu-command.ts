/** A user's write of a PNU, with the checks that a controller would meet. */
import { UsageError } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { expected, parseInteger, parseNumber } from "../../../../base/parse.js";
import { alternatives } from "../../../../base/text.js";
import type { Finished } from "../../../../device/device.js";
import { LARGEST_FLOAT, PnuError } from "../../description/profidrive.js";
import { PnuRefusal, presentPnus, type Pnu, type PnuParts, type PnuValue } from "./pnu.js";
import { checkWritable } from "./protection.js";

/** Throws what can be refused beforehand, and returns the write itself. */
export function preparePnuWrite(parts: PnuParts, object: string, text: string): (finished: Finished) => void {
  const present = presentPnus(parts);
  const declared = present.find(({ number }) => `${number}` === object.replace(/:\d+$/, ""));
  const writable = present.filter(({ write }) => write).map(({ number }) => number);
  if (!declared) throw expected(`the number of a PNU that can be written: ${alternatives(writable)}`, object);
  return refusalAsUsageError(declared, () => {
    const obstacle = declared.obstacle?.(parts);
    if (obstacle) throw new PnuRefusal("notNow", obstacle);
    checkWritable(parts, declared);
    const value = parseValue(declared.type, text);
    return (finished) => {
      const done = (refusal?: PnuRefusal): void => finished(refusal && inWords(declared, refusal));
      if (refusalAsUsageError(declared, () => declared.write?.(parts, value, done)) !== "later") done();
    };
  });
}

function parseValue(type: Pnu["type"], text: string): PnuValue {
  const { MAX_SAFE_INTEGER } = Number;
  if (type === "f32") return Math.fround(parseNumber(text, -LARGEST_FLOAT, LARGEST_FLOAT));
  if (type === "i64") return BigInt(parseInteger(text, -MAX_SAFE_INTEGER, MAX_SAFE_INTEGER));
  // An absolute preset takes the same 32 bits as unsigned.
  if (type === "i32") return parseInteger(text, -(2 ** 31), 2 ** 32 - 1) | 0;
  return parseInteger(text, 0, type === "u16" ? 0xffff : type === "u32" ? 2 ** 32 - 1 : MAX_SAFE_INTEGER);
}

function refusalAsUsageError<T>(declared: Pnu, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof UsageError) throw new UsageError(`PNU ${declared.number}: ${error.message}`);
    throw error instanceof PnuRefusal ? inWords(declared, error) : error;
  }
}

function inWords({ number }: Pnu, { reason, message }: PnuRefusal): UsageError {
  return new UsageError(
    `PNU ${number}: the device refuses it with error ${hex(PnuError[reason], 2)}h, as ${message}`,
  );
}
