import { ByteReader } from "../../../base/byte-reader.js";
import { ByteWriter } from "../../../base/byte-writer.js";
import { readBigEndian } from "../../../base/bytes.js";
import { Timer } from "../../../time/clock.js";
import { EtherType, type Mac } from "../wire/ethernet.js";
import { BlockType, RESPONSE } from "./blocks.js";
import type { AlarmCr } from "./connect-request.js";
import { sendFrame, type Context } from "./link.js";

export const Priority = {
  high: { frameId: 0xfc01, tag: 0xc000, block: BlockType.alarmHigh },
  low: { frameId: 0xfe01, tag: 0xa000, block: BlockType.alarmLow },
};
export const Pdu = { data: 1, nack: 2, ack: 3, error: 4 };
export const OWN_REFERENCE = 1;
const VERSION = 0x10;
const AddFlag = { window: 0x01, wantsAck: 0x10 };
/** Numbers run FFFFh, 0 to 7FFFh, 0; this is the one before the first. */
const NONE_YET = 0xfffe;
const next = (number: number): number => (number === NONE_YET ? 0xffff : (number + 1) & 0x7fff);
/** Beyond this the oldest that waits is dropped. The records still tell what stands. */
const MOST_WAITING = 32;

export interface AlarmPdu {
  readonly destination: number;
  readonly type: number;
  readonly sent: number;
  readonly acknowledged: number;
  readonly content: Uint8Array;
}

export function decodeAlarm(payload: Uint8Array): AlarmPdu {
  const reader = new ByteReader(payload).skip(2);
  const [destination, type, sent, acknowledged] = [
    reader.u16(),
    reader.skip(2).u8() & 0x0f,
    reader.skip(1).u16(),
    reader.u16(),
  ];
  return { destination, type, sent, acknowledged, content: reader.bytes(reader.u16()) };
}

/** The alarms of one priority. Each is repeated until its transport is acknowledged, and the next waits for its AlarmAck. */
export class AlarmChannel {
  private waiting: Uint8Array[] = [];
  private current: { readonly alarm: Uint8Array; retriesLeft: number; delivered: boolean } | undefined;
  private lastSent = NONE_YET;
  private lastReceived = NONE_YET;
  private readonly timeout: Timer;

  constructor(
    private readonly context: Context,
    readonly priority: (typeof Priority)["high"],
    private readonly cr: AlarmCr,
    private readonly controller: Mac,
    private readonly lost: () => void,
  ) {
    this.timeout = new Timer(context.clock, () =>
      this.current && this.current.retriesLeft-- > 0 ? this.transmit() : this.lost(),
    );
  }

  send(alarm: Uint8Array): void {
    if (this.waiting.push(alarm) > MOST_WAITING) {
      this.waiting.shift();
      this.context.log.warn("the controller does not acknowledge its alarms, and the oldest are dropped", {
        limit: MOST_WAITING,
      });
    }
    this.sendNext();
  }

  sendError(status: number): void {
    this.sendPdu(Pdu.error, this.lastSent, new ByteWriter().u32(status).finish());
  }

  receive({ type, sent, acknowledged, content }: AlarmPdu): void {
    const { current } = this;
    if (type !== Pdu.data && type !== Pdu.ack) return;
    if (current && !current.delivered && acknowledged === next(this.lastSent)) {
      current.delivered = true;
      this.lastSent = acknowledged;
      this.timeout.stop();
    }
    const isNew = sent === next(this.lastReceived);
    if (type !== Pdu.data || (!isNew && sent !== this.lastReceived)) return;
    this.lastReceived = sent;
    this.sendPdu(Pdu.ack, this.lastSent, new Uint8Array());
    if (!isNew || !current?.delivered || readBigEndian(content, 0, 2) !== (this.priority.block | RESPONSE))
      return;
    this.current = undefined;
    this.sendNext();
  }

  stop(): void {
    this.timeout.stop();
  }

  private sendNext(): void {
    const alarm = this.current ? undefined : this.waiting.shift();
    if (!alarm) return;
    this.current = { alarm, retriesLeft: this.cr.retries, delivered: false };
    this.transmit();
  }

  private transmit(): void {
    if (this.current) this.sendPdu(Pdu.data, next(this.lastSent), this.current.alarm);
    this.timeout.startIn(this.cr.timeout);
  }

  private sendPdu(type: number, number: number, content: Uint8Array): void {
    const { frameId, tag } = this.priority;
    const payload = new ByteWriter()
      .u16(frameId, this.cr.reference, OWN_REFERENCE)
      .u8(VERSION | type, AddFlag.window | (type === Pdu.data ? AddFlag.wantsAck : 0))
      .u16(number, this.lastReceived, content.length)
      .bytes(content);
    sendFrame(this.context.link, {
      destination: this.controller,
      tag,
      type: EtherType.profinet,
      payload: payload.finish(),
    });
  }
}
