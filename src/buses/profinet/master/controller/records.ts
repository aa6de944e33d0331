/** Reads and writes records, and decodes those that every device has. */
import { ByteReader, unlessTruncated } from "../../../../base/byte-reader.js";
import { joined } from "../../../../base/byte-writer.js";
import { byteAt } from "../../../../base/bytes.js";
import { hex } from "../../../../base/hex.js";
import type { Task } from "../../../../time/task.js";
import { formatPlace, type PlacedSubmodule, type Place } from "../../stack/application.js";
import { BLOCK_HEADER_SIZE, BlockType, NIL, readBlock, RESPONSE, type Uuid } from "../../stack/blocks.js";
import { readDiagnosisItems, type Finding } from "../../stack/diagnosis.js";
import { encodeHeader, readHeader, RECORD_HEADER_SIZE } from "../../stack/records/header.js";
import { Operation } from "../../stack/rpc/packet.js";
import { Refusal } from "../../stack/status.js";
import { LARGEST_ANSWER, type Callee, type RpcCaller } from "./rpc-caller.js";

export const LARGEST_RECORD = LARGEST_ANSWER - RECORD_HEADER_SIZE;

export type RealSubmodule = Omit<PlacedSubmodule, "inputSize" | "outputSize">;
export type Diagnosis = Omit<Finding, "priority">;

/** The records of one device, on a connection or, with the nil UUID, implicitly. */
export class RecordAccess {
  private sequence = 0;

  constructor(
    private readonly callee: Callee,
    private readonly caller: () => RpcCaller,
    private readonly uuid: Uuid = NIL,
    private readonly tries?: number,
  ) {}

  /** `decode` may throw `Truncated`. */
  *read<T>(place: Place, index: number, decode: (data: Uint8Array) => T): Task<T> {
    const step = this.callee.step(`read of record ${hex(index, 4)}h at ${formatPlace(place)}`);
    const operation = this.uuid === NIL ? Operation.readImplicit : Operation.read;
    const request = this.header(BlockType.read, place, index, LARGEST_RECORD);
    const reader = new ByteReader(yield* this.caller().call(step, operation, request, this.tries));
    try {
      const header = step.decode(() => readHeader(reader, BlockType.read | RESPONSE));
      if (header.index !== index)
        throw step.error("nonsense", `its answer is record ${hex(header.index, 4)}h`);
      return step.decode(() => decode(reader.bytes(header.length)));
    } catch (error) {
      throw error instanceof Refusal ? step.error("nonsense", error.message) : error;
    }
  }

  *write(place: Place, index: number, data: Uint8Array): Task {
    const step = this.callee.step(`write of record ${hex(index, 4)}h at ${formatPlace(place)}`);
    yield* this.caller().call(
      step,
      Operation.write,
      joined([this.header(BlockType.write, place, index, data.length), data]),
    );
  }

  private header(type: number, place: Place, index: number, length: number): Uint8Array {
    return encodeHeader(type, { ...place, sequence: this.sequence++, uuid: this.uuid, index, length });
  }
}

export const asBytes = (data: Uint8Array): Uint8Array => data.slice();

/** The serial number in I&M0, if that is a number. */
export function serialIn(data: Uint8Array): number | null {
  const text = readBlock(new ByteReader(data)).body.skip(22).text(16).trim();
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : null;
}

export function apisIn(data: Uint8Array): number[] {
  const { body } = readBlock(new ByteReader(data));
  return body.list(() => body.u32());
}

/** RealIdentificationData. Version 1.0 names no API. */
export function submodulesIn(data: Uint8Array, askedApi: number): RealSubmodule[] {
  const inApi = (body: ByteReader, api: number): RealSubmodule[] =>
    body
      .list(() => {
        const [slot, moduleIdent] = [body.u16(), body.u32()];
        return body.list(() => ({ api, slot, moduleIdent, subslot: body.u16(), ident: body.u32() }));
      })
      .flat();
  return blocksIn(data, BlockType.realIdentification)
    .flatMap(({ body, namesApi }) =>
      namesApi ? body.list(() => inApi(body, body.u32())).flat() : inApi(body, askedApi),
    )
    .filter(({ api }) => api === askedApi);
}

/** Of ARData: `undefined` with no connection, and else the first one's station name, where the version is known. */
export function controllerIn(data: Uint8Array): string | undefined {
  if (data.length === 0) return undefined;
  const { body } = readBlock(new ByteReader(data));
  if (body.u16() === 0) return undefined;
  const NAME_OFFSET = 64;
  return (
    (byteAt(data, BLOCK_HEADER_SIZE - 1) === 1 &&
      unlessTruncated(() => body.text(body.skip(NAME_OFFSET).u16()))) ||
    ""
  );
}

/** DiagnosisData. */
export function diagnosesIn(data: Uint8Array): Diagnosis[] {
  return blocksIn(data, BlockType.diagnosis).flatMap(({ body, namesApi }) => {
    const source = { api: namesApi ? body.u32() : 0, slot: body.u16(), subslot: body.u16() };
    return readDiagnosisItems(body.skip(4).u16(), body).map((item) => ({ ...source, ...item }));
  });
}

function blocksIn(data: Uint8Array, wanted: number): { body: ByteReader; namesApi: boolean }[] {
  const [reader, blocks] = [new ByteReader(data), [] as { body: ByteReader; namesApi: boolean }[]];
  while (reader.left >= BLOCK_HEADER_SIZE) {
    const minorVersion = byteAt(data, reader.offset + BLOCK_HEADER_SIZE - 1);
    const { type, body } = readBlock(reader);
    if (type === wanted) blocks.push({ body, namesApi: minorVersion > 0 });
  }
  return blocks;
}
