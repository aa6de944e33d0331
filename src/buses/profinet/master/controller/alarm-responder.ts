import { ByteReader } from "../../../../base/byte-reader.js";
import { Timer } from "../../../../time/clock.js";
import { encodeAlarm, next, NONE_YET, Pdu, type AlarmPdu, type Priority } from "../../stack/alarm-channel.js";
import type { Place } from "../../stack/application.js";
import { block, readBlock, RESPONSE } from "../../stack/blocks.js";
import { sendFrame, type Context } from "../../stack/link.js";
import { EtherType, type Mac } from "../../wire/ethernet.js";
import { Rta } from "./connect-blocks.js";

export interface Alarm extends Place {
  readonly type: number;
  /** It begins with the user structure identifier. */
  readonly data: Uint8Array;
}

/** Takes the alarms of one priority. Each gets the transport's ACK, and then an AlarmAck, which is repeated until its own ACK. */
export class AlarmResponder {
  private lastSent = NONE_YET;
  private lastReceived = NONE_YET;
  private unconfirmed: { readonly alarmAck: Uint8Array; retriesLeft: number } | undefined;
  private readonly retry: Timer;

  constructor(
    private readonly context: Context,
    readonly priority: (typeof Priority)["high"],
    private readonly device: { readonly mac: Mac; readonly alarmReference: number },
    private readonly events: { alarm(alarm: Alarm): void; unanswered(): void },
  ) {
    this.retry = new Timer(context.clock, () => {
      if (this.unconfirmed && this.unconfirmed.retriesLeft-- > 0) this.transmit();
      else events.unanswered();
    });
  }

  receive({ type, sent, acknowledged, content }: AlarmPdu): void {
    if (this.unconfirmed && acknowledged === next(this.lastSent)) {
      [this.lastSent, this.unconfirmed] = [acknowledged, undefined];
      this.retry.stop();
    }
    if (type !== Pdu.data) return;
    if (sent !== next(this.lastReceived)) return this.send(sent === this.lastReceived ? Pdu.ack : Pdu.nack);
    const { type: blockType, body } = readBlock(new ByteReader(content));
    const source = { type: body.u16(), api: body.u32(), slot: body.u16(), subslot: body.u16() };
    const specifier = body.skip(8).u16();
    this.lastReceived = sent;
    this.send(Pdu.ack);
    if (blockType !== this.priority.block) return;
    const alarmAck = block(blockType | RESPONSE, (writer) =>
      writer.u16(source.type).u32(source.api).u16(source.slot, source.subslot, specifier).u32(0),
    );
    this.unconfirmed = { alarmAck, retriesLeft: Rta.retries };
    this.transmit();
    this.events.alarm({ ...source, data: body.bytes().slice() });
  }

  send(type: number, content: Uint8Array = new Uint8Array()): void {
    const { frameId, tag } = this.priority;
    const sent = type === Pdu.data ? next(this.lastSent) : this.lastSent;
    const payload = encodeAlarm(frameId, {
      destination: this.device.alarmReference,
      type,
      sent,
      acknowledged: this.lastReceived,
      content,
    });
    sendFrame(this.context.link, { destination: this.device.mac, tag, type: EtherType.profinet, payload });
  }

  stop(): void {
    this.retry.stop();
  }

  private transmit(): void {
    this.retry.startIn(Rta.timeout);
    this.send(Pdu.data, this.unconfirmed?.alarmAck);
  }
}
