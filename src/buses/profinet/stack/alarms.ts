import { bitsIf, readBigEndian } from "../../../base/bytes.js";
import type { Mac } from "../wire/ethernet.js";
import {
  AlarmChannel,
  decodeAlarm,
  flawOfAlarm,
  Pdu,
  Priority,
  reportAlarmMistake,
  SEQUENCE_NUMBERS,
} from "./alarm-channel.js";
import { samePlace, type PlacedSubmodule } from "./application.js";
import { block } from "./blocks.js";
import type { AlarmCr } from "./connect-request.js";
import { isOfChannel, type Diagnosis, type Finding } from "./diagnosis.js";
import type { Context } from "./link.js";

export const AlarmType = { diagnosis: 0x0001, returnOfSubmodule: 0x000b, diagnosisDisappears: 0x000c };
/** These bits of an alarm's specifier say which diagnoses exist after the alarm. */
const DiagnosisState = { channel: 0x0800, maker: 0x1000, submodule: 0x2000, connection: 0x8000 };

/** Sends the device's alarms to its controller, on one channel for each priority. */
export class Alarms {
  private readonly channels: Readonly<Record<keyof typeof Priority, AlarmChannel>>;
  private sequence = 0;

  constructor(
    private readonly context: Context,
    private readonly cr: AlarmCr,
    controller: Mac,
    private readonly diagnosis: Diagnosis,
    private readonly events: { failed(ending: number, cause: string): void; aborted(status: number): void },
  ) {
    const channelFor = (priority: (typeof Priority)["high"]): AlarmChannel =>
      new AlarmChannel(context, priority, cr, controller, (...how) => events.failed(...how));
    this.channels = { high: channelFor(Priority.high), low: channelFor(Priority.low) };
  }

  sendDiagnosis(source: PlacedSubmodule, finding: Finding, appears: boolean): void {
    const type = appears ? AlarmType.diagnosis : AlarmType.diagnosisDisappears;
    this.notify(
      this.cr.lowOnly ? "low" : finding.priority,
      type,
      source,
      this.diagnosis.item(finding, appears),
    );
  }

  sendReturn(source: PlacedSubmodule): void {
    this.notify("low", AlarmType.returnOfSubmodule, source, new Uint8Array());
  }

  receive(frameId: number, payload: Uint8Array): void {
    const pdu = decodeAlarm(payload);
    const flaw = flawOfAlarm(pdu);
    if (flaw) reportAlarmMistake(this.context, flaw);
    else if (pdu.type === Pdu.error) this.events.aborted(readBigEndian(pdu.content, 0, 4));
    else this.channels[frameId === Priority.high.frameId ? "high" : "low"].receive(pdu);
  }

  /** A status is sent to the controller as the reason for the abort. */
  stop(status: number | undefined): void {
    if (status !== undefined) this.channels.low.sendError(status);
    for (const channel of Object.values(this.channels)) channel.stop();
  }

  private notify(
    priority: keyof typeof Priority,
    type: number,
    source: PlacedSubmodule,
    item: Uint8Array,
  ): void {
    const { findings } = this.diagnosis;
    const own = findings.filter((finding) => samePlace(finding, source));
    const specifier = bitsIf(
      [DiagnosisState.channel, own.some(isOfChannel)],
      [DiagnosisState.maker, !own.every(isOfChannel)],
      [DiagnosisState.submodule, own.length > 0],
      [DiagnosisState.connection, findings.length > 0],
    );
    const sequence = this.sequence++ % SEQUENCE_NUMBERS;
    const alarm = block(Priority[priority].block, (writer) =>
      writer
        .u16(type)
        .u32(source.api)
        .u16(source.slot, source.subslot)
        .u32(source.moduleIdent, source.ident)
        .u16(specifier | sequence)
        .bytes(item),
    );
    this.channels[priority].send(alarm);
  }
}
