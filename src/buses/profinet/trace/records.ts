/** The reading and writing of records, with their fields by name where a description has them. */
import { ByteReader } from "../../../base/byte-reader.js";
import { readBigEndian } from "../../../base/bytes.js";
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
import { tellIndex } from "./indices.js";
import { awaitPnuResponse, tellPnuRequest, tellPnuResponse } from "./pnus.js";
import { connectionNamed, refused } from "./start-up.js";
import type { Station } from "./station.js";
import { layoutOf } from "./submodules.js";
import { shown, type RecordDetails, type Told } from "./words.js";

/** In a record's header. Only the answer to a write has a status there. */
const Offset = { index: 34, status: 44 };
/** PROFIdrive's local and global parameter access, and the index that it had on PROFIBUS. */
const PNU_INDICES = [PARAMETER_ACCESS, 0xb02f, 47];

type Written = readonly [RecordHeader, Uint8Array];

const titleOf = (header: RecordDetails): string => `${tellIndex(header.index)} at ${formatPlace(header)}`;
const detailsOf = ({ api, slot, subslot, index, length }: RecordHeader): RecordDetails => ({
  api,
  slot,
  subslot,
  index,
  length,
});
/** Index 47 may be any vendor's own record in API 0. */
const isOfPnus = ({ api, index }: RecordHeader): boolean =>
  PNU_INDICES.includes(index) && (api !== 0 || index > 0x7fff);

export function tellRead(context: Context, message: Message): Told {
  const type = BlockType.read | (message.isAnswer ? RESPONSE : 0);
  const [header] = headersIn(message.blocks, type);
  return { ...wordsOfRead(context, message), records: header ? [header] : [] };
}

export function tellWrite(context: Context, message: Message): Told {
  const records = message.asked ? writtenIn(message.asked) : [];
  const answered = message.isAnswer ? headersIn(message.blocks, BlockType.write | RESPONSE) : undefined;
  const own = answered?.filter(({ index }) => index !== MULTIPLE_WRITE);
  const isSeveral = readBigEndian(message.asked ?? message.blocks, Offset.index, 2) === MULTIPLE_WRITE;
  const connection = connectionNamed(message, records[0]?.[0].uuid);
  if (connection) connection.heard = context.connections.now;
  if (!own) {
    const details = records.map(([header]) => detailsOf(header));
    return { ...wordsOfWrite(context, message, records, isSeveral), records: details };
  }
  const statusOf = (i: number): number => (isSeveral ? own[i]?.status : undefined) ?? message.status;
  if (!message.isAgain)
    records.forEach((record, i) => noteWrite(context, message.device, record, statusOf(i)));
  // A refusal may lack the headers, and a trace the request.
  const headers = message.asked ? records.map(([header]) => header) : own;
  const refusals = headers.flatMap((header, i) =>
    statusOf(i) === 0 ? [] : `${titleOf(header)}: refused with ${describeStatus(statusOf(i))}`,
  );
  if (connection?.phase === "start-up")
    for (const refusal of refusals)
      context.findings.problemOnce(message.device.node, `the start-up's record ${refusal}`);
  const title = isSeveral ? `${message.name} of several records` : message.name;
  if (refusals.length > 0)
    return { text: `${title}${isSeveral ? ":" : ""} ${refusals.join("; ")}`, tone: "bad", records: own };
  if (message.status !== 0) return { ...refused(message), records: own };
  const [first] = headers;
  return { text: first && !isSeveral ? `${title} ${titleOf(first)}` : title, tone: "service", records: own };
}

/** The headers of that type at the start of a call's blocks. */
function headersIn(blocks: Uint8Array, type: number): RecordDetails[] {
  const headers: RecordDetails[] = [];
  for (let at = 0; at + RECORD_HEADER_SIZE <= blocks.length; at += RECORD_HEADER_SIZE) {
    if (readBigEndian(blocks, at, 2) !== type) break;
    const header = detailsOf(readHeader(new ByteReader(blocks.subarray(at)), type));
    if (type !== (BlockType.write | RESPONSE)) return [header];
    headers.push({ ...header, status: readBigEndian(blocks, at + Offset.status, 4) });
  }
  return headers;
}

function wordsOfRead(context: Context, message: Message): Told {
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

function wordsOfWrite(
  context: Context,
  { name, device }: Message,
  records: readonly Written[],
  isSeveral: boolean,
): Told {
  const [first] = records;
  const pnus = first && !isSeveral && isOfPnus(first[0]) ? tellPnuRequest(first[1]) : undefined;
  const texts = records.map((record) => tellRecord(context, device, record)).join("; ");
  return pnus ?? { text: `${name} ${isSeveral ? "of several records: " : ""}${texts}`, tone: "service" };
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
    context.findings.observe({ node: device.node, kind: "preset", value: readBigEndian(data, 0, 4) });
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
    findings.observe({ node: device.node, kind, name: kebabCase(key), value, ...(refusal && { refusal }) });
}
