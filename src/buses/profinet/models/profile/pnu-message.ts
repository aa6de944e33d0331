/** The requests and responses of PROFIdrive's base mode parameter access. */
import type { ByteReader } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { sequence } from "../../../../base/math.js";
import { Asks, FAILED, Format, FORMAT_SIZES, PnuError } from "../../description/profidrive.js";
import { PnuRefusal } from "./pnu.js";

export interface PnuAddress {
  readonly attribute: number;
  readonly elements: number;
  readonly number: number;
  readonly subIndex: number;
}

export interface GivenValues {
  readonly format: number;
  readonly values: readonly bigint[];
}

export interface PnuRequest {
  readonly reference: number;
  readonly asks: number;
  readonly axis: number;
  readonly addresses: readonly PnuAddress[];
  /** A write has one entry for each address. */
  readonly given: readonly GivenValues[];
}

/** The values that were read, nothing for a write that was done, or a refusal. */
export type Outcome = Uint8Array | PnuRefusal | undefined;

export function decodePnuRequest(reader: ByteReader): PnuRequest {
  const [reference, asks, axis, count] = [reader.u8(), reader.u8(), reader.u8(), reader.u8()];
  const addresses = sequence(1, count).map(() => ({
    attribute: reader.u8(),
    elements: reader.u8(),
    number: reader.u16(),
    subIndex: reader.u16(),
  }));
  const readGiven = (): GivenValues => {
    const [format, values] = [reader.skip(reader.offset % 2).u8(), reader.u8()];
    return { format, values: sequence(1, values).map(() => reader.bigint(FORMAT_SIZES.get(format) ?? 0)) };
  };
  return { reference, asks, axis, addresses, given: asks === Asks.write ? addresses.map(readGiven) : [] };
}

export function encodePnuResponse(
  { reference, asks, axis }: PnuRequest,
  outcomes: readonly Outcome[],
): Uint8Array {
  const failed = outcomes.some((outcome) => outcome instanceof PnuRefusal);
  const writer = new ByteWriter().u8(reference, asks | (failed ? FAILED : 0), axis, outcomes.length);
  for (const outcome of outcomes) {
    if (outcome instanceof PnuRefusal) writer.u8(Format.error, 1).u16(PnuError[outcome.reason]);
    else if (outcome) writer.bytes(outcome);
    else if (failed) writer.u8(Format.none, 0);
  }
  return writer.finish();
}
