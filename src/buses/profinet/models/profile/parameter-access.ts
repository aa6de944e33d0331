/** PROFIdrive's base mode parameter access: a request is written to a record, and its response is read from it. */
import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { hex } from "../../../../base/hex.js";
import { sequence } from "../../../../base/math.js";
import { alternatives } from "../../../../base/text.js";
import {
  Asks,
  Format,
  HEADER_SIZE,
  LARGEST_MESSAGE,
  PARAMETER_ACCESS,
  PNU_TYPES,
  PnuError,
  VALUE,
} from "../../description/profidrive.js";
import { bitsOfFloat, floatOf } from "../../description/record.js";
import { Cause, Refusal } from "../../stack/status.js";
import { encodePnuResponse, type Outcome } from "./pnu-response.js";
import {
  decodePnuRequest,
  type PnuAddress,
  type PnuRequest,
  type PnuValues,
} from "../../description/pnu-message.js";
import { PnuRefusal, presentPnus, type Pnu, type PnuParts, type PnuValue } from "./pnu.js";
import { checkWritable } from "./protection.js";

const REFUSAL_SIZE = 4;
const FORMATS_BY_SIZE: Readonly<Record<number, number>> = {
  1: Format.byte,
  2: Format.word,
  4: Format.doubleWord,
};

export class ParameterAccess {
  /** A new request replaces one whose response has not been read. */
  private current: { response?: Uint8Array } = {};

  constructor(private readonly parts: PnuParts) {}

  read(index: number): Uint8Array | undefined {
    if (index !== PARAMETER_ACCESS) return undefined;
    const { response } = this.current;
    // Siemens' blocks poll for the response, so this refusal is not logged.
    if (!response) throw new Refusal(Cause.stateConflict, "");
    this.current = {};
    return response;
  }

  /** Bytes beyond the request are ignored, because Siemens' blocks send their whole buffer. */
  write(index: number, data: Uint8Array): true | undefined {
    if (index !== PARAMETER_ACCESS) return undefined;
    const reader = new ByteReader(data);
    const request = unlessTruncated(() => decodePnuRequest(reader));
    if (!request) throw new Refusal(Cause.wrongLength, "the parameter request is cut off");
    const current: typeof this.current = (this.current = {});
    const respond = (outcomes: readonly Outcome[]): void => {
      outcomes.forEach((outcome, i) => this.report(request.addresses[i], outcome));
      current.response = encodePnuResponse(request, outcomes);
    };
    const refusal = this.flawOf(request, reader.offset);
    if (refusal) respond([refusal]);
    else if (request.asks === Asks.read) respond(this.readAll(request.addresses));
    else this.writeRest(request, [], respond);
    return true;
  }

  private flawOf({ asks, addresses }: PnuRequest, size: number): PnuRefusal | undefined {
    const [most] = this.parts.dialect.pnus.access;
    if (!Object.values(Asks).includes(asks))
      return new PnuRefusal("request", `its request ID is ${asks}, expected 1 or 2`);
    if (addresses.length === 0) return new PnuRefusal("address", "it names no parameter");
    if (most === 1 && addresses.length > 1)
      return new PnuRefusal("several", "this device takes one parameter in a request");
    if (size > LARGEST_MESSAGE)
      return new PnuRefusal("tooLong", `it has ${size} bytes, expected at most ${LARGEST_MESSAGE}`);
    return undefined;
  }

  private readAll(addresses: readonly PnuAddress[]): Outcome[] {
    // Room is reserved for a refusal of each parameter.
    let room = LARGEST_MESSAGE - HEADER_SIZE - REFUSAL_SIZE * addresses.length;
    return addresses.map((address) =>
      orRefusal(() => {
        const values = this.readValues(address);
        if (values.length > room + REFUSAL_SIZE)
          throw new PnuRefusal("tooLong", `the response would have more than ${LARGEST_MESSAGE} bytes`);
        room -= values.length - REFUSAL_SIZE;
        return values;
      }),
    );
  }

  /** The writes run in turn, because one may have to wait for the memory. */
  private writeRest(
    request: PnuRequest,
    outcomes: readonly Outcome[],
    respond: (all: readonly Outcome[]) => void,
  ): void {
    const [address, given] = [request.addresses[outcomes.length], request.given[outcomes.length]];
    if (!address || !given) return respond(outcomes);
    const done = (refusal?: PnuRefusal): void => this.writeRest(request, [...outcomes, refusal], respond);
    const outcome = orRefusal(() => this.writeValue(address, given, done));
    if (outcome !== "later") done(outcome ?? undefined);
  }

  private readValues(address: PnuAddress): Uint8Array {
    const { declared, values } = this.find(address);
    const { size, format } = PNU_TYPES[declared.type];
    return new ByteWriter()
      .u8(
        this.parts.dialect.pnus.formats === "size" ? (FORMATS_BY_SIZE[size] ?? format) : format,
        values.length,
      )
      .integers(size, declared.type === "f32" ? values.map((value) => bitsOfFloat(Number(value))) : values)
      .align(2)
      .finish();
  }

  private writeValue(
    address: PnuAddress,
    { format, values }: PnuValues,
    done: (refusal?: PnuRefusal) => void,
  ): "later" | void {
    const { declared } = this.find(address);
    const { type } = declared;
    const formats = [PNU_TYPES[type].format, FORMATS_BY_SIZE[PNU_TYPES[type].size] ?? []].flat();
    const [word = 0n] = values;
    checkWritable(this.parts, declared);
    if (!formats.includes(format))
      throw new PnuRefusal(
        "type",
        `its format is ${hex(format, 2)}h, expected ${alternatives(formats.map((each) => `${hex(each, 2)}h`))}`,
      );
    if (values.length !== 1) throw new PnuRefusal("count", `it has ${values.length} values, expected 1`);
    return declared.write?.(this.parts, valueOf(type, word), done);
  }

  private find({ attribute, elements, number, subIndex }: PnuAddress): {
    declared: Pnu;
    values: readonly PnuValue[];
  } {
    const declared = presentPnus(this.parts).find((each) => each.number === number);
    if (!declared) throw new PnuRefusal("noSuchParameter", this.whyAbsent(number));
    if (attribute !== VALUE)
      throw new PnuRefusal("address", `its attribute is ${hex(attribute, 2)}h, expected 10h`);
    const obstacle = declared.obstacle?.(this.parts);
    if (obstacle) throw new PnuRefusal("notNow", obstacle);
    const [all, isString] = [[declared.read(this.parts)].flat(), declared.type === "octets"];
    if (isString && elements === 0 && subIndex === 0) return { declared, values: all };
    const [end, size] = [subIndex + Math.max(1, elements), declared.room ?? all.length];
    if (!declared.elements && !isString && end > 1)
      throw new PnuRefusal("noArray", `${declared.name} is no array`);
    if (end > size) throw new PnuRefusal("subIndex", `${declared.name} has the elements 0 to ${size - 1}`);
    return { declared, values: sequence(subIndex, end - 1).map((i) => all[i] ?? 0) };
  }

  private whyAbsent(number: number): string {
    const version = this.parts.pnus.find((each) => each.number === number)?.version;
    return version
      ? `only profile ${version} has it; choose that in the parameters`
      : "there is no such parameter; PNU 980 lists them";
  }

  private report(address: PnuAddress | undefined, outcome: Outcome): void {
    if (!(outcome instanceof PnuRefusal)) return;
    this.parts.log.warn("a parameter request was refused", {
      pnu: address?.number,
      error: `${hex(PnuError[outcome.reason], 2)}h`,
      cause: outcome.message,
    });
  }
}

function valueOf(type: Pnu["type"], word: bigint): PnuValue {
  if (type === "i64") return BigInt.asIntN(64, word);
  return type === "f32" ? floatOf(Number(word)) : type === "i32" ? Number(word) | 0 : Number(word);
}

function orRefusal<T>(action: () => T): T | PnuRefusal {
  try {
    return action();
  } catch (error) {
    if (error instanceof PnuRefusal) return error;
    throw error;
  }
}
