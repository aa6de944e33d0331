/** PNU requests, which are written to a record, and their responses, which are read from it. */
import { ByteReader, unlessTruncated } from "../../../base/byte-reader.js";
import { remember } from "../../../base/collections.js";
import { kebabCase } from "../../../base/text.js";
import { formatValue, type Value } from "../../../base/value.js";
import { Pnu, PNUS_OF_FIELDS, WIDE_PNUS_OF_FIELDS } from "../description/encoder-profile.js";
import {
  decodePnuRequest,
  describePnuError,
  readPnuValues,
  valueOf,
  type PnuAddress,
  type PnuName,
  type PnuRequest,
  type PnuValues,
} from "../description/pnu-message.js";
import { Asks, FAILED, Format, PROFILE_ID, VALUE } from "../description/profidrive.js";
import { fieldsOf } from "../description/record.js";
import { formatPlace } from "../stack/application.js";
import type { RecordHeader } from "../stack/records/header.js";
import type { Message } from "./calls.js";
import type { Context } from "./context.js";
import { Most } from "./limits.js";
import type { Station } from "./station.js";
import { itemsOf } from "./submodules.js";
import type { Told } from "./words.js";

/** The element of 65001 that holds the offset, and the first of the two that hold it in 64 bits. */
const OffsetElement = { narrow: 8, wide: 17 };

/** Element 0 goes by the PNU's number alone. */
export const pnuName = ({ number, subIndex }: PnuName): string =>
  subIndex ? `${number}:${subIndex}` : `${number}`;

const keyOf = (header: RecordHeader): string => `${header.uuid} ${formatPlace(header)}`;

function requestIn(data: Uint8Array): PnuRequest | undefined {
  const request = unlessTruncated(() => decodePnuRequest(new ByteReader(data)));
  return request && Object.values(Asks).includes(request.asks) && request.addresses.length > 0
    ? request
    : undefined;
}

/** It is `undefined` for data that are no request. */
export function tellPnuRequest(data: Uint8Array): Told | undefined {
  const request = requestIn(data);
  if (!request) return undefined;
  const parts = request.addresses.map((address, i) => tellParameter(address, request.given[i]));
  return { text: `PNU ${verbOf(request)} ${parts.join("; ")}`, tone: "service" };
}

export function awaitPnuResponse(device: Station, header: RecordHeader, data: Uint8Array): void {
  const request = requestIn(data);
  if (request) remember(device.pnuRequests, keyOf(header), request, Most.connections);
}

/** It is `undefined` where the trace lacks the request, as a response does not name its parameters. */
export function tellPnuResponse(
  context: Context,
  message: Message,
  header: RecordHeader,
  data: Uint8Array,
): Told | undefined {
  const { device } = message;
  const request = device.pnuRequests.get(keyOf(header));
  const reader = new ByteReader(data);
  if (data.length < 4 || reader.u8() !== request?.reference)
    return void context.findings.problemOnce(
      device.node,
      "the trace has PNU responses whose requests it lacks",
    );
  const hasFailed = (reader.u8() & FAILED) !== 0;
  const kind = verbOf(request);
  reader.skip(2);
  const parts = request.addresses.map((address, i) => {
    const answered = kind === "read" || hasFailed ? readPnuValues(reader) : undefined;
    const refusal = answered?.format === Format.error ? Number(answered.values[0] ?? 0) : undefined;
    const values = kind === "write" ? request.given[i] : refusal === undefined ? answered : undefined;
    if (!message.isAgain && address.attribute === VALUE)
      observe(context, device, kind, address, values, refusal);
    const outcome =
      refusal !== undefined
        ? `: refused with ${describePnuError(refusal)}`
        : kind === "write"
          ? ": done"
          : "";
    return tellParameter(address, values) + outcome;
  });
  return {
    text: `PNU ${kind} answer ${parts.join("; ")}`,
    tone: hasFailed ? "bad" : "service",
  };
}

const verbOf = ({ asks }: PnuRequest): "read" | "write" => (asks === Asks.write ? "write" : "read");

function tellParameter(address: PnuAddress, values: PnuValues | undefined): string {
  const { attribute, elements } = address;
  const name = `${attribute === VALUE ? "" : "the description of "}${pnuName(address)}`;
  if (values) return `${name} = ${elementsOf(address, values).map(formatValue).join(", ")}`;
  return elements > 1 ? `${name} (${elements} elements)` : name;
}

/** Bytes are one value, as a string is. */
function elementsOf({ number }: PnuAddress, read: PnuValues): Value[] {
  return read.size > 1
    ? read.values.map((bits) => valueOf(number, { ...read, values: [bits] }))
    : [valueOf(number, read)];
}

/** A master's `read` takes a PNU by its number, and by the names of the fields that it holds. So each is given. */
function observe(
  { stations, findings }: Context,
  device: Station,
  kind: "read" | "write",
  address: PnuAddress,
  values: PnuValues | undefined,
  refusal: number | undefined,
): void {
  const { number, subIndex } = address;
  const give = (name: string, value: Value | undefined): void =>
    findings.observe({
      node: device.node,
      kind,
      name,
      ...(value !== undefined && { value }),
      ...(refusal !== undefined && { refusal }),
    });
  const elements = values ? elementsOf(address, values) : [undefined];
  elements.forEach((value, i) => give(pnuName({ number, subIndex: subIndex + i }), value));
  const [first] = elements;
  const fields = itemsOf(stations.descriptionOf(device))
    .filter(({ api }) => api === PROFILE_ID)
    .flatMap(({ records }) => records.flatMap(fieldsOf));
  for (const [key, { type, bit = 0, width = 1 }] of fields)
    if (PNUS_OF_FIELDS[key] === number || WIDE_PNUS_OF_FIELDS[key] === number)
      give(
        kebabCase(key),
        type === "bits" && first !== undefined ? (Number(first) >> bit) & (2 ** width - 1) : first,
      );
  if (refusal !== undefined) return;
  if (number === Pnu.preset || number === Pnu.widePreset) device.presetValue = Number(first);
  const word = (element: number): number => Number(elements[element - subIndex] ?? 0);
  if (number === Pnu.status && elements[OffsetElement.narrow - subIndex] !== undefined)
    give(
      "offset",
      word(OffsetElement.wide) * 2 ** 32 + (word(OffsetElement.wide + 1) >>> 0) || word(OffsetElement.narrow),
    );
}
