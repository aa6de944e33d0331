import { unlessTruncated } from "../../../../base/byte-reader.js";
import { ByteWriter } from "../../../../base/byte-writer.js";
import { readBigEndian } from "../../../../base/bytes.js";
import { crc32 } from "../../../../base/crc.js";
import { hex } from "../../../../base/hex.js";
import type { MasterContext } from "../../../../fieldbus/master/master.js";
import type { Port } from "../../../../fieldbus/wire.js";
import type { Clock } from "../../../../time/clock.js";
import { Signal } from "../../../../time/signal.js";
import type { Uuid } from "../../stack/blocks.js";
import { DcpFrameId } from "../../stack/dcp/message.js";
import type { Link } from "../../stack/link.js";
import {
  BROADCAST,
  decodeFrame,
  destinationOf,
  EtherType,
  type Frame,
  type Mac,
} from "../../wire/ethernet.js";
import type { EthernetWire } from "../../wire/wire.js";

/** Locally administered, and above the addresses of simulated devices. */
const FIRST_MAC = 0x0276_6580_0000;
const MACS = 2 ** 23;
const mastersOn = new WeakMap<EthernetWire, number>();

export interface ControllerContext extends MasterContext {
  readonly link: ControllerLink;
}

/** The controller's place on the Ethernet. It takes that when it first needs it. */
export class ControllerLink implements Link {
  readonly mac: Mac;
  readonly octets = { received: 0, sent: 0 };
  /** Every frame on the wire but our own. */
  readonly overheard: Signal<Uint8Array>;
  /** The frames of DCP, ARP and IP that are for us. */
  readonly frames: Signal<Frame>;
  /** By device: who takes its cyclic frames and alarms. */
  readonly realTime = new Map<Mac, (frameId: number, payload: Uint8Array) => void>();
  private readonly seed: number;
  private uuids = 0;
  private port: Port<Uint8Array> | undefined;

  /** The MAC address follows from the microsecond at which the clock began, which on virtual time is always the same. */
  constructor(
    private readonly wire: EthernetWire,
    clock: Clock,
  ) {
    const number = (mastersOn.get(wire) ?? 0) + 1;
    mastersOn.set(wire, number);
    this.seed = crc32(new ByteWriter().integers(8, [Math.round(clock.epoch), number]).finish());
    this.mac = FIRST_MAC + (this.seed % MACS);
    [this.overheard, this.frames] = [new Signal(clock), new Signal(clock)];
  }

  attach(): Port<Uint8Array> {
    return (this.port ??= this.wire.attach((bytes) => this.receive(bytes)));
  }

  detach(): void {
    this.port?.detach();
    this.port = undefined;
  }

  send(frame: Uint8Array): void {
    this.attach().send(frame);
  }

  afterWaitingFrames(action: () => void): void {
    this.wire.segment.afterWaitingFrames(action);
  }

  /** It has the form of version 1, with a count in place of the time. */
  newUuid(): Uuid {
    return `${hex(++this.uuids, 8)}${hex(this.seed >>> 16, 4)}10008000${hex(this.mac, 12)}`;
  }

  private receive(bytes: Uint8Array): void {
    this.overheard.emit(bytes);
    const destination = destinationOf(bytes);
    const frame = destination === this.mac || destination === BROADCAST ? decodeFrame(bytes) : undefined;
    if (!frame || frame.source === this.mac) return;
    const frameId = readBigEndian(frame.payload, 0, 2);
    if (frame.type !== EtherType.profinet || frameId >= DcpFrameId.getSet) this.frames.emit(frame);
    else unlessTruncated(() => this.realTime.get(frame.source)?.(frameId, frame.payload));
  }
}
