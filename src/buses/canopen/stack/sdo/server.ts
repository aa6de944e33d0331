import { byteAt, readUint } from "../../../../base/bytes.js";
import { MILLISECOND, Timer } from "../../../../time/clock.js";
import type { Frame } from "../../wire/frame.js";
import { formatFrame } from "../../wire/notation.js";
import { SdoAbort } from "../abort.js";
import type { Capabilities } from "../capabilities.js";
import { indexOf, type Address } from "../dictionary/address.js";
import { u32 } from "../dictionary/data-types.js";
import { entry as declare, nodeIdPlus, record, type ObjectDeclaration } from "../dictionary/declaration.js";
import type { Entry } from "../dictionary/entry.js";
import type { Subscription } from "../inbox.js";
import type { Parameters } from "../parameters.js";
import { CobId, type NmtState } from "../protocol.js";
import type { NodeContext, Service } from "../service.js";
import { BlockDownload, BlockUpload } from "./block.js";
import {
  addressedFrame,
  addressIn,
  EXPEDITED,
  EXPEDITED_SIZE,
  expeditedLength,
  fitsExpedited,
  initiateFrame,
  initiates,
  Request,
  Response,
  segmentLength,
  SIZE_GIVEN,
  SPECIFIER,
} from "./frames.js";
import { segmentedDownload, segmentedUpload } from "./segmented.js";
import type { Transfer, TransferHost } from "./transfer.js";

const LAST_COMMUNICATION_INDEX = 0x1fff;
const HEADER_SIZE = 4;

/** The SDO server. Owns 1200h, and is the one place where an abort becomes a frame. */
export class SdoServer implements Service, TransferHost {
  private transfer: Transfer | undefined;
  /** Changes when the server is interrupted, so that a write which ends afterwards is not confirmed. */
  private generation = 0;
  private readonly timeout: Timer;
  private readonly subscription: Subscription;

  constructor(
    private readonly node: NodeContext & { readonly applicationRunning: boolean },
    private readonly parameters: Parameters,
    private readonly capabilities: Capabilities["sdo"],
  ) {
    this.subscription = node.inbox.subscribeToCommands((frame) => this.receive(frame));
    this.timeout = new Timer(node.clock, () =>
      this.abort(this.transfer?.entry.address ?? 0, new SdoAbort("timeout")),
    );
  }

  objects(): ObjectDeclaration[] {
    if (!this.capabilities.parameterObject) return [];
    return [
      record(0x1200, "SDO server parameter", [
        declare(1, "COB-ID client to server", u32, { default: nodeIdPlus(CobId.sdoRequest) }),
        declare(2, "COB-ID server to client", u32, { default: nodeIdPlus(CobId.sdoResponse) }),
      ]),
    ];
  }

  stateChanged(state: NmtState): void {
    const serving = state === "pre-operational" || state === "operational";
    this.subscription.listenTo(serving ? CobId.sdoRequest + this.node.nodeId : undefined);
    if (serving) return;
    this.generation++;
    this.close();
  }

  reply(data: Uint8Array): void {
    this.node.send({ id: CobId.sdoResponse + this.node.nodeId, data }, "sdo");
  }

  uploaded(entry: Entry): void {
    this.close();
    entry.declaration.afterUpload?.();
  }

  downloaded(entry: Entry, bytes: Uint8Array, confirmation: Uint8Array): void {
    this.close();
    entry.checkLength(bytes.length);
    const { generation } = this;
    this.parameters.write(entry, entry.type.decode(bytes), (abort) => {
      if (generation !== this.generation) return;
      if (abort) this.abort(entry.address, abort);
      else this.reply(confirmation);
    });
  }

  private receive(frame: Frame): void {
    const { data, remote } = frame;
    if (remote || (data.length < 8 && !this.toleratesShort(frame))) return;
    const command = byteAt(data, 0);
    const bare = this.transfer?.takesBareSegments && command !== Request.abort;
    if (!bare && (command & SPECIFIER) === Request.abort) return this.close();
    // A new request replaces an open transfer.
    if (!bare && initiates(command)) this.close();
    const address = this.transfer?.entry.address ?? (isSegment(command) ? 0 : addressIn(data));
    try {
      if (this.transfer) this.transfer.receive(data);
      else this.initiate(command, address, data);
    } catch (error) {
      if (!(error instanceof SdoAbort)) throw error;
      this.abort(address, error);
    }
    const { timeoutMs } = this.capabilities;
    if (this.transfer && timeoutMs) this.timeout.startIn(timeoutMs * MILLISECOND);
  }

  private initiate(command: number, address: Address, request: Uint8Array): void {
    const specifier = command & SPECIFIER;
    if (specifier === Request.upload) return this.upload(this.readable(address));
    if (specifier === Request.download) return this.download(this.writable(address), command, request);
    if (!this.capabilities.blockTransfer || !initiates(command)) throw new SdoAbort("unknown-command");
    if (specifier === Request.blockUpload) return this.blockUpload(this.readable(address), request);
    this.transfer = new BlockDownload(this.writable(address), request, this);
  }

  private upload(entry: Entry): void {
    const bytes = entry.encode();
    const expedited =
      fitsExpedited(bytes) && !(this.capabilities.segmentsShortStrings && entry.type.size === undefined);
    this.reply(initiateFrame(Response.upload, entry.address, bytes, expedited));
    if (expedited) this.uploaded(entry);
    else this.transfer = segmentedUpload(entry, bytes, this);
  }

  private blockUpload(entry: Entry, request: Uint8Array): void {
    const bytes = entry.encode();
    const switchThreshold = byteAt(request, 5);
    if (switchThreshold > 0 && bytes.length <= switchThreshold) this.upload(entry);
    else this.transfer = new BlockUpload(entry, bytes, request, this);
  }

  private download(entry: Entry, command: number, request: Uint8Array): void {
    const confirmation = addressedFrame(Response.download, entry.address);
    if (command & EXPEDITED) {
      const bytes = request.slice(HEADER_SIZE, HEADER_SIZE + this.expeditedSize(request));
      return this.downloaded(entry, bytes, confirmation);
    }
    this.transfer = segmentedDownload(
      entry,
      command & SIZE_GIVEN ? readUint(request, 4, 4) : undefined,
      this,
    );
    this.reply(confirmation);
  }

  /** Command 22h gives no size, and takes it from the dictionary. */
  private expeditedSize(request: Uint8Array): number {
    const declared = (): number =>
      this.node.dictionary.find(addressIn(request))?.type.size ?? request.length - HEADER_SIZE;
    return Math.min(expeditedLength(byteAt(request, 0)) ?? declared(), EXPEDITED_SIZE);
  }

  /** Old PLCs leave out the bytes that a request does not use. */
  private toleratesShort(frame: Frame): boolean {
    const complete = frame.data.length >= this.bytesNeeded(frame.data);
    this.node.log.warn(
      complete ? "an SDO request is shorter than 8 bytes" : "an SDO request that lacks bytes was ignored",
      { frame: formatFrame(frame) },
    );
    return complete;
  }

  private bytesNeeded(request: Uint8Array): number {
    const command = byteAt(request, 0);
    if (this.transfer?.takesBareSegments) return 8;
    switch (command & SPECIFIER) {
      case Request.downloadSegment:
        return 1 + segmentLength(command);
      case Request.uploadSegment:
      case Request.abort:
        return 1;
      case Request.download:
        if (command & EXPEDITED) return HEADER_SIZE + Math.max(1, this.expeditedSize(request));
        return command & SIZE_GIVEN ? 8 : HEADER_SIZE;
      default:
        return HEADER_SIZE;
    }
  }

  private readable(address: Address): Entry {
    const entry = this.reachable(address);
    entry.checkReadable();
    return entry;
  }

  private writable(address: Address): Entry {
    const entry = this.reachable(address);
    entry.checkWritable();
    return entry;
  }

  private reachable(address: Address): Entry {
    const entry = this.node.dictionary.require(address);
    if (this.node.applicationRunning || indexOf(address) <= LAST_COMMUNICATION_INDEX) return entry;
    throw new SdoAbort("device-state");
  }

  private abort(address: Address, { code }: SdoAbort): void {
    this.close();
    this.reply(addressedFrame(Response.abort, address, code));
  }

  private close(): void {
    this.transfer = undefined;
    this.timeout.stop();
  }
}

function isSegment(command: number): boolean {
  return (command & SPECIFIER) === Request.downloadSegment || (command & SPECIFIER) === Request.uploadSegment;
}
