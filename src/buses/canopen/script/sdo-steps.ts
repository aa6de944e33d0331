/** `read` and `write` on CANopen, which know the types of objects and need no connection. */
import { UsageError } from "../../../base/errors.js";
import { parseText, toDecimal, toInteger } from "../../../base/parse.js";
import { alternatives } from "../../../base/text.js";
import type { Words } from "../../../base/words.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { parseExpectation, settle } from "../../../fieldbus/script/expectation.js";
import {
  evaluate,
  exact,
  isQuantity,
  parseOperand,
  unquoted,
  type Expression,
} from "../../../fieldbus/script/expression.js";
import {
  isAmong,
  Mismatch,
  parseTime,
  refusalsIn,
  type StepContext,
  type StepReader,
} from "../../../fieldbus/script/step.js";
import { isVariableName, variable, type Variables } from "../../../fieldbus/script/variables.js";
import { bytesToHex } from "../../../base/hex.js";
import type { Micros } from "../../../time/clock.js";
import { isLastingObject } from "../description/lasting.js";
import { BadAnswer, download, Refusal, upload, type Transfer } from "../master/sdo-transfer.js";
import { describeAbort } from "../stack/abort.js";
import { formatAddress, parseAddress, type Address } from "../stack/dictionary/address.js";
import { dataTypeOf, domain, visibleString, type DataType } from "../stack/dictionary/data-types.js";
import { parseValue } from "../stack/dictionary/value-text.js";
import { describeValue, type Vocabulary } from "../trace/vocabulary.js";
import { carryOut } from "./sdo-exchange.js";

const TYPE_NAMES = /^([ui])(8|16|24|32|40|48|56|64)$/i;

/** What both steps begin with. */
interface Access {
  readonly address: Address;
  readonly within: Micros | undefined;
  readonly refusals: readonly number[] | undefined;
}

export function sdoSteps(vocabulary: Vocabulary): Record<string, StepReader> {
  return {
    read(words, known) {
      const access = accessIn(words, known);
      const { address, within, refusals } = access;
      const { kind } = vocabulary.type(address) ?? {};
      const expectation = refusals ? {} : parseExpectation(words, known, kind !== "real" && kind !== "text");
      return {
        measuresTime: within !== undefined,
        lacks: expectation.condition || refusals ? undefined : "value",
        async run(context) {
          const bytes = await attempt("read", upload(address), access, context);
          if (!bytes) return;
          const size = bytes.length;
          const type = expectation.condition?.wantsText ? visibleString : vocabulary.typeFor(address, size);
          const value = type.decode(bytes);
          const isSingle = type.kind === "real" && size === 4;
          settle(
            expectation,
            { value, size, bytes, isSingle, shown: describeValue(type, value) },
            context.variables,
          );
        },
      };
    },
    write(words, known) {
      const access = accessIn(words, known);
      const bytes = bytesIn(words, known, access.address, vocabulary);
      bytes(known);
      return {
        measuresTime: access.within !== undefined,
        changesDevice: isLastingObject(access.address),
        async run(context) {
          await attempt(
            "write",
            download(access.address, evaluate(bytes, context.variables)),
            access,
            context,
          );
        },
      };
    },
  };
}

function accessIn(words: Words, known: Variables): Access {
  return {
    address: parseAddress(words.next()),
    within: words.named("within", (word) => parseTime(word, known)),
    refusals: refusalsIn(words),
  };
}

/** Gives `undefined` for a refusal that was expected. */
async function attempt<T>(
  verb: string,
  transfer: Transfer<T>,
  { within, refusals }: Access,
  context: StepContext,
): Promise<T | undefined> {
  const wanted = refusals && (alternatives(refusals.map(describeAbort)) || "an abort");
  let result: T;
  try {
    result = await carryOut(transfer, context, within ?? context.timeout);
  } catch (error) {
    if (error instanceof BadAnswer) throw new BusError("nonsense", error.message);
    if (!(error instanceof Refusal)) throw error;
    if (refusals && isAmong(error.code, refusals)) return undefined;
    throw new Mismatch(`expected ${wanted ?? "success"}, got ${describeAbort(error.code)}`);
  }
  if (wanted) throw new Mismatch(`expected ${wanted}, but the ${verb} succeeded`);
  return result;
}

/** A variable from the bus is written as it came, whatever the object's type. */
function bytesIn(
  words: Words,
  known: Variables,
  address: Address,
  vocabulary: Vocabulary,
): Expression<Uint8Array> {
  const stated = typeNamed(words.peek() ?? "");
  if (stated) words.next();
  words.skip("=");
  const first = words.take("value", parseText);
  const given = first.startsWith('"') ? visibleString : (stated ?? vocabulary.type(address));
  const typeOf = (): DataType => {
    if (given) return given;
    const name = formatAddress(address);
    throw new UsageError(`the type of ${name} is not known; give it, as in: write ${name} u16 = ${first}`);
  };
  const encoded = (text: string): Uint8Array => typeOf().encode(parseValue(typeOf(), text));
  const takesSums = given?.kind !== "text" && given?.kind !== "bytes";
  const text = takesSums ? [first, ...words.rest()].join(" ") : first;
  const isLiteral =
    (toInteger(text) ?? toDecimal(text)) !== undefined || !/[-+*/%(\s]/.test(text) || !takesSums;
  if (isLiteral && !text.startsWith("$")) return () => encoded(unquoted(text));
  const operand = parseOperand(text, known);
  return (variables) => {
    const [kept, value] = [isVariableName(text) ? variable(text, variables) : {}, operand(variables)];
    if (kept.bytes || kept.isPlaceholder) return kept.bytes;
    if (value === undefined) return void typeOf();
    return encoded(
      value instanceof Uint8Array ? bytesToHex(value) : String(isQuantity(value) ? exact(value) : value),
    );
  };
}

function typeNamed(word: string): DataType | undefined {
  const [, sign, bits] = TYPE_NAMES.exec(word) ?? [];
  if (sign) return dataTypeOf(`${sign.toLowerCase() === "u" ? "UNSIGNED" : "INTEGER"}${bits}`);
  return word === "bytes" ? domain : dataTypeOf(word.toUpperCase());
}
