import { ByteWriter } from "../../../../base/byte-writer.js";
import { byteAt, readBigEndian } from "../../../../base/bytes.js";
import type { BusError } from "../../../../fieldbus/master/error.js";
import { MILLISECOND } from "../../../../time/clock.js";
import { decodeAlarm, flawOfAlarm, Pdu, Priority } from "../../stack/alarm-channel.js";
import { samePlace, type Place } from "../../stack/application.js";
import type { Slot } from "../../stack/connect-request.js";
import { Consumer } from "../../stack/consumer.js";
import { DataStatus, GOOD, isCyclic, Provider } from "../../stack/provider.js";
import { abortStatus, describeStatus, Ending } from "../../stack/status.js";
import { AlarmResponder, type Alarm } from "./alarm-responder.js";
import type { Iocrs } from "./connect-blocks.js";
import type { Callee } from "./rpc-caller.js";

export interface CyclicEvents {
  inputs(): void;
  alarm(alarm: Alarm): void;
  lost(error: BusError): void;
}

/** The real-time frames of one connection: outputs, inputs with their watchdog, and alarms. It runs from its construction on. */
export class CyclicData {
  private readonly provider: Provider;
  private readonly consumer: Consumer;
  private readonly responders: readonly [low: AlarmResponder, high: AlarmResponder];
  private readonly outputs: readonly { readonly place: Place; readonly bytes: Uint8Array }[];

  constructor(
    private readonly callee: Callee,
    private readonly iocrs: Iocrs,
    alarmReference: number,
    private readonly events: CyclicEvents,
  ) {
    const {
      context,
      station: { mac },
    } = callee;
    const { input, output } = iocrs;
    // A provider sends what it calls inputs, so ours is told of the submodules with their directions swapped.
    const swapped = ({ expected, offset }: Slot): Slot => ({
      expected: { ...expected, inputSize: expected.outputSize, outputSize: expected.inputSize },
      offset,
    });
    const [data, statuses] = [output.data.map(swapped), output.statuses.map(swapped)];
    this.outputs = data.map(({ expected }) => ({
      place: expected,
      bytes: new Uint8Array(expected.inputSize),
    }));
    const submodules = [...data, ...statuses].map(({ expected }, i) => ({
      ...expected,
      name: "",
      provide: (frame: Uint8Array, offset: number) => (frame.set(this.outputs[i]?.bytes ?? [], offset), true),
    }));
    this.provider = new Provider(context, { ...output, data, statuses }, mac, submodules);
    this.consumer = new Consumer(context, input, [], { first() {}, silent: () => this.inputsStopped() });
    const responder = (priority: (typeof Priority)["high"]): AlarmResponder =>
      new AlarmResponder(
        context,
        priority,
        { mac, alarmReference },
        {
          alarm: (alarm) => events.alarm(alarm),
          unanswered: () => this.abort(Ending.alarmLost, "it does not confirm the AlarmAck"),
        },
      );
    this.responders = [responder(Priority.low), responder(Priority.high)];
    context.link.realTime.set(mac, (frameId, payload) => this.receive(frameId, payload));
    this.provider.valid = true;
    this.provider.start();
  }

  /** Whether the latest frame's data status says that a diagnosis stands. */
  get hasProblem(): boolean {
    return !(byteAt(this.consumer.latest, this.iocrs.input.dataLength + 2) & DataStatus.noProblem);
  }

  /** Why the latest frame did not count, if it did not. */
  get flaw(): string {
    return this.consumer.flaw ? `, as its frames ${this.consumer.flaw.replace(/;.*/, "")}` : "";
  }

  inputsOf(place: Place): { data: Uint8Array; isGood: boolean } | undefined {
    const slot = this.iocrs.input.data.find(({ expected }) => samePlace(expected, place));
    if (!slot) return undefined;
    const [{ latest, running = false }, end] = [this.consumer, slot.offset + slot.expected.inputSize];
    return { data: latest.slice(slot.offset, end), isGood: running && (byteAt(latest, end) & GOOD) !== 0 };
  }

  /** What is written into them goes out with each further frame. */
  outputsOf(place: Place): Uint8Array | undefined {
    return this.outputs.find((each) => samePlace(each.place, place))?.bytes;
  }

  afterNextOutputs(action: () => void): void {
    this.provider.afterNextFrame(action);
  }

  stop(): void {
    this.callee.context.link.realTime.delete(this.callee.station.mac);
    for (const part of [this.provider, this.consumer, ...this.responders]) part.stop();
  }

  private receive(frameId: number, payload: Uint8Array): void {
    if (isCyclic(frameId)) {
      this.consumer.receive(payload);
      if (!this.consumer.flaw) this.events.inputs();
      return;
    }
    const responder = this.responders.find(({ priority }) => priority.frameId === frameId);
    const pdu = responder && decodeAlarm(payload);
    if (!pdu || flawOfAlarm(pdu)) return;
    if (pdu.type !== Pdu.error) return responder.receive(pdu);
    const status = readBigEndian(pdu.content);
    this.events.lost(
      this.callee
        .step("data exchange")
        .error("refused", `it aborted the connection with ${describeStatus(status)}`, status),
    );
  }

  private inputsStopped(): void {
    this.abort(
      Ending.watchdog,
      `no inputs came for ${this.iocrs.input.watchdog / MILLISECOND} ms${this.flaw}`,
    );
  }

  private abort(ending: number, cause: string): void {
    this.responders[0].send(Pdu.error, new ByteWriter().u32(abortStatus(ending)).finish());
    this.events.lost(this.callee.step("data exchange").error("silent", cause));
  }
}
