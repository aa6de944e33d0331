import { ByteWriter } from "../../../base/byte-writer.js";
import { bitsIf, sameBytes } from "../../../base/bytes.js";
import { bytesToHex } from "../../../base/hex.js";
import type { Log } from "../../../base/log.js";
import { plural } from "../../../base/text.js";
import { fromMilliseconds, Timer, type Clock } from "../../../time/clock.js";
import type { Telegram } from "../wire/frame.js";
import { MIN_TSDR } from "../wire/turnaround.js";
import type { Application } from "./application.js";
import { ProcessImage } from "./process-image.js";
import {
  Diagnosis,
  IS_SLAVE,
  CheckFault,
  NO_MASTER,
  ControlCommand,
  Sap,
  serviceName,
  StationStatus,
  type SlaveState,
} from "./protocol.js";
import { NO_PARAMETERS, readBusParameters, STANDARD_BYTES } from "./set-prm.js";

/** What a service gives back: data, or the word that it was taken or is not served. */
export type Outcome =
  { readonly data: Uint8Array; readonly diagnosisWaits?: boolean } | "taken" | "refused" | "silent";

const NEXT_STEP: Readonly<Record<SlaveState, string>> = {
  off: "it has no power",
  "wait-prm": "it has no parameters; expected Set_Prm with the lock bit, and then Chk_Cfg",
  "wait-cfg": "it has no configuration; expected Chk_Cfg",
  "data-exchange": "it is exchanging data",
};

/** The state machine of a DP-V0 slave. It knows no encoder. */
export class Slave {
  state: SlaveState = "off";
  /** The master that has locked it. */
  owner: number | undefined;
  parameters = NO_PARAMETERS;
  /** In bit times. Answers on a serial device wait for it. */
  minTsdr = MIN_TSDR;
  /** Each stays until its service next succeeds. */
  readonly faults = { parameters: false, configuration: false };
  readonly image: ProcessImage;
  onState: () => void = () => {};
  onWatchdog: () => void = () => {};
  private diagnosisIsNew = false;
  private readonly watchdog: Timer;

  constructor(
    private readonly application: Application,
    clock: Clock,
    private readonly log: Log,
  ) {
    this.image = new ProcessImage(application);
    this.watchdog = new Timer(clock, () => {
      const { watchdogMs } = this.parameters;
      const cause = `no request came for ${watchdogMs} ms; poll more often, or set a longer watchdog in the master`;
      log.warn("the watchdog has expired, and the slave waits for parameters", { master: this.owner, cause });
      this.release();
      this.onWatchdog();
    });
  }

  get diagnosis(): Uint8Array {
    const { state, faults, image, application } = this;
    const exchanging = state === "data-exchange";
    const failing = exchanging && application.failing;
    const status = bitsIf(
      [Diagnosis.Station_Not_Ready, !exchanging],
      [Diagnosis.Cfg_Fault, faults.configuration],
      [Diagnosis.Prm_Fault, faults.parameters],
      [Diagnosis.Prm_Req, state === "wait-prm"],
      [Diagnosis.Ext_Diag | Diagnosis.Stat_Diag, failing],
      [Diagnosis.Ext_Diag, exchanging && Boolean(application.alarms)],
      [Diagnosis.WD_On, this.parameters.watchdogMs > 0],
      [Diagnosis.Freeze_Mode, image.frozen],
      [Diagnosis.Sync_Mode, image.synced],
    );
    const standard = new ByteWriter()
      .u16(status | IS_SLAVE)
      .u8(0, this.owner ?? NO_MASTER)
      .u16(application.ident);
    return (exchanging ? standard.bytes(application.extendedDiagnosis()) : standard).finish();
  }

  /** The power has come or gone. */
  restart(state: "off" | "wait-prm"): void {
    this.faults.parameters = this.faults.configuration = this.diagnosisIsNew = false;
    this.minTsdr = MIN_TSDR;
    this.release(state);
  }

  /** The device's diagnosis has changed, so the owner is to read it. */
  announceDiagnosis(): void {
    this.diagnosisIsNew = true;
  }

  /** Any request of the owner restarts the watchdog, a repeated one too. */
  heardFrom(master: number): void {
    if (master !== this.owner) return;
    if (this.parameters.watchdogMs > 0) this.watchdog.startIn(fromMilliseconds(this.parameters.watchdogMs));
    else this.watchdog.stop();
  }

  serve(request: Telegram): Outcome {
    const exchanging = this.state === "data-exchange";
    switch (request.destinationSap) {
      case undefined:
        return this.exchange(request);
      case Sap.Slave_Diag:
        return this.diagnose(request);
      case Sap.Get_Cfg:
        return { data: this.application.configuration };
      case Sap.Set_Prm:
        return this.checking(request, "parameters", () => this.takeParameters(request));
      case Sap.Chk_Cfg:
        return this.checking(request, "configuration", () => this.takeConfiguration(request));
      case Sap.Rd_Inp:
        return exchanging ? { data: this.image.inputs } : this.refuse(request, NEXT_STEP[this.state]);
      case Sap.Rd_Outp:
        return exchanging ? { data: this.image.outputs } : this.refuse(request, NEXT_STEP[this.state]);
      case Sap.Global_Control:
        return this.control(request);
      case Sap.Set_Slave_Add:
        return this.refuse(request, "switches set the address; start the slave with --address");
      default:
        return this.refuse(request, "a DP-V0 slave serves only Data_Exchange and SAPs 56 to 62");
    }
  }

  private exchange(request: Telegram): Outcome {
    const { image } = this;
    if (this.state !== "data-exchange" || request.source !== this.owner)
      return this.refuse(request, this.whyNot(request));
    const isCleared = request.data.length === 0 && this.application.isFailSafe;
    const outputs = isCleared ? new Uint8Array(image.outputs.length) : request.data;
    if (outputs.length !== image.outputs.length) {
      const cause = `it has ${plural(request.data.length, "byte")} of output, expected ${image.outputs.length}; the slave waits for parameters again`;
      this.release();
      return this.refuse(request, cause);
    }
    // The answer is made first, so what the outputs do shows in the next one.
    const outcome = { data: image.inputs, diagnosisWaits: this.application.failing || this.diagnosisIsNew };
    image.takeOutputs(outputs);
    return outcome;
  }

  private diagnose({ source }: Telegram): Outcome {
    const data = this.diagnosis;
    if (source === this.owner) this.diagnosisIsNew = false;
    return { data };
  }

  private takeParameters(request: Telegram): void {
    const { source, data } = request;
    const [stationStatus = 0, , , minTsdr = 0] = data;
    if (source !== (this.owner ?? source)) return this.report("ignored", request, this.whyNot(request));
    if (data.length < STANDARD_BYTES)
      throw new CheckFault(
        `it has ${plural(data.length, "byte")}, expected ${STANDARD_BYTES} and the user data`,
      );
    if (stationStatus & StationStatus.unlock) return this.release();
    if (stationStatus & StationStatus.lock) this.lock(request);
    else if (this.state === "wait-prm")
      this.report("ignored", request, "it sets only min Tsdr; expected the lock bit, 80h, in its first byte");
    this.minTsdr = minTsdr || this.minTsdr;
  }

  private lock({ source, data }: Telegram): void {
    const { application, image } = this;
    const parameters = readBusParameters(data, application.ident, application.statusBits);
    application.setParameters(data);
    this.parameters = parameters;
    this.owner = source;
    this.faults.parameters = false;
    this.diagnosisIsNew = true;
    if (this.state !== "data-exchange" || !this.stillFits()) return this.enter("wait-cfg");
    image.obey(
      bitsIf(
        [ControlCommand.unsync, image.synced && !parameters.maySync],
        [ControlCommand.unfreeze, !parameters.mayFreeze],
      ),
    );
  }

  private stillFits(): boolean {
    try {
      this.application.setConfiguration(this.application.configuration);
      return true;
    } catch (error) {
      if (!(error instanceof CheckFault)) throw error;
      this.log.info("new parameters do not fit the modules, so the slave waits for Chk_Cfg", {
        cause: error.message,
      });
      return false;
    }
  }

  private takeConfiguration(request: Telegram): void {
    if (request.source !== this.owner) return this.report("ignored", request, this.whyNot(request));
    const before = this.application.configuration;
    this.application.setConfiguration(request.data);
    this.faults.configuration = false;
    this.diagnosisIsNew = true;
    if (this.state !== "data-exchange" || !sameBytes(before, request.data)) this.enter("data-exchange");
  }

  private control(request: Telegram): Outcome {
    const [commands = 0, groups = 0] = request.data;
    const { maySync, mayFreeze, groups: own } = this.parameters;
    if (this.state !== "data-exchange" || request.source !== this.owner) return "silent";
    if (request.data.length !== 2)
      this.report("ignored", request, "expected 2 bytes: a command and the groups");
    else if (groups === 0 || groups & own) {
      const barred = bitsIf(
        [ControlCommand.sync | ControlCommand.unsync, !maySync],
        [ControlCommand.freeze | ControlCommand.unfreeze, !mayFreeze],
      );
      if (commands & barred & (ControlCommand.sync | ControlCommand.freeze))
        this.report(
          "ignored",
          request,
          "sync and freeze each need their bit in Set_Prm; turn them on for this slave",
        );
      this.image.obey(commands & ~barred);
    }
    return "silent";
  }

  /** Both services are always acknowledged. A fault shows only in the diagnosis, and in the log. */
  private checking(request: Telegram, fault: keyof Slave["faults"], take: () => void): Outcome {
    try {
      take();
    } catch (error) {
      if (!(error instanceof CheckFault)) throw error;
      this.report("refused", request, error.message);
      this.faults[fault] = true;
      this.release();
    }
    return "taken";
  }

  private release(state: SlaveState = "wait-prm"): void {
    this.owner = undefined;
    this.parameters = NO_PARAMETERS;
    this.watchdog.stop();
    this.enter(state);
  }

  private enter(state: SlaveState): void {
    this.state = state;
    this.image.reset();
    this.onState();
  }

  private whyNot({ source }: Telegram): string {
    const { owner = source } = this;
    return owner === source
      ? NEXT_STEP[this.state]
      : `master ${owner} has locked the slave; that one must unlock it first`;
  }

  private refuse(request: Telegram, cause: string): Outcome {
    this.report("refused", request, cause);
    return "refused";
  }

  private report(
    fate: "refused" | "ignored",
    { source, destinationSap, data }: Telegram,
    cause: string,
  ): void {
    this.log.warn(`${serviceName(destinationSap)} was ${fate}`, {
      master: source,
      sent: bytesToHex(data),
      cause,
    });
  }
}
