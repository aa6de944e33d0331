import { ByteReader } from "../../../base/byte-reader.js";
import { ByteWriter } from "../../../base/byte-writer.js";
import { readBigEndian, sameBytes } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { SECOND, Timer } from "../../../time/clock.js";
import { EtherType, type Mac } from "../wire/ethernet.js";
import { BlockType, RESPONSE } from "./blocks.js";
import type { AlarmCr } from "./connect-request.js";
import { sendFrame, type Context } from "./link.js";
import { Ending } from "./status.js";

export const Priority = {
  high: { frameId: 0xfc01, tag: 0xc000, block: BlockType.alarmHigh },
  low: { frameId: 0xfe01, tag: 0xa000, block: BlockType.alarmLow },
};
export const Pdu = { data: 1, nack: 2, ack: 3, error: 4 };
export const OWN_REFERENCE = 1;
const VERSION = 1;
const AddFlag = { window: 0x01, wantsAck: 0x10 };
/** Sequence numbers run FFFFh, 0 to 7FFFh, 0. FFFEh precedes the first (p-net's pf_alarm.c). */
export const NONE_YET = 0xfffe;
export const next = (number: number): number => (number === NONE_YET ? 0xffff : (number + 1) & 0x7fff);
/** Beyond this many, the oldest waiting alarm is dropped. The diagnosis records stay complete. */
const MOST_WAITING = 32;
/** The protocol sets no timeout for an AlarmAck, so a missing one is only logged. */
const ALARM_ACK_OVERDUE = 2 * SECOND;
/** An alarm's sequence number is the low bits of its specifier, which lies at these offsets. */
export const SEQUENCE_NUMBERS = 2048;
const Specifier = { inNotification: 24, inAck: 16 };

export interface AlarmPdu {
  readonly destination: number;
  readonly version: number;
  readonly type: number;
  readonly wantsAck: boolean;
  readonly sent: number;
  readonly acknowledged: number;
  readonly content: Uint8Array;
}

export function decodeAlarm(payload: Uint8Array): AlarmPdu {
  const reader = new ByteReader(payload).skip(2);
  const [destination, kind, flags, sent, acknowledged] = [
    reader.u16(),
    reader.skip(2).u8(),
    reader.u8(),
    reader.u16(),
    reader.u16(),
  ];
  const [version, type, wantsAck] = [kind >> 4, kind & 0x0f, (flags & AddFlag.wantsAck) !== 0];
  return { destination, version, type, wantsAck, sent, acknowledged, content: reader.bytes(reader.u16()) };
}

export function encodeAlarm(frameId: number, pdu: Omit<AlarmPdu, "version" | "wantsAck">): Uint8Array {
  return new ByteWriter()
    .u16(frameId, pdu.destination, OWN_REFERENCE)
    .u8((VERSION << 4) | pdu.type, AddFlag.window | (pdu.type === Pdu.data ? AddFlag.wantsAck : 0))
    .u16(pdu.sent, pdu.acknowledged, pdu.content.length)
    .bytes(pdu.content)
    .finish();
}

/** Returns why a frame must be ignored in any state of its channel. */
export function flawOfAlarm({ destination, version, type, wantsAck, content }: AlarmPdu): string | undefined {
  const size = type === Pdu.data ? content.length : type === Pdu.error ? 4 : 0;
  if (destination !== OWN_REFERENCE)
    return `it is for the alarm reference ${destination}; the Connect's answer gave ${OWN_REFERENCE}`;
  if (version !== VERSION) return `its version is ${version}, expected ${VERSION}`;
  if (!Object.values(Pdu).includes(type)) return `its type is ${type}, expected 1 to 4`;
  if (content.length !== size) return `its VarPartLen is ${content.length}, expected ${size}`;
  if (type === Pdu.data && !wantsAck) return "it has data, but not the flag TACK; set its AddFlags to 11h";
  return undefined;
}

/** The alarm that is under way. It is done once it is both delivered and confirmed by an AlarmAck. */
interface Outstanding {
  readonly alarm: Uint8Array;
  retriesLeft: number;
  delivered?: true;
  confirmed?: true;
}

export function reportAlarmMistake({ log }: Context, cause: string): void {
  log.warn("the controller has made a mistake in an alarm frame", { cause });
}

/** The alarms of one priority. Each is repeated until its transport is acknowledged, and the next waits for its AlarmAck. */
export class AlarmChannel {
  private waiting: Uint8Array[] = [];
  private current: Outstanding | undefined;
  private lastSent = NONE_YET;
  private lastReceived = NONE_YET;
  private lastContent: Uint8Array | undefined;
  private readonly timeout: Timer;

  constructor(
    private readonly context: Context,
    readonly priority: (typeof Priority)["high"],
    private readonly cr: AlarmCr,
    private readonly controller: Mac,
    private readonly failed: (ending: number, cause: string) => void,
  ) {
    this.timeout = new Timer(context.clock, () => this.timedOut());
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

  /** The checks, and what follows from each, are those of p-net's pf_alarm.c. */
  receive(pdu: AlarmPdu): void {
    if (pdu.type === Pdu.data) return this.takeData(pdu);
    if (pdu.type !== Pdu.ack) return;
    this.noteDelivery(pdu, false);
    this.sendNext();
  }

  stop(): void {
    this.timeout.stop();
  }

  private takeData(pdu: AlarmPdu): void {
    const { sent, content } = pdu;
    const expected = next(this.lastReceived);
    const isRepetition =
      sent === this.lastReceived && this.lastContent !== undefined && sameBytes(content, this.lastContent);
    if (sent !== expected && !isRepetition)
      this.mistake(
        `its sequence number SendSeqNum is ${hex(sent, 4)}h, expected ${hex(expected, 4)}h; later alarms wait for an AlarmAck with that number`,
      );
    if (sent !== expected && sent !== this.lastReceived) return this.sendPdu(Pdu.nack, this.lastSent);
    if (sent === expected) {
      const type = readBigEndian(content, 0, 2);
      const ackType = this.priority.block | RESPONSE;
      if (type === ackType) this.confirm(content);
      else if (type !== this.priority.block)
        return this.failed(
          Ending.wrongAlarm,
          `the controller's alarm frame has a block of type ${hex(type, 4)}h, expected the AlarmAck ${hex(ackType, 4)}h`,
        );
      [this.lastReceived, this.lastContent] = [sent, content.slice()];
    }
    this.noteDelivery(pdu, isRepetition);
    this.sendPdu(Pdu.ack, this.lastSent);
    this.sendNext();
  }

  /** A repetition may be older than the alarm that is under way, so its number proves no mistake. */
  private noteDelivery({ acknowledged }: AlarmPdu, isRepetition: boolean): void {
    const { current } = this;
    if (!current || current.delivered) return;
    const expected = next(this.lastSent);
    if (acknowledged === expected) {
      current.delivered = true;
      this.lastSent = acknowledged;
      this.timeout.startIn(ALARM_ACK_OVERDUE);
    } else if (!isRepetition)
      this.mistake(
        `its sequence number AckSeqNum is ${hex(acknowledged, 4)}h, expected the alarm's ${hex(expected, 4)}h`,
      );
  }

  private confirm(alarmAck: Uint8Array): void {
    const { current } = this;
    if (!current) return;
    current.confirmed = true;
    const named = readBigEndian(alarmAck, Specifier.inAck, 2) % SEQUENCE_NUMBERS;
    const own = readBigEndian(current.alarm, Specifier.inNotification, 2) % SEQUENCE_NUMBERS;
    if (named !== own)
      this.mistake(`the sequence number in its AlarmSpecifier is ${named}, expected the alarm's ${own}`);
  }

  private timedOut(): void {
    const { current } = this;
    if (current?.delivered)
      this.context.log.warn("an alarm still waits for its AlarmAck, and later alarms wait behind it", {
        cause: `after the transport's ACK, the controller must send block ${hex(this.priority.block | RESPONSE, 4)}h with the SendSeqNum ${hex(next(this.lastReceived), 4)}h`,
      });
    else if (current && current.retriesLeft-- > 0) this.transmit();
    else this.failed(Ending.alarmLost, "the controller did not acknowledge an alarm");
  }

  private mistake(cause: string): void {
    reportAlarmMistake(this.context, cause);
  }

  private sendNext(): void {
    if (this.current?.delivered && this.current.confirmed) {
      this.current = undefined;
      this.timeout.stop();
    }
    const alarm = this.current ? undefined : this.waiting.shift();
    if (!alarm) return;
    this.current = { alarm, retriesLeft: this.cr.retries };
    this.transmit();
  }

  private transmit(): void {
    if (this.current) this.sendPdu(Pdu.data, next(this.lastSent), this.current.alarm);
    this.timeout.startIn(this.cr.timeout);
  }

  private sendPdu(type: number, number: number, content: Uint8Array = new Uint8Array()): void {
    const { frameId, tag } = this.priority;
    const pdu = {
      destination: this.cr.reference,
      type,
      sent: number,
      acknowledged: this.lastReceived,
      content,
    };
    sendFrame(this.context.link, {
      destination: this.controller,
      tag,
      type: EtherType.profinet,
      payload: encodeAlarm(frameId, pdu),
    });
  }
}
