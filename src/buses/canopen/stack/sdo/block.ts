import { byteAt, readUint } from "../../../../base/bytes.js";
import { crc16 } from "../../../../base/crc.js";
import { SdoAbort } from "../abort.js";
import type { Entry } from "../dictionary/entry.js";
import { addressedFrame, Block, payloadFrame, Request, Response, SEGMENT_SIZE, SPECIFIER } from "./frames.js";
import { IncomingData, type Transfer, type TransferHost } from "./transfer.js";

const LARGEST_BLOCK = 127;

export class BlockDownload implements Transfer {
  takesBareSegments = true;
  private readonly incoming: IncomingData;
  private readonly withCrc: boolean;
  private received = 0;
  /** Kept back, because only the closing frame tells how much of it is data. */
  private lastSegment: Uint8Array = new Uint8Array();

  constructor(
    readonly entry: Entry,
    request: Uint8Array,
    private readonly host: TransferHost,
  ) {
    const command = byteAt(request, 0);
    this.withCrc = (command & Block.crc) !== 0;
    this.incoming = new IncomingData(entry, command & Block.sizeGiven ? readUint(request, 4, 4) : undefined);
    host.reply(addressedFrame(Response.blockDownload | Block.crc, entry.address, LARGEST_BLOCK));
  }

  receive(request: Uint8Array): void {
    if (this.takesBareSegments) this.receiveSegment(request);
    else this.receiveEnd(request);
  }

  /** A segment out of sequence is no error: the acknowledgement tells the client where to go on from. */
  private receiveSegment(request: Uint8Array): void {
    const sequence = byteAt(request, 0) & ~Block.last;
    const last = (byteAt(request, 0) & Block.last) !== 0;
    if (sequence === 0) throw new SdoAbort("sequence-number");
    if (sequence === this.received + 1) {
      this.received = sequence;
      this.takesBareSegments = !last;
      if (last) this.lastSegment = request.slice(1);
      else this.incoming.append(request.subarray(1));
    }
    if (!last && sequence < LARGEST_BLOCK) return;
    this.host.reply(payloadFrame(Response.blockDownload | Block.acknowledge, [this.received, LARGEST_BLOCK]));
    this.received = 0;
  }

  private receiveEnd(request: Uint8Array): void {
    const command = byteAt(request, 0);
    if ((command & SPECIFIER) !== Request.blockDownload) throw new SdoAbort("unknown-command");
    this.incoming.append(this.lastSegment.subarray(0, SEGMENT_SIZE - ((command >> 2) & 7)));
    const bytes = this.incoming.finish();
    if (this.withCrc && crc16(bytes) !== readUint(request, 1, 2)) throw new SdoAbort("crc");
    this.host.downloaded(this.entry, bytes, payloadFrame(Response.blockDownload | Block.end));
  }
}

export class BlockUpload implements Transfer {
  private awaited: number = Block.start;
  private readonly withCrc: boolean;
  private readonly segments: number;
  private blockSize: number;
  private acknowledged = 0;

  constructor(
    readonly entry: Entry,
    private readonly bytes: Uint8Array,
    request: Uint8Array,
    private readonly host: TransferHost,
  ) {
    this.withCrc = (byteAt(request, 0) & Block.crc) !== 0;
    this.blockSize = checkedBlockSize(byteAt(request, 4));
    this.segments = Math.max(1, Math.ceil(bytes.length / SEGMENT_SIZE));
    host.reply(
      addressedFrame(Response.blockUpload | Block.crc | Block.sizeGiven, entry.address, bytes.length),
    );
  }

  receive(request: Uint8Array): void {
    if ((byteAt(request, 0) & (SPECIFIER | 3)) !== (Request.blockUpload | this.awaited)) {
      throw new SdoAbort("unknown-command");
    }
    if (this.awaited === Block.end) return this.host.uploaded(this.entry);
    if (this.awaited === Block.acknowledge) {
      if (byteAt(request, 1) > this.segmentsInBlock()) throw new SdoAbort("sequence-number");
      this.acknowledged += byteAt(request, 1);
      if (this.acknowledged === this.segments) return this.sendEnd();
      this.blockSize = checkedBlockSize(byteAt(request, 2));
    }
    this.sendBlock();
  }

  private segmentsInBlock(): number {
    return Math.min(this.blockSize, this.segments - this.acknowledged);
  }

  private sendBlock(): void {
    this.awaited = Block.acknowledge;
    for (let sequence = 1; sequence <= this.segmentsInBlock(); sequence++) {
      const number = this.acknowledged + sequence;
      const payload = this.bytes.subarray((number - 1) * SEGMENT_SIZE, number * SEGMENT_SIZE);
      this.host.reply(payloadFrame(sequence | (number === this.segments ? Block.last : 0), payload));
    }
  }

  private sendEnd(): void {
    this.awaited = Block.end;
    const unused = this.segments * SEGMENT_SIZE - this.bytes.length;
    const crc = this.withCrc ? crc16(this.bytes) : 0;
    this.host.reply(payloadFrame(Response.blockUpload | (unused << 2) | Block.end, [crc & 0xff, crc >> 8]));
  }
}

function checkedBlockSize(size: number): number {
  if (size < 1 || size > LARGEST_BLOCK) throw new SdoAbort("block-size");
  return size;
}
