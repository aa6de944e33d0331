/** PROFIdrive's base mode parameter access: a request is written to a record, and its response is read from it. */
import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { hex } from "../../../../base/hex.js";
import { sequence } from "../../../../base/math.js";
import { alternatives } from "../../../../base/text.js";
import { Cause, Refusal } from "../../stack/status.js";
import { bitsOfFloat, floatOf } from "../record.js";
import { PNU_TYPES, PnuError, PnuRefusal, type Pnu } from "./pnu.js";
import { LARGEST_MESSAGE, PNUS, type PnuParts } from "./pnus.js";

const INDEX = 0xb02e;
const Asks = { read: 1, write: 2 };
const FAILED = 0x80;
const VALUE = 0x10;
const Format = { byte: 0x41, word: 0x42, doubleWord: 0x43, error: 0x44 };
/** The bytes of one value, for each format that a request may have. */
const FORMAT_SIZES = new Map([
  ...[0x01, 0x02, 0x05, 0x09, 0x0a, Format.byte].map((format) => [format, 1] as const),
  ...[0x03, 0x06, Format.word].map((format) => [format, 2] as const),
  ...[0x04, 0x07, 0x08, Format.doubleWord].map((format) => [format, 4] as const),
]);
/** The header of a response, and the format and count before its values. */
const OVERHEAD = 6;

interface Address {
  readonly attribute: number;
  readonly elements: number;
  readonly number: number;
  readonly subIndex: number;
}

interface Given {
  readonly format: number;
  readonly values: readonly number[];
}

export class ParameterAccess {
  /** A new request replaces one whose response has not been read. */
  private current: { response?: Uint8Array } = {};

  constructor(private readonly parts: PnuParts) {}

  read(index: number): Uint8Array | undefined {
    if (index !== INDEX) return undefined;
    const { response } = this.current;
    // Siemens' blocks ask until it is there, so that is not worth a line of the log.
    if (!response) throw new Refusal(Cause.stateConflict, "");
    this.current = {};
    return response;
  }

  /** Bytes beyond the request are ignored, as those blocks send their whole buffer. */
  write(index: number, data: Uint8Array): true | undefined {
    if (index !== INDEX) return undefined;
    const request = unlessTruncated(() => readRequest(new ByteReader(data)));
    if (!request) throw new Refusal(Cause.wrongLength, "the parameter request is cut off");
    const { reference, asks, axis, addresses, given } = request;
    const current: typeof this.current = (this.current = {});
    const respond = (outcome: Uint8Array | PnuRefusal = new Uint8Array()): void => {
      const failed = outcome instanceof PnuRefusal;
      if (failed)
        this.parts.log.warn("a parameter request was refused", {
          pnu: addresses[0]?.number,
          error: `${hex(PnuError[outcome.reason], 2)}h`,
          cause: outcome.message,
        });
      const writer = new ByteWriter().u8(reference, asks | (failed ? FAILED : 0), axis, 1);
      current.response = (
        failed ? writer.u8(Format.error, 1).u16(PnuError[outcome.reason]) : writer.bytes(outcome)
      ).finish();
    };
    try {
      const [address, ...more] = addresses;
      if (!Object.values(Asks).includes(asks))
        throw new PnuRefusal("request", `its request ID is ${asks}, expected 1 or 2`);
      if (more.length > 0) throw new PnuRefusal("several", "this device takes one parameter in a request");
      if (!address) throw new PnuRefusal("address", "it names no parameter");
      if (!given[0]) respond(this.readValues(address));
      else if (this.writeValue(address, given[0], respond) !== "later") respond();
    } catch (error) {
      if (!(error instanceof PnuRefusal)) throw error;
      respond(error);
    }
    return true;
  }

  private readValues(address: Address): Uint8Array {
    const { declared, values } = this.find(address);
    const { size } = PNU_TYPES[declared.type];
    if (OVERHEAD + size * values.length > LARGEST_MESSAGE)
      throw new PnuRefusal("tooLong", `the response would have more than ${LARGEST_MESSAGE} bytes`);
    return new ByteWriter()
      .u8(formatBySize(size), values.length)
      .integers(size, declared.type === "f32" ? values.map(bitsOfFloat) : values)
      .finish();
  }

  private writeValue(
    address: Address,
    { format, values }: Given,
    done: (refusal?: PnuRefusal) => void,
  ): "later" | void {
    const { declared } = this.find(address);
    const { name, type, protectedBy = "protectsAll" } = declared;
    const formats = [PNU_TYPES[type].format, formatBySize(PNU_TYPES[type].size)];
    const [word = 0] = values;
    if (!declared.write) throw new PnuRefusal("readOnly", `${name} can only be read`);
    if (this.parts.sets.active[protectedBy])
      throw new PnuRefusal("readOnly", `${name} is write-protected by PNU 65005`);
    if (!formats.includes(format))
      throw new PnuRefusal(
        "type",
        `its format is ${hex(format, 2)}h, expected ${alternatives(formats.map((each) => `${hex(each, 2)}h`))}`,
      );
    if (values.length !== 1) throw new PnuRefusal("count", `it has ${values.length} values, expected 1`);
    return declared.write(
      this.parts,
      type === "f32" ? floatOf(word) : type === "i32" ? word | 0 : word,
      done,
    );
  }

  private find({ attribute, elements, number, subIndex }: Address): {
    declared: Pnu<PnuParts>;
    values: readonly number[];
  } {
    const declared = PNUS.find((each) => each.number === number);
    if (!declared) throw new PnuRefusal("noSuchParameter", "there is no such parameter; PNU 980 lists them");
    if (attribute !== VALUE)
      throw new PnuRefusal("address", `its attribute is ${hex(attribute, 2)}h, expected 10h`);
    const [all, end] = [[declared.read(this.parts)].flat(), subIndex + Math.max(1, elements)];
    if (!declared.elements && end > 1) throw new PnuRefusal("noArray", `${declared.name} is no array`);
    if (end > all.length)
      throw new PnuRefusal("subIndex", `${declared.name} has the elements 0 to ${all.length - 1}`);
    return { declared, values: all.slice(subIndex, end) };
  }
}

function formatBySize(size: number): number {
  return size === 2 ? Format.word : Format.doubleWord;
}

function readRequest(reader: ByteReader): {
  reference: number;
  asks: number;
  axis: number;
  addresses: Address[];
  given: Given[];
} {
  const [reference, asks, axis, count] = [reader.u8(), reader.u8(), reader.u8(), reader.u8()];
  const addresses = sequence(1, count).map(() => ({
    attribute: reader.u8(),
    elements: reader.u8(),
    number: reader.u16(),
    subIndex: reader.u16(),
  }));
  const readGiven = (): Given => {
    const [format, values] = [reader.skip(reader.offset % 2).u8(), reader.u8()];
    return { format, values: sequence(1, values).map(() => reader.integer(FORMAT_SIZES.get(format) ?? 0)) };
  };
  return { reference, asks, axis, addresses, given: asks === Asks.write ? addresses.map(readGiven) : [] };
}
