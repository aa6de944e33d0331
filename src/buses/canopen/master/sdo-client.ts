import { readUint } from "../../../base/bytes.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { Mutex } from "../../../time/mutex.js";
import { Aborted, sleep, type Task } from "../../../time/task.js";
import { abortCode, describeAbort, type AbortName } from "../stack/abort.js";
import { formatAddress, type Address } from "../stack/dictionary/address.js";
import { CobId } from "../stack/protocol.js";
import { addressedFrame, mayAnswer, Request } from "../stack/sdo/frames.js";
import type { Frame } from "../wire/frame.js";
import { dataOf, within, type Link } from "./link.js";
import { BadAnswer, download, Refusal, upload, type Transfer, type UploadSize } from "./sdo-transfer.js";

/** A device in this process answers at once, so a long transfer would otherwise hold up every timer. */
const SEGMENTS_BETWEEN_PAUSES = 64;
const LARGEST_NUMBER = 8;

export class SdoError extends BusError {
  /** @param detail The cause alone, without the node and the object. */
  constructor(
    reason: BusError["reason"],
    place: string,
    readonly detail: string,
    code?: number,
  ) {
    super(reason, `${place}: ${detail}`, code);
  }
}

/** The client of one node's default SDO channel, which carries one transfer at a time. */
export class SdoClient {
  private readonly channel = new Mutex();

  constructor(
    private readonly link: Link,
    readonly nodeId: number,
  ) {}

  upload(address: Address, size?: UploadSize): Task<Uint8Array> {
    return this.channel.run(this.link.holding(this.carryOut("read", address, upload(address, size))));
  }

  download(address: Address, bytes: Uint8Array): Task {
    return this.channel.run(this.link.holding(this.carryOut("write", address, download(address, bytes))));
  }

  /** Reads an unsigned number of up to 32 bits. `size` is the one that the standard gives it. */
  *unsigned(address: Address, size = 4): Task<number> {
    return readUint(yield* this.upload(address, { usual: size, largest: LARGEST_NUMBER }), 0, 4);
  }

  /** Opens an upload, and tells whether any answer comes. Silence is no error here, and gets no abort. */
  probe(address: Address, limit: number): Task<Uint8Array | undefined> {
    const request = addressedFrame(Request.upload, address);
    return this.channel.run(this.link.first(limit, this.answerTo(request), this.frameOf(request)));
  }

  private *carryOut<T>(verb: string, address: Address, transfer: Transfer<T>): Task<T> {
    const { clock } = this.link.context;
    const place = `node ${this.nodeId}: ${verb} ${formatAddress(address)}`;
    const limit = this.link.context.timeLimit();
    let step = transfer.next();
    try {
      for (let count = 1; !step.done; count++) {
        if (clock.mayPause && count % SEGMENTS_BETWEEN_PAUSES === 0) yield* sleep(clock, 1);
        const answer = yield* this.link.first(limit, this.answerTo(step.value), this.frameOf(step.value));
        if (!answer) {
          this.abort(address, "timeout");
          throw new SdoError("silent", place, `no answer ${within(limit)}`);
        }
        step = transfer.next(answer);
      }
      return step.value;
    } catch (error) {
      if (error instanceof Refusal)
        throw new SdoError("refused", place, describeAbort(error.code), error.code);
      if (error instanceof BadAnswer) {
        this.abort(address, error.abort);
        throw new SdoError("nonsense", place, error.message);
      }
      if (error instanceof Aborted && !step.done) {
        // The answer that is under way must not be taken for that of the next transfer.
        const answer = yield* this.link.first(limit, this.answerTo(step.value));
        if (!answer || goesOn(transfer, answer)) this.abort(address, "general");
      }
      throw error;
    }
  }

  private abort(address: Address, name: AbortName): void {
    this.link.send(this.frameOf(addressedFrame(Request.abort, address, abortCode(name))));
  }

  private frameOf(request: Uint8Array): Frame {
    return { id: CobId.sdoRequest + this.nodeId, data: request };
  }

  private answerTo(request: Uint8Array): (frame: Frame) => Uint8Array | undefined {
    return (frame) => {
      const data = dataOf(frame, CobId.sdoResponse + this.nodeId);
      return data && mayAnswer(request, data) ? data : undefined;
    };
  }
}

/** One client for each node, so that all who use a master take turns on its channel. */
export class SdoClients {
  private readonly clients: SdoClient[] = [];

  constructor(private readonly link: Link) {}

  of(nodeId: number): SdoClient {
    return (this.clients[nodeId] ??= new SdoClient(this.link, nodeId));
  }
}

function goesOn(transfer: Transfer<unknown>, answer: Uint8Array): boolean {
  try {
    return !transfer.next(answer).done;
  } catch (error) {
    return !(error instanceof Refusal);
  }
}
