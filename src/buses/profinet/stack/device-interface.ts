import { ByteReader, Truncated } from "../../../base/byte-reader.js";
import { joined } from "../../../base/byte-writer.js";
import { hex } from "../../../base/hex.js";
import type { Log } from "../../../base/log.js";
import { formatPlace, type Identity, type Place } from "./application.js";
import { BlockType, NIL, readBlock, readUuid, RESPONSE } from "./blocks.js";
import { readConnect, type ConnectRequest } from "./connect-request.js";
import type { Connections } from "./connections.js";
import type { Peer } from "./ip/host.js";
import {
  answerHeader,
  BLANK_HEADER,
  MULTIPLE_WRITE,
  readHeader,
  RECORD_HEADER_SIZE,
  recordsIn,
  type RecordHeader,
} from "./records/header.js";
import type { Records } from "./records/records.js";
import { controlBlock, ControlCommand } from "./relation.js";
import { decodeArguments, encodeArguments, objectOf, Operation, type RpcPacket } from "./rpc/packet.js";
import { Rejection, type Handler } from "./rpc/server.js";
import { Cause, faulty, Refusal, Service } from "./status.js";

interface Answer {
  readonly status?: number;
  readonly blocks?: Uint8Array;
}

interface Call {
  readonly blocks: ByteReader;
  /** The answer's blocks may take this many bytes. */
  readonly room: number;
  readonly request: RpcPacket;
  readonly from: Peer;
  readonly answer: (answer: Answer) => void;
}

const SERVICES = ["connect", "release", "read", "write", "control", "read"] as const;
const MOST_RECORDS_IN_A_WRITE = 256;

/** Serves a controller's RPC calls. Here each refusal becomes a status and a line of the log. */
export class DeviceInterface {
  constructor(
    private readonly log: Log,
    private readonly identity: Identity,
    private readonly connections: Connections,
    private readonly records: Records,
  ) {}

  readonly handle: Handler = (request, from, reply) => {
    const service = SERVICES[request.operation];
    if (!service) return reply(Rejection.noSuchOperation);
    let room = 0;
    const answer = ({ status = 0, blocks = new Uint8Array() }: Answer): void =>
      reply(encodeArguments({ first: status, blocks }, room));
    const status = this.attempt(service, {}, () => {
      const { first, blocks } = decodeArguments(request);
      this[service]({ blocks: new ByteReader(blocks), room: (room = first), request, from, answer });
    });
    if (status === 0) return;
    // An answer to a read or a write begins with a header, even if the request had none.
    if (service === "read") answer({ status, blocks: answerHeader(BlockType.read, BLANK_HEADER, 0) });
    else if (service === "write")
      answer({ status, blocks: answerHeader(BlockType.write, BLANK_HEADER, 0, status) });
    else answer({ status });
  };

  private connect({ blocks, request, from, answer }: Call): void {
    const [asked, own] = [request.object.slice(-8), objectOf(this.identity).slice(-8)];
    if (asked !== own)
      throw new Refusal(
        Cause.notAddressable,
        `the controller's project is for another device; use the GSDML of vencoder describe, or start with --vendor-id 0x${asked.slice(4)} --product-code 0x${asked.slice(0, 4)}`,
      );
    answer({ blocks: this.connections.connect(readConnect(blocks.bytes()), from) });
  }

  private release({ blocks, answer }: Call): void {
    const connection = this.controlled(blocks, BlockType.release, ControlCommand.release);
    answer({ blocks: controlBlock(BlockType.release | RESPONSE, connection, ControlCommand.done) });
    this.connections.release(connection);
  }

  private control({ blocks, answer }: Call): void {
    const connection = this.controlled(blocks, BlockType.prmEnd, ControlCommand.prmEnd);
    if (!connection.io) throw new Refusal(Cause.wrongState, "a connection for device access has no start-up");
    this.connections.relation?.endParameters();
    answer({ blocks: controlBlock(BlockType.prmEnd | RESPONSE, connection, ControlCommand.done) });
  }

  private controlled(blocks: ByteReader, wantedType: number, wantedCommand: number): ConnectRequest {
    const { type, body } = readBlock(blocks);
    const [uuid, sessionKey, command] = [readUuid(body.skip(2)), body.u16(), body.skip(2).u16()];
    const kind = wantedType === BlockType.release ? "release" : "control";
    if (type !== wantedType)
      throw new Refusal(
        Cause.unknownBlocks,
        `its block has the type ${hex(type, 4)}h, expected ${hex(wantedType, 4)}h`,
      );
    const connection = this.connections.heardOn(uuid);
    if (sessionKey !== connection.sessionKey)
      throw new Refusal(faulty(kind, 6), "its session key is that of an earlier connection");
    if (command !== wantedCommand)
      throw new Refusal(faulty(kind, 8), `its command is ${command}, expected ${wantedCommand}`);
    return connection;
  }

  private read({ blocks, room, request, answer }: Call): void {
    const header = readHeader(blocks, BlockType.read);
    let data: Uint8Array = new Uint8Array();
    const status = this.attempt("read", header, () => {
      const connection = request.operation === Operation.read ? this.readOn(header) : this.readAbout(header);
      data = this.records
        .read(header, connection)
        .subarray(0, Math.max(0, Math.min(header.length, room - RECORD_HEADER_SIZE)));
    });
    answer({ status, blocks: joined([answerHeader(BlockType.read, header, data.length), data]) });
  }

  private readOn({ uuid }: RecordHeader): ConnectRequest {
    if (uuid === NIL)
      throw new Refusal(
        faulty("record", 5),
        "its ARUUID is nil; with no connection, use Read Implicit (operation 5)",
      );
    return this.connections.heardOn(uuid);
  }

  /** A Read Implicit belongs to no connection, but may ask about one. */
  private readAbout({ uuid, target }: RecordHeader): ConnectRequest | undefined {
    const { all } = this.connections;
    if (all.some((each) => each.uuid === uuid))
      throw new Refusal(
        Cause.unknownConnection,
        "a Read Implicit has a connection's ARUUID; make that nil, or use Read (operation 2)",
      );
    return all.find((each) => each.uuid === target);
  }

  private write({ blocks, answer }: Call): void {
    const header = readHeader(blocks, BlockType.write);
    const finish = (status: number): void =>
      answer({ status, blocks: answerHeader(BlockType.write, header, 0, status) });
    const status = this.attempt("write", header, () => {
      if (header.index === MULTIPLE_WRITE) this.writeSeveral(header, blocks, answer);
      else this.writeOne(header, blocks.bytes(header.length), finish);
    });
    if (status !== 0) finish(status);
  }

  private writeOne(header: RecordHeader, data: Uint8Array, done: (status: number) => void): void {
    const status = this.attempt("write", header, () => {
      const relation = this.connections.heardOn(header.uuid).io && this.connections.relation;
      if (relation?.isApplyingParameters)
        throw new Refusal(
          Cause.stateConflict,
          "it came after PrmEnd; write it before, or wait for ApplicationReady",
        );
      this.records.write(header, data, relation?.phase === "parameters", (error) =>
        done(error ? new Refusal(Cause.storingFailed, "").statusFor(Service.write) : 0),
      );
    });
    if (status !== 0) done(status);
  }

  private writeSeveral(header: RecordHeader, blocks: ByteReader, answer: Call["answer"]): void {
    this.connections.heardOn(header.uuid);
    const records = limitedRecordsIn(blocks);
    const outcomes: Uint8Array[] = [];
    let open = records.length + 1;
    const finishOne = (): void => {
      if (--open === 0)
        answer({
          blocks: joined([
            answerHeader(BlockType.write, header, RECORD_HEADER_SIZE * records.length),
            ...outcomes,
          ]),
        });
    };
    records.forEach(([each, data], i) =>
      this.writeOne(each, data, (status) => {
        outcomes[i] = answerHeader(BlockType.write, each, 0, status);
        finishOne();
      }),
    );
    finishOne();
  }

  /** Returns the PNIO status of `action`, which is 0 unless it is refused. */
  private attempt(
    service: (typeof SERVICES)[number],
    record: Partial<RecordHeader>,
    action: () => void,
  ): number {
    try {
      action();
      return 0;
    } catch (error) {
      const refusal =
        error instanceof Truncated
          ? new Refusal(Cause.argumentsLength, `a block is cut off: ${error.message}`)
          : error;
      if (!(refusal instanceof Refusal)) throw error;
      const status = refusal.statusFor(Service[service]);
      const about =
        record.index === undefined
          ? {}
          : { index: `${hex(record.index, 4)}h`, place: formatPlace(record as Place) };
      if (refusal.message)
        this.log.warn(`a ${service} request was refused`, {
          ...about,
          status: `${hex(status, 8)}h`,
          cause: refusal.message,
        });
      return status;
    }
  }
}

/** Each record but the last is padded to four bytes. One controller repeats the outer header, which is skipped. */
function limitedRecordsIn(reader: ByteReader): [RecordHeader, Uint8Array][] {
  const records: [RecordHeader, Uint8Array][] = [];
  for (const record of recordsIn(reader))
    if (records.push(record) > MOST_RECORDS_IN_A_WRITE)
      throw new Refusal(Cause.wrongLength, `it has more than ${MOST_RECORDS_IN_A_WRITE} records`);
  return records;
}
