/** The numbers of PROFIdrive's base mode parameter access, which the encoder profile uses. */

/** The encoder profile's API. */
export const PROFILE_ID = 0x3d00;
/** A request is written to this record, and its response is read from it. */
export const PARAMETER_ACCESS = 0xb02e;
/** The attribute by which a request asks for a parameter's value. */
export const VALUE = 0x10;

/** A PNU or a field of type f32 takes no more than this, which a single-precision float still holds. */
export const LARGEST_FLOAT = 3.4e38;

/** Each type's number in a request, and the bytes of one element. */
export const PNU_TYPES = {
  i32: { format: 0x04, size: 4 },
  u16: { format: 0x06, size: 2 },
  u32: { format: 0x07, size: 4 },
  f32: { format: 0x08, size: 4 },
  octets: { format: 0x0a, size: 1 },
  i64: { format: 0x37, size: 8 },
  u64: { format: 0x38, size: 8 },
};

export const LARGEST_MESSAGE = 240;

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

export const Asks = { read: 1, write: 2 };
export const Format = { none: 0x40, byte: 0x41, word: 0x42, doubleWord: 0x43, error: 0x44 };
export const HEADER_SIZE = 4;
export const FAILED = 0x80;
/** The bytes of one value, for each format that a request may have. */
export const FORMAT_SIZES = new Map([
  ...[0x01, 0x02, 0x05, 0x09, 0x0a, Format.byte].map((format) => [format, 1] as const),
  ...[0x03, 0x06, Format.word].map((format) => [format, 2] as const),
  ...[0x04, 0x07, 0x08, Format.doubleWord].map((format) => [format, 4] as const),
  ...[0x0f, 0x37, 0x38].map((format) => [format, 8] as const),
]);
