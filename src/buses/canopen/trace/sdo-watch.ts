import { byteAt, ByteSink, readUint } from "../../../base/bytes.js";
import { plural } from "../../../base/text.js";
import type { Value } from "../../../base/value.js";
import { describeAbort } from "../stack/abort.js";
import { indexOf, subIndexOf, type Address } from "../stack/dictionary/address.js";
import { SIGNATURES } from "../stack/dictionary/value-text.js";
import {
  addressIn,
  Block,
  EXPEDITED,
  EXPEDITED_SIZE,
  expeditedLength,
  initiates,
  LAST_SEGMENT,
  Request,
  Response,
  SEGMENT_SIZE,
  segmentPayload,
  SIZE_GIVEN,
  SPECIFIER,
  TOGGLE,
} from "../stack/sdo/frames.js";
import type { NodeIdentity } from "./identity.js";
import type { ReportProblem, Meaning } from "./meaning.js";
import { describeValue, plainValue, type Vocabulary } from "./vocabulary.js";

/** Of a longer value only the start is kept, so that memory stays constant. */
const KEPT_BYTES = 4096;

interface Transfer {
  readonly address: Address;
  readonly verb: "read" | "write";
  readonly kept: ByteSink;
  length: number;
  announced?: number;
  /** False where an expedited transfer leaves its length open. */
  isSized: boolean;
  toggle: number;
  complete: boolean;
  /** While the frames of one side are bare block segments: the last in sequence, and the size of the block. */
  block?: { sequence: number; size: number };
}

/** How the node has ended a transfer. */
export interface Outcome {
  readonly address: Address;
  readonly verb: "read" | "write";
  /** It is missing where the node refused before all of it had come. */
  readonly value?: Value;
  readonly refusal?: number;
}

type PartialMeaning = Omit<Meaning, "service" | "node">;

/** Follows the SDO conversation with one node, and puts its segments together. */
export class SdoWatch {
  /** The request that is waiting for its answer. */
  open: string | undefined;
  private transfer: Transfer | undefined;
  private blockSize = 127;

  constructor(
    private readonly identity: NodeIdentity,
    private readonly reportProblem: ReportProblem,
    private readonly ended: (outcome: Outcome) => void,
  ) {}

  private get vocabulary(): Vocabulary {
    return this.identity.vocabulary;
  }

  /** Reports a request that still waits, and forgets it. */
  giveUp(): void {
    if (this.open) this.reportProblem(`no answer to the SDO request to ${this.open}`);
    this.open = undefined;
  }

  forget(): void {
    this.giveUp();
    this.transfer = undefined;
  }

  request(data: Uint8Array): PartialMeaning {
    const command = byteAt(data, 0);
    if (this.transfer?.verb === "write" && this.transfer.block && command !== Request.abort)
      return this.blockSegment(this.transfer, data);
    this.giveUp();
    if ((command & SPECIFIER) === Request.abort) return this.abort(data, "gives up on");
    const said = initiates(command) ? this.initiate(command, data) : this.continued(command, data);
    const endsBlockUpload = (command & (SPECIFIER | 3)) === (Request.blockUpload | Block.end);
    if (!endsBlockUpload) this.open = this.transfer ? this.subject(this.transfer) : "go on with a transfer";
    return said;
  }

  response(data: Uint8Array): PartialMeaning {
    const command = byteAt(data, 0);
    const { transfer } = this;
    this.open = undefined;
    if (transfer?.verb === "read" && transfer.block && command !== Response.abort)
      return this.blockSegment(transfer, data);
    switch (command & SPECIFIER) {
      case Response.abort:
        if (transfer) this.refused(transfer, readUint(data, 4, 4));
        return this.abort(data, "refuses");
      case Response.upload:
        return this.firstData(this.begin(data, "read"), command, data);
      case Response.download:
        return transfer?.address === addressIn(data)
          ? this.confirmed(transfer)
          : this.about(addressIn(data), `wrote ${this.vocabulary.label(addressIn(data))}`);
    }
    if (!transfer) return { text: "answer within a transfer whose start was not seen" };
    switch (command & SPECIFIER) {
      case Response.uploadSegment:
        this.checkToggle(transfer, command, "answer");
        return this.segment(transfer, data);
      case Response.downloadSegment:
        this.checkToggle(transfer, command, "answer");
        return this.confirmed(transfer);
      case Response.blockUpload:
        return command & Block.end
          ? this.blockEnd(transfer, command)
          : this.announce(transfer, command & Block.sizeGiven, data, "in blocks");
      case Response.blockDownload:
        if ((command & 3) === Block.end) return this.confirmed(transfer);
        return this.nextBlock(
          transfer,
          (command & 3) === Block.acknowledge ? byteAt(data, 2) : byteAt(data, 4),
        );
      default:
        return { text: "answer with an unknown command" };
    }
  }

  private initiate(command: number, data: Uint8Array): PartialMeaning {
    const specifier = command & SPECIFIER;
    const transfer = this.begin(
      data,
      specifier === Request.upload || specifier === Request.blockUpload ? "read" : "write",
    );
    if (specifier === Request.download) return this.firstData(transfer, command, data);
    if (specifier === Request.blockDownload)
      return this.announce(transfer, command & Block.sizeGiven, data, "in blocks");
    if (specifier === Request.blockUpload) this.blockSize = byteAt(data, 4);
    return this.about(
      transfer.address,
      `${this.subject(transfer)}${specifier === Request.blockUpload ? " in blocks" : ""}`,
    );
  }

  private continued(command: number, data: Uint8Array): PartialMeaning {
    const { transfer } = this;
    const specifier = command & SPECIFIER;
    if (specifier === SPECIFIER) return { text: "request with an unknown command" };
    if (!transfer)
      return {
        text:
          specifier === Request.blockUpload
            ? "end of a block transfer"
            : "request within a transfer whose start was not seen",
      };
    if (specifier === Request.blockDownload) return this.blockEnd(transfer, command);
    if (specifier === Request.blockUpload)
      return this.nextBlock(transfer, (command & 3) === Block.acknowledge ? byteAt(data, 2) : this.blockSize);
    transfer.toggle ^= TOGGLE;
    this.checkToggle(transfer, command, "request");
    transfer.toggle = command & TOGGLE;
    return specifier === Request.downloadSegment
      ? this.segment(transfer, data)
      : { text: "next segment, please" };
  }

  private begin(data: Uint8Array, verb: Transfer["verb"]): Transfer {
    this.identity.askedFor(addressIn(data), verb);
    return (this.transfer = {
      address: addressIn(data),
      verb,
      kept: new ByteSink(),
      length: 0,
      isSized: true,
      toggle: TOGGLE,
      complete: false,
    });
  }

  private firstData(transfer: Transfer, command: number, data: Uint8Array): PartialMeaning {
    if (!(command & EXPEDITED)) return this.announce(transfer, command & SIZE_GIVEN, data, "in segments");
    const length = expeditedLength(command) ?? this.vocabulary.type(transfer.address)?.size ?? EXPEDITED_SIZE;
    transfer.isSized = expeditedLength(command) !== undefined;
    this.append(transfer, data.subarray(4, 4 + length));
    return this.finish(transfer);
  }

  private announce(transfer: Transfer, sizeGiven: number, data: Uint8Array, how: string): PartialMeaning {
    transfer.announced = sizeGiven ? readUint(data, 4, 4) : undefined;
    return this.about(
      transfer.address,
      `${this.subject(transfer)}: ${sizeGiven ? `${plural(readUint(data, 4, 4), "byte")} ` : ""}${how}`,
    );
  }

  private segment(transfer: Transfer, data: Uint8Array): PartialMeaning {
    this.append(transfer, segmentPayload(data));
    return byteAt(data, 0) & LAST_SEGMENT
      ? this.finish(transfer)
      : { text: `segment, ${plural(transfer.length, "byte")} so far` };
  }

  private nextBlock(transfer: Transfer, size: number): PartialMeaning {
    transfer.block = transfer.complete ? undefined : { sequence: 0, size };
    return { text: transfer.complete ? "block received" : `ready for ${plural(size, "segment")}` };
  }

  private blockSegment(transfer: Transfer, data: Uint8Array): PartialMeaning {
    const [sequence, last] = [byteAt(data, 0) & ~Block.last, (byteAt(data, 0) & Block.last) !== 0];
    const { block = { sequence: 0, size: 0 } } = transfer;
    if (sequence === block.sequence + 1) {
      block.sequence = sequence;
      transfer.complete = last;
      this.append(transfer, data.subarray(1, 1 + SEGMENT_SIZE));
    } else {
      this.reportProblem(`SDO block segment ${sequence} came where ${block.sequence + 1} was due`);
    }
    if (last || sequence >= block.size) transfer.block = undefined;
    return { text: `block segment ${sequence}` };
  }

  private blockEnd(transfer: Transfer, command: number): PartialMeaning {
    transfer.length = Math.max(0, transfer.length - ((command >> 2) & 7));
    return this.finish(transfer);
  }

  private append(transfer: Transfer, bytes: Uint8Array): void {
    if (transfer.length < KEPT_BYTES) transfer.kept.append(bytes);
    transfer.length += bytes.length;
  }

  /** All the data is there. A write still waits for its confirmation. */
  private finish(transfer: Transfer): PartialMeaning {
    const { announced, length, verb } = transfer;
    if (announced !== undefined && announced !== length)
      this.reportProblem(`an SDO transfer announced ${announced} bytes and carried ${length}`);
    transfer.complete = true;
    if (verb === "read") this.transfer = undefined;
    return this.withValue(transfer, verb === "read" ? "" : "write ", verb === "read");
  }

  private confirmed(transfer: Transfer): PartialMeaning {
    if (!transfer.complete)
      return transfer.length === 0 ? this.about(transfer.address, "go on") : { text: "go on" };
    this.transfer = undefined;
    return this.withValue(transfer, "wrote ", true);
  }

  private withValue(
    { address, kept, length, verb, isSized }: Transfer,
    prefix: string,
    certain: boolean,
  ): PartialMeaning {
    if (certain && length <= 8)
      this.identity.has(
        address,
        isSized ? length : (this.identity.presumed.type(address)?.size ?? length),
        readUint(kept.toBytes(), 0, Math.min(length, EXPEDITED_SIZE)),
      );
    const subject = prefix + this.vocabulary.label(address);
    const type = this.vocabulary.typeFor(address, length);
    const value = type.decode(kept.toBytes().subarray(0, length));
    if (certain) this.ended({ address, verb, value });
    const signature = Object.entries(SIGNATURES).find(([, number]) => number === value)?.[0];
    const text = signature
      ? `"${signature}"`
      : describeValue(type, value).replace(/\(\d+ bytes\)$/, `(${length} bytes)`);
    return {
      ...this.about(address, `${subject} = ${text}${this.vocabulary.remarkOn(address, value)}`),
      value: plainValue(value),
    };
  }

  private refused({ address, verb, kept, length, complete }: Transfer, refusal: number): void {
    const type = this.vocabulary.typeFor(address, length);
    const value = complete ? type.decode(kept.toBytes().subarray(0, length)) : undefined;
    this.ended({ address, verb, value, refusal });
  }

  private abort(data: Uint8Array, verb: string): PartialMeaning {
    const [address, abortCode] = [addressIn(data), readUint(data, 4, 4)];
    this.transfer = undefined;
    return {
      ...this.about(address, `${verb} ${this.vocabulary.label(address)}: ${describeAbort(abortCode)}`),
      abortCode,
    };
  }

  private checkToggle(transfer: Transfer, command: number, side: string): void {
    if ((command & TOGGLE) !== transfer.toggle)
      this.reportProblem(`toggle error in the SDO ${side} for ${this.vocabulary.label(transfer.address)}`);
  }

  private subject({ verb, address }: Transfer): string {
    return `${verb} ${this.vocabulary.label(address)}`;
  }

  private about(address: Address, text: string): PartialMeaning {
    return {
      text,
      index: indexOf(address),
      subIndex: subIndexOf(address),
      name: this.vocabulary.name(address),
    };
  }
}
