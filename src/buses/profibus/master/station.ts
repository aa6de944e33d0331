/** The DP-V0 services of one slave, with the frame count bit and retries. */
import { ByteWriter } from "../../../base/byte-writer.js";
import { byteAt, readBigEndian } from "../../../base/bytes.js";
import { hex } from "../../../base/hex.js";
import { plural } from "../../../base/text.js";
import { BusError } from "../../../fieldbus/master/error.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import {
  FrameControl,
  MASTER_SAP,
  NO_MASTER,
  RequestFunction,
  ResponseFunction,
  Sap,
  serviceName,
  StationStatus,
} from "../stack/protocol.js";
import type { Finding } from "../wire/frame.js";
import { MIN_TSDR } from "../wire/turnaround.js";
import { NO_DATA, type Link } from "./link.js";

const RETRIES = 2;
const STANDARD_DIAGNOSIS = 6;
const WATCHDOG_UNIT = 10 * MILLISECOND;
const LARGEST_FACTOR = 255;
export const LONGEST_WATCHDOG = LARGEST_FACTOR ** 2 * WATCHDOG_UNIT;

/** The manual, 8.2.1. */
export interface SlaveDiagnosis {
  /** The bits of `Diagnosis`. */
  readonly status: number;
  /** The master that has locked the slave. */
  readonly owner: number | undefined;
  readonly ident: number;
  readonly data: Uint8Array;
}

export interface SetPrm {
  readonly ident: number;
  readonly userData: Uint8Array;
}

interface Response {
  /** One of `ResponseFunction`. */
  readonly code: number;
  readonly data: Uint8Array;
}

/** A service has failed. The message is short, as the panel shows it under the slave's name; see `Station.named`. */
export class ServiceError extends BusError {}

export class Station {
  /** The last that was read. Reading ends the slave's call for it, so all who read share this. */
  diagnosis: SlaveDiagnosis | undefined;
  /** Whether this master has sent a lock, and no unlock since. */
  private isLocked = false;
  /** That of the next request, or `undefined` if it is to begin a new count. */
  private fcb: number | undefined;

  constructor(
    private readonly link: Link,
    readonly address: number,
  ) {}

  error(reason: BusError["reason"], cause: string, code?: number): BusError {
    return new BusError(reason, `slave ${this.address}: ${cause}`, code);
  }

  /** Runs a task, and puts the slave's name before the failure of a service. */
  *named<T>(task: Task<T>): Task<T> {
    try {
      return yield* task;
    } catch (error) {
      throw error instanceof ServiceError ? this.error(error.reason, error.message) : error;
    }
  }

  /** Another program may have used our address since the last request, so no answer that the slave holds is ours. */
  restartCount(): void {
    this.fcb = undefined;
  }

  /** A lock from our own address counts too, unless this master has sent it. */
  isForeign({ owner }: SlaveDiagnosis): boolean {
    return owner !== undefined && !(this.isLocked && owner === this.link.address);
  }

  *slaveDiag(): Task<SlaveDiagnosis> {
    const { data } = yield* this.call(Sap.Slave_Diag);
    if (data.length < STANDARD_DIAGNOSIS)
      throw new ServiceError(
        "nonsense",
        `Slave_Diag: the answer has ${plural(data.length, "byte")}, expected at least ${STANDARD_DIAGNOSIS}`,
      );
    const owner = byteAt(data, 3);
    return (this.diagnosis = {
      status: readBigEndian(data, 0, 2),
      owner: owner === NO_MASTER ? undefined : owner,
      ident: readBigEndian(data, 4, 2),
      data,
    });
  }

  *getCfg(): Task<Uint8Array> {
    return (yield* this.call(Sap.Get_Cfg)).data;
  }

  /** Any master may read the inputs of a slave that is in data exchange. */
  *rdInp(): Task<Uint8Array> {
    return (yield* this.call(Sap.Rd_Inp)).data;
  }

  /** A watchdog of 0 is off. Any other is rounded up to what two factors can say. */
  *lock(setPrm: SetPrm, watchdog: Micros): Task {
    this.isLocked = true;
    yield* this.setPrm(StationStatus.lock, setPrm, watchdog);
  }

  *unlock(setPrm: SetPrm): Task {
    yield* this.setPrm(StationStatus.unlock, setPrm, 0);
    this.isLocked = false;
  }

  *chkCfg(identifiers: Uint8Array): Task {
    yield* this.call(Sap.Chk_Cfg, identifiers);
  }

  *dataExchange(outputs: Uint8Array): Task<{ inputs: Uint8Array; diagnosisWaits: boolean }> {
    const { code, data } = yield* this.call(undefined, outputs);
    return { inputs: data, diagnosisWaits: code === ResponseFunction.dataHigh };
  }

  private *setPrm(stationStatus: number, { ident, userData }: SetPrm, watchdog: Micros): Task {
    const [factors, groups] = [watchdogFactors(watchdog), 0];
    const standard = new ByteWriter()
      .u8(stationStatus | (watchdog > 0 ? StationStatus.watchdog : 0), ...factors, MIN_TSDR)
      .u16(ident)
      .u8(groups);
    yield* this.call(Sap.Set_Prm, standard.bytes(userData).finish());
  }

  private *call(sap: number | undefined, data: Uint8Array = NO_DATA): Task<Response> {
    const response = yield* this.link.turn.run(this.transact(sap, data));
    const { code } = response;
    if (code === ResponseFunction.dataLow || code === ResponseFunction.dataHigh) return response;
    const cause =
      code === ResponseFunction.noService
        ? "the slave is not started, or another master has locked it"
        : `its answer has the function code ${hex(code, 1)}h`;
    throw new ServiceError("refused", `${serviceName(sap)} was refused: ${cause}`, code);
  }

  /** A retry has the same frame count bit, so the slave repeats its answer and carries nothing out twice. */
  private *transact(sap: number | undefined, data: Uint8Array): Task<Response> {
    const { link, address, fcb } = this;
    const count = fcb === undefined ? FrameControl.fcb : fcb | FrameControl.fcv;
    const saps = sap === undefined ? {} : { destinationSap: sap, sourceSap: MASTER_SAP };
    const request = { destination: address, control: count | RequestFunction.srdHigh, ...saps, data };
    const slot = link.serviceSlot(data.length);
    let [flaw, hasTimedOut]: [string | undefined, boolean] = [undefined, false];
    // Unless an answer comes, nobody knows whether the slave has counted this request.
    this.restartCount();
    for (let retries = 0; retries <= RETRIES; retries++) {
      const response = yield* link.request(
        request,
        slot,
        this.picker(sap, (found) => (flaw = found)),
      );
      hasTimedOut ||= response === undefined;
      if (response === undefined || response === "damaged") continue;
      // If the first answer was only late, a second is on its way. It must not pass for that to the next request.
      if (hasTimedOut) yield* link.answersStatus(address, slot);
      this.fcb = ~count & FrameControl.fcb;
      return response;
    }
    throw new ServiceError(flaw ? "nonsense" : "silent", `${serviceName(sap)}: ${flaw ?? "no answer"}`);
  }

  /** Finds the answer to one request among all that is heard. */
  private picker(
    sap: number | undefined,
    onFlaw: (flaw: string) => void,
  ): (heard: Finding) => Response | "damaged" | undefined {
    let isNoisy = false;
    return (heard) => {
      if (!heard.frame) {
        isNoisy = true;
        onFlaw("the answer is damaged");
        // Only a wrong checksum shows that the whole answer has passed, and the line is free for a retry.
        return heard.flaw === undefined ? undefined : "damaged";
      }
      const { frame } = heard;
      // The short acknowledgement has no checksum, so after noise it may be a byte of a broken frame.
      if (frame.kind === "acknowledgement")
        return isNoisy ? undefined : { code: ResponseFunction.dataLow, data: NO_DATA };
      if (
        frame.kind !== "telegram" ||
        frame.source !== this.address ||
        frame.destination !== this.link.address
      )
        return undefined;
      const code = frame.control & FrameControl.function;
      if (code !== ResponseFunction.ok && (frame.sourceSap === sap || frame.data.length === 0))
        return { code, data: frame.data };
      onFlaw(
        `the answer is that of ${code === ResponseFunction.ok ? "the FDL status" : serviceName(frame.sourceSap)}`,
      );
      return undefined;
    };
  }
}

function watchdogFactors(watchdog: Micros): [number, number] {
  const units = Math.max(1, Math.ceil(watchdog / WATCHDOG_UNIT));
  const second = Math.ceil(units / LARGEST_FACTOR);
  return [Math.ceil(units / second), second];
}
