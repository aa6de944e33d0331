import { joined } from "../../../base/byte-writer.js";
import { printable } from "../../../base/text.js";
import { MILLISECOND, Timer } from "../../../time/clock.js";
import type { Frame } from "../wire/ethernet.js";
import { OWN_REFERENCE, Priority } from "./alarm-channel.js";
import { Alarms } from "./alarms.js";
import { samePlace, type Application, type PlacedSubmodule } from "./application.js";
import { block, BlockType, RESPONSE, writeUuid } from "./blocks.js";
import type { ConnectRequest } from "./connect-request.js";
import { Consumer } from "./consumer.js";
import type { Diagnosis, Finding } from "./diagnosis.js";
import type { Peer } from "./ip/host.js";
import type { Context } from "./link.js";
import { misfitsAmong, moduleDifference } from "./module-difference.js";
import { isCyclic, Provider } from "./provider.js";
import type { RpcClient } from "./rpc/client.js";
import { RPC_PORT } from "./rpc/packet.js";
import { abortStatus, Cause, describeStatus, Ending, Refusal } from "./status.js";

export const ControlCommand = { prmEnd: 0x01, applicationReady: 0x02, release: 0x04, done: 0x08 };
const LARGEST_ALARM = 200;

/** Parameters are written in the first phase. In the second, ApplicationReady awaits its answer. */
export type Phase = "parameters" | "ready" | "data";

export interface RelationParts extends Context {
  readonly application: Application;
  readonly diagnosis: Diagnosis;
  readonly client: RpcClient;
  /** `ending` is `undefined` where the controller is not to be told. */
  end(ending: number | undefined, cause: string, status?: number): void;
}

export function controlBlock(
  type: number,
  { uuid, sessionKey }: Pick<ConnectRequest, "uuid" | "sessionKey">,
  command: number,
): Uint8Array {
  return block(type, (writer) => writeUuid(writer.u16(0), uuid).u16(sessionKey, 0, command, 0));
}

/** One application relation (AR) with cyclic data, from Connect to its end. */
export class Relation {
  phase: Phase = "parameters";
  /** It is true from PrmEnd until the device calls ApplicationReady. */
  isApplyingParameters = false;
  readonly misfits: readonly PlacedSubmodule[];
  readonly provider: Provider;
  readonly consumer: Consumer;
  private readonly alarms: Alarms;
  /** Runs during the start-up, and after it whenever the cyclic watchdog does not. */
  private readonly activityTimeout: Timer;
  /** Says why the device never calls ApplicationReady, if it does not. */
  private obstacle: string | undefined;
  private hasPaused = false;

  constructor(
    private readonly parts: RelationParts,
    readonly request: ConnectRequest,
    readonly io: NonNullable<ConnectRequest["io"]>,
    private readonly peer: Peer,
  ) {
    const { application, diagnosis } = parts;
    application.plug(io.expected);
    this.misfits = misfitsAmong(io.expected, application.submodules);
    this.provider = new Provider(parts, io.input, request.mac, application.submodules);
    this.provider.onReturn = (submodule) => this.phase === "data" && this.alarms.sendReturn(submodule);
    this.consumer = new Consumer(parts, io.output, application.submodules, {
      first: () => this.phase === "data" && this.heard(),
      silent: () => this.outputsStopped(),
    });
    this.alarms = new Alarms(parts, io.alarms, request.mac, diagnosis, {
      failed: (ending, cause) => parts.end(ending, cause),
      aborted: (status) => parts.end(undefined, controllersCause(status), status),
    });
    this.activityTimeout = new Timer(parts.clock, () => {
      const flaw = this.phase === "data" ? this.flawOfOutputs : undefined;
      const cause = `${AWAITED[this.phase]} within ${request.timeout / MILLISECOND} ms`;
      parts.end(Ending.startUpTimeout, this.obstacle ?? (flaw ? `${cause}, ${flaw}` : cause));
    });
    this.provider.start();
    this.heard();
  }

  /** Returns the blocks that follow the ARBlockRes in the answer to Connect. */
  get acceptance(): Uint8Array {
    const iocrs = this.io.iocrs.map(({ direction, reference, frameId }) =>
      block(BlockType.iocr | RESPONSE, (writer) => writer.u16(direction, reference, frameId)),
    );
    const alarms = block(BlockType.alarmCr | RESPONSE, (writer) =>
      writer.u16(1, OWN_REFERENCE, LARGEST_ALARM),
    );
    return joined([...iocrs, alarms, this.difference]);
  }

  get difference(): Uint8Array {
    return moduleDifference(this.io.expected, this.parts.application.submodules, this.parts.diagnosis);
  }

  /** Restarts the activity timeout, or stops it once the cyclic watchdog has taken over. */
  heard(): void {
    if (this.phase === "data" && this.consumer.running !== undefined) this.activityTimeout.stop();
    else this.activityTimeout.startIn(this.request.timeout);
  }

  receive(frameId: number, { source, payload }: Frame): void {
    if (source !== this.request.mac) return;
    if (frameId === this.io.output.frameId || isCyclic(frameId)) this.consumer.receive(payload);
    else if (frameId === Priority.high.frameId || frameId === Priority.low.frameId)
      this.alarms.receive(frameId, payload);
  }

  endParameters(): void {
    if (this.phase !== "parameters") throw new Refusal(Cause.wrongState, "PrmEnd came a second time");
    this.phase = "ready";
    this.isApplyingParameters = true;
    this.obstacle = this.parts.application.parameterEnd();
    if (this.obstacle) return this.parts.log.warn("the device does not start", { cause: this.obstacle });
    this.provider.valid = this.consumer.valid = true;
    this.provider.hasProblem = this.parts.diagnosis.findings.length > 0;
    // A controller wants to have seen good inputs by the time of the call.
    this.provider.afterNextFrame(() => this.reportReady());
  }

  diagnosisChanged(finding: Finding, appears: boolean): void {
    const source = this.io.expected.find((each) => samePlace(each, finding) && !this.misfits.includes(each));
    this.provider.hasProblem = this.parts.diagnosis.findings.length > 0;
    if (source && this.phase === "data") this.alarms.sendDiagnosis(source, finding, appears);
  }

  close(ending: number | undefined): void {
    this.parts.client.giveUp();
    this.activityTimeout.stop();
    this.provider.stop();
    this.alarms.stop(ending === undefined ? undefined : abortStatus(ending));
    this.consumer.stop();
  }

  private get flawOfOutputs(): string | undefined {
    return this.consumer.flaw && `as the controller's frames ${this.consumer.flaw}`;
  }

  /** Before data exchange, missing outputs abort only a legacy start-up, and only before PrmEnd (p-net's pf_cmio.c). */
  private outputsStopped(): void {
    const { parts, phase, request, io } = this;
    const reason = this.flawOfOutputs
      ? `, ${this.flawOfOutputs}`
      : "; if the PLC is running, raise the device's update time or watchdog in its project";
    const cause = `no outputs came for ${io.output.watchdog / MILLISECOND} ms${reason}`;
    if (phase === "data" || (phase === "parameters" && !request.advanced))
      return parts.end(Ending.watchdog, cause);
    this.consumer.stop();
    if (!this.hasPaused)
      parts.log.warn("the outputs have paused during the start-up, which goes on", { cause });
    this.hasPaused = true;
  }

  private reportReady(): void {
    const { parts, request } = this;
    this.isApplyingParameters = false;
    const blocks = joined([
      controlBlock(BlockType.applicationReady, request, ControlCommand.applicationReady),
      this.difference,
    ]);
    parts.client.control({ ...this.peer, port: RPC_PORT }, request.object, request.uuid, blocks, (status) => {
      if (status !== 0)
        return parts.end(
          Ending.callFailed,
          `the controller refused ApplicationReady with ${describeStatus(status)}`,
        );
      this.phase = "data";
      this.heard();
      parts.log.info("data exchange begins", {
        controller: printable(request.name),
        updateMs: this.io.input.cycle / MILLISECOND,
        watchdogMs: this.io.output.watchdog / MILLISECOND,
      });
      for (const finding of parts.diagnosis.findings) this.diagnosisChanged(finding, true);
    });
  }
}

const AWAITED: Readonly<Record<Phase, string>> = {
  parameters: "the controller did not end the start-up with PrmEnd",
  ready: `the controller did not answer ApplicationReady on its UDP port ${RPC_PORT} (is a firewall in the way?)`,
  data: "the controller sent no outputs",
};

function controllersCause(status: number): string {
  const advice =
    status === abortStatus(Ending.watchdog)
      ? "; our frames came too late for it, so set an update time of 8 ms or more, and more watchdog cycles, in its project"
      : "";
  return `the controller aborted it with ${describeStatus(status)}${advice}`;
}
