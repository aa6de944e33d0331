/** The reading and writing of records, with their fields by name where a description has them. */
import { ByteReader } from "../../../base/byte-reader.js";
import { readBigEndian } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { kebabCase } from "../../../base/text.js";
import { PARAMETER_ACCESS } from "../description/profidrive.js";
import { decodeRecord, type Values } from "../description/record.js";
import { ADJUSTMENT_INDEX } from "../description/tr-profile.js";
import { formatPlace, samePlace } from "../stack/application.js";
import { BlockType, RESPONSE } from "../stack/blocks.js";
import {
  MULTIPLE_WRITE,
  readHeader,
  RECORD_HEADER_SIZE,
  recordsIn,
  type RecordHeader,
} from "../stack/records/header.js";
import { Cause, describeStatus } from "../stack/status.js";
import type { Message } from "./calls.js";
import type { Context } from "./context.js";
import { awaitPnuResponse, tellPnuRequest, tellPnuResponse } from "./pnus.js";
import { connectionNamed, refused } from "./start-up.js";
import type { Station } from "./station.js";
import { layoutOf } from "./submodules.js";
import { shown, type Told } from "./words.js";

/** In the answer to a write, each header has the record's own status here. */
const STATUS_OFFSET = 44;
/** PROFIdrive's local and global parameter access, and the index that it had on PROFIBUS. */
const PNU_INDICES = [PARAMETER_ACCESS, 0xb02f, 47];

type Written = readonly [RecordHeader, Uint8Array];

const titleOf = (header: RecordHeader): string => `${hex(header.index, 4)}h at ${formatPlace(header)}`;
/** Index 47 may be any vendor's own record in API 0. */
const isOfPnus = ({ api, index }: RecordHeader): boolean =>
  PNU_INDICES.includes(index) && (api !== 0 || index > 0x7fff);

export function tellRead(context: Context, message: Message): Told {
  const { name, device, status, asked } = message;
  const request = asked && readHeader(new ByteReader(asked), BlockType.read);
  if (request && !message.isAnswer) return { text: `${name} ${titleOf(request)}`, tone: "service" };
  if (status !== 0) {
    if (!request) return refused(message);
    if (isOfPnus(request) && (status & 0xffffff) === Cause.stateConflict)
      return { text: `${name}: the PNU response is not ready`, tone: "service" };
    return refused({ ...message, name: `${name} ${titleOf(request)}` });
  }
  const reader = new ByteReader(message.blocks);
  const header = readHeader(reader, BlockType.read | RESPONSE);
  // A device cuts a record to the room that the request left for it.
  const data = reader.bytes(Math.min(header.length, reader.left));
  const pnus = isOfPnus(header) ? tellPnuResponse(context, message, request ?? header, data) : undefined;
  if (pnus) return pnus;
  const values = fieldsIn(context, device, [header, data]);
  if (values && !message.isAgain) observeFields(context, device, "read", values);
  return {
    text: `${name} ${tellRecord(context, device, [header, data])}`,
    tone: "service",
  };
}

export function tellWrite(context: Context, message: Message): Told {
  const { name, device, asked, blocks } = message;
  const records = asked ? writtenIn(asked) : [];
  const isSeveral =
    asked !== undefined && readHeader(new ByteReader(asked), BlockType.write).index === MULTIPLE_WRITE;
  const [first] = records;
  const connection = connectionNamed(message, first?.[0].uuid);
  if (connection) connection.heard = context.connections.now;
  if (!message.isAnswer) {
    const pnus = first && !isSeveral && isOfPnus(first[0]) ? tellPnuRequest(first[1]) : undefined;
    const texts = records.map((record) => tellRecord(context, device, record)).join("; ");
    return (
      pnus ?? {
        text: `${name} ${isSeveral ? "of several records: " : ""}${texts}`,
        tone: "service",
      }
    );
  }
  const refusals = records.flatMap((record, i) => {
    const offset = RECORD_HEADER_SIZE * (i + 1);
    const status =
      isSeveral && offset < blocks.length ? readBigEndian(blocks, offset + STATUS_OFFSET, 4) : message.status;
    if (!message.isAgain) noteWrite(context, device, record, status);
    return status === 0 ? [] : `${titleOf(record[0])}: refused with ${describeStatus(status)}`;
  });
  if (connection?.phase === "start-up")
    for (const refusal of refusals) context.findings.report(device, `the start-up's record ${refusal}`);
  const title = isSeveral ? `${name} of several records` : name;
  if (refusals.length > 0)
    return { text: `${title}${isSeveral ? ":" : ""} ${refusals.join("; ")}`, tone: "bad" };
  if (message.status !== 0) return refused(message);
  const header = isSeveral
    ? undefined
    : (first?.[0] ?? readHeader(new ByteReader(blocks), BlockType.write | RESPONSE));
  return { text: header ? `${title} ${titleOf(header)}` : title, tone: "service" };
}

function writtenIn(blocks: Uint8Array): Written[] {
  const reader = new ByteReader(blocks);
  const header = readHeader(reader, BlockType.write);
  return header.index === MULTIPLE_WRITE ? [...recordsIn(reader)] : [[header, reader.bytes(header.length)]];
}

function noteWrite(context: Context, device: Station, record: Written, status: number): void {
  const [header, data] = record;
  const values = fieldsIn(context, device, record);
  if (values) observeFields(context, device, "write", values, status || undefined);
  if (status !== 0) return;
  if (values && "preset" in values) device.presetValue = values.fromMemory ? undefined : values.preset;
  if (isOfPnus(header)) awaitPnuResponse(device, header, data);
  const item = device.connections.at(-1)?.submodules.find((each) => samePlace(each, header))?.item;
  if (header.index === ADJUSTMENT_INDEX && item?.inputs.some(({ name }) => name === "Position"))
    context.findings.observe(device, { kind: "preset", value: readBigEndian(data, 0, 4) });
}

function tellRecord(context: Context, device: Station, record: Written): string {
  const values = fieldsIn(context, device, record);
  const fields = Object.entries(values ?? {}).map(([key, value]) => `${kebabCase(key)} ${value}`);
  return `${titleOf(record[0])}${values ? `: ${fields.join(", ")}` : ` ${shown(record[1])}`}`.trimEnd();
}

function fieldsIn(
  { stations }: Context,
  device: Station,
  [header, data]: Written,
): Values<string> | undefined {
  const layout = layoutOf(device, stations.descriptionOf(device), header, data.length);
  return layout && decodeRecord(layout, data);
}

function observeFields(
  { findings }: Context,
  device: Station,
  kind: "read" | "write",
  values: Values<string>,
  refusal?: number,
): void {
  for (const [key, value] of Object.entries(values))
    findings.observe(device, { kind, name: kebabCase(key), value, ...(refusal && { refusal }) });
}
