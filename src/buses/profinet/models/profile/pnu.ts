/** How a PROFIdrive parameter is declared. */
import type { ParameterName } from "./parameters.js";

/** Each type's number in a request, and the bytes of one element. */
export const PNU_TYPES = {
  i32: { format: 0x04, size: 4 },
  u16: { format: 0x06, size: 2 },
  u32: { format: 0x07, size: 4 },
  f32: { format: 0x08, size: 4 },
};

export const PnuError = {
  noSuchParameter: 0x00,
  readOnly: 0x01,
  limits: 0x02,
  subIndex: 0x03,
  noArray: 0x04,
  type: 0x05,
  notNow: 0x11,
  notListed: 0x14,
  tooLong: 0x15,
  address: 0x16,
  count: 0x18,
  request: 0x21,
  several: 0x23,
};

export class PnuRefusal extends Error {
  constructor(
    readonly reason: keyof typeof PnuError,
    message: string,
  ) {
    super(message);
  }
}

export interface Pnu<Context> {
  readonly number: number;
  readonly name: string;
  readonly type: keyof typeof PNU_TYPES;
  readonly about?: string;
  /** The names of an array's elements. */
  readonly elements?: readonly string[];
  /** A number, or of an array all its elements. */
  read(context: Context): number | readonly number[];
  /** It throws a `PnuRefusal`. One that has to wait for the memory returns "later", and then calls `done`. */
  write?(context: Context, value: number, done: (refusal?: PnuRefusal) => void): "later" | void;
  /** The parameter that makes it read-only (default: `protectsAll`). */
  readonly protectedBy?: ParameterName;
}

export function pnu<Context>(
  number: number,
  name: string,
  type: Pnu<Context>["type"],
  rest: Omit<Pnu<Context>, "number" | "name" | "type">,
): Pnu<Context> {
  return { number, name, type, ...rest };
}
