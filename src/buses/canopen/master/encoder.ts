import { UsageError } from "../../../base/errors.js";
import { expected } from "../../../base/parse.js";
import type { Value } from "../../../base/value.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { BusError, unlessRefused } from "../../../fieldbus/master/error.js";
import type { Passive } from "../../../fieldbus/master/master.js";
import { RemoteEncoder, type Reading } from "../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../fieldbus/master/speedometer.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import { Mutex } from "../../../time/mutex.js";
import { Aborted, sleep, type Task } from "../../../time/task.js";
import { formatAddress } from "../stack/dictionary/address.js";
import { isNumeric } from "../stack/dictionary/data-types.js";
import type { CanopenEncoder, EmergencyMessage, HeartbeatState, NmtCommandName, PdoOptions } from "./api.js";
import type { Diagnosis } from "./diagnosis.js";
import type { Link } from "./link.js";
import { LARGEST_POSITION, readMeasurement, type Measurement } from "./measurement.js";
import { nmtFrame, sendNmt } from "./nmt.js";
import { NodeMonitor } from "./node-monitor.js";
import { parseObject, type RemoteDictionary } from "./remote-dictionary.js";
import { RemotePdo } from "./remote-pdo.js";
import type { SyncProducer } from "./sync-producer.js";

/** Three more transfers in every cycle would not fit 4 ms at 250 kbit/s. An EMCY makes them due at once. */
const DIAGNOSIS_PERIOD = 100 * MILLISECOND;
/** Cycles that a late wake-up has put off are made up for, and those missed in a longer pause are skipped. */
const LONGEST_BACKLOG = 20 * MILLISECOND;

export interface EncoderParts {
  readonly link: Link;
  readonly sync: SyncProducer;
  readonly dictionary: RemoteDictionary;
  readonly diagnosis: Diagnosis;
  onDisconnect(): void;
}

/** An encoder of CiA 406. It is polled by SDO, so a connection changes nothing in it. */
export class RemoteNode extends RemoteEncoder<number> implements Passive<CanopenEncoder> {
  readonly monitor: NodeMonitor;
  private readonly pdoChanges = new Mutex();
  /** It is read when first needed, so that `read` and `write` serve a device of any profile. */
  private measurement: Measurement | undefined;
  private pdo: RemotePdo | undefined;
  private pollAt: Micros = -Infinity;
  private diagnosisAt: Micros = 0;
  private isConnected = true;

  constructor(
    identity: FoundDevice<number>,
    cycle: Micros,
    private readonly parts: EncoderParts,
  ) {
    super(identity, parts.link.context, cycle);
    this.monitor = new NodeMonitor(parts.link, parts.dictionary.sdo);
    this.monitor.onEmergency = (message) => {
      parts.diagnosis.hear(message);
      this.diagnosisAt = 0;
    };
    this.monitor.onBootUp = () => {
      parts.diagnosis.restart();
      this.measurement = undefined;
      this.diagnosisAt = 0;
    };
  }

  *read(name: string): Task<Value> {
    return yield* this.dictionary.read(parseObject(name));
  }

  /** A warning comes with no EMCY, so the device is asked. */
  override *errors(): Task<readonly string[]> {
    this.diagnosisAt = 0;
    return yield* super.errors();
  }

  *nmt(command: NmtCommandName): Task {
    yield* sendNmt(this.parts.link, nmtFrame(command, this.dictionary.sdo.nodeId));
  }

  *heartbeat(): Task<HeartbeatState> {
    this.checkConnected();
    return yield* this.monitor.nextHeartbeat();
  }

  emergencies(): EmergencyMessage[] {
    return this.monitor.takeEmergencies();
  }

  *startPdo(objects: readonly string[], options: PdoOptions = {}): Task {
    const pdo = new RemotePdo(this.parts.link, this.dictionary, this.cycle, objects, options);
    yield* this.pdoChanges.run(this.replacePdo(pdo));
  }

  *nextPdo(): Task<Value[]> {
    this.checkConnected();
    if (!this.pdo) throw new UsageError("no PDO is set up; call startPdo first");
    return yield* this.pdo.next();
  }

  *disconnect(): Task {
    if (!this.isConnected) return;
    this.isConnected = false;
    try {
      yield* this.pdoChanges.run(this.undoPdo());
    } catch (error) {
      if (error instanceof Aborted) yield* this.undoPdo();
      throw error;
    } finally {
      this.monitor.close();
      this.parts.onDisconnect();
    }
  }

  protected get scale(): Scale | undefined {
    return this.measurement?.scale;
  }

  protected *nextReading(): Task<Reading> {
    const { position: address } = yield* this.measure();
    const { pdo } = this;
    const place = pdo?.objects.indexOf(address) ?? -1;
    if (place < 0) yield* this.awaitPoll();
    // The position comes last, so that it is as fresh as the time that the sample gets.
    yield* this.diagnoseIfDue();
    const value =
      pdo && place >= 0 ? (yield* pdo.next())[place] : yield* this.dictionary.read(address, LARGEST_POSITION);
    if (!isNumeric(value) || !Number.isFinite(Number(value)))
      throw new BusError("nonsense", `node ${this.identity.address}: ${formatAddress(address)} is no number`);
    const overdue = this.monitor.isHeartbeatOverdue ? ["no heartbeat"] : [];
    return { position: Number(value), errors: [...this.parts.diagnosis.errors, ...overdue] };
  }

  /**
   * The C__582 stores 6003h as it is written (its manual, the table of objects in chapter 9). 1010h is never
   * written, as it would also store whatever else has been changed.
   */
  protected *presetTo(value: unknown): Task {
    if (!isNumeric(value) && typeof value !== "string") throw expected("a position", value);
    yield* this.dictionary.write((yield* this.measure()).preset, value);
    if (!this.dictionary.description)
      this.context.log.info(
        "some encoders keep a preset only after `write 1010:1 save`, which stores every parameter",
      );
  }

  protected *acknowledgeErrors(): Task {
    yield* this.measure();
    yield* this.parts.diagnosis.acknowledge();
    this.diagnosisAt = 0;
  }

  protected *writeParameter(name: string, value: Value): Task<Value> {
    const address = parseObject(name);
    try {
      yield* this.dictionary.write(address, value);
    } finally {
      this.measurement = undefined;
    }
    if (this.monitor.dependsOn(address)) yield* this.monitor.configure();
    // A firmware image is not read back, and a write-only entry cannot be.
    if (this.dictionary.declaredType(address)?.kind === "bytes") return value;
    return (yield* unlessRefused(this.dictionary.read(address))) ?? value;
  }

  private get dictionary(): RemoteDictionary {
    this.checkConnected();
    return this.parts.dictionary;
  }

  private checkConnected(): void {
    if (!this.isConnected) throw new UsageError(`node ${this.identity.address} was disconnected`);
  }

  private *measure(): Task<Measurement> {
    const { dictionary } = this;
    if (this.measurement) return this.measurement;
    yield* this.monitor.configure();
    return (this.measurement = yield* readMeasurement(dictionary));
  }

  /** The polls lie on a grid, so that lateness does not add up. */
  private *awaitPoll(): Task {
    const { clock } = this.context;
    const [now, next] = [clock.now(), this.pollAt + this.cycle];
    this.pollAt = now - next > (clock.mayPause ? LONGEST_BACKLOG : 0) ? now : next;
    // It always waits for the clock, or a loop over a device in this process would hold up every timer.
    yield* sleep(clock, Math.max(this.pollAt - now, 0));
  }

  private *diagnoseIfDue(): Task {
    const now = this.context.clock.now();
    if (now < this.diagnosisAt) return;
    this.diagnosisAt = now + DIAGNOSIS_PERIOD;
    yield* this.parts.diagnosis.refresh();
  }

  private *replacePdo(pdo: RemotePdo): Task {
    this.checkConnected();
    yield* this.undoPdo();
    this.pdo = pdo;
    try {
      yield* pdo.start(this.monitor, this.parts.sync);
    } catch (error) {
      try {
        yield* this.undoPdo();
      } catch (failure) {
        // The first failure says most. What cannot be undone now is tried again at the disconnection.
        if (!(failure instanceof BusError)) throw failure;
      }
      throw error;
    }
  }

  private *undoPdo(): Task {
    if (this.pdo) yield* this.pdo.undo();
    this.pdo = undefined;
  }
}
