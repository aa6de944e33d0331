import { at, UsageError } from "../../../../base/errors.js";
import { expected, parseText } from "../../../../base/parse.js";
import { alternatives } from "../../../../base/text.js";
import type { Value } from "../../../../base/value.js";
import type { FoundDevice } from "../../../../fieldbus/master/api.js";
import { parseOutput } from "../../../../fieldbus/master/output-word.js";
import { RemoteEncoder, type Reading } from "../../../../fieldbus/master/remote-encoder.js";
import { parseParameters } from "../../../../fieldbus/master/settings.js";
import type { Scale } from "../../../../fieldbus/master/speedometer.js";
import type { Micros } from "../../../../time/clock.js";
import { uninterrupted, type Task } from "../../../../time/task.js";
import type { ProfinetConnectOptions } from "../api.js";
import type { Description } from "../../description/description.js";
import { diagnosisInWords } from "../../description/diagnosis.js";
import { toPnuName } from "../../description/pnu-message.js";
import { decodeRecord, type Values } from "../../description/record.js";
import type { IoConnection } from "../controller/io-connection.js";
import { asBytes } from "../controller/records.js";
import type { Session } from "../controller/session.js";
import { EncoderProfile } from "./encoder-profile.js";
import { ManualOutputs, outputWordsOf } from "./manual-outputs.js";
import { readStatus } from "./operating-status.js";
import { choosePlugging, type Plugging } from "./plugging.js";
import { PnuClient } from "./pnu-client.js";
import { isRestart, readField, readPnu, writeField, writePnu } from "./pnu-values.js";
import type { Profile } from "./profile.js";
import {
  fieldsByName,
  parseField,
  checkParameters,
  startUpRecords,
  type PlacedField,
} from "./start-up-records.js";
import { TrProfile } from "./tr-profile.js";

interface Running {
  readonly connection: IoConnection;
  readonly profile: Profile;
  readonly manual: ManualOutputs;
}

export function* connectEncoder(
  session: Session,
  identity: FoundDevice<string>,
  description: Description | undefined,
  options: ProfinetConnectOptions,
  cycle: Micros,
): Task<ProfinetEncoder> {
  const plugging = yield* choosePlugging(session, description, options);
  const changes = at("parameters", () =>
    checkParameters(plugging, parseParameters(options.parameters ?? {})),
  );
  const encoder = new ProfinetEncoder(identity, session, cycle, description, plugging, changes);
  // What the user has asked of the start-up must hold for a read too.
  if (options.parameters || options.telegram !== undefined || options.module) yield* encoder.position();
  return encoder;
}

/** An encoder on PROFINET. A start-up changes the device, so cyclic data begin only when something needs them. */
export class ProfinetEncoder extends RemoteEncoder<string> {
  private running: Running | undefined;

  /** @param changes The parameters that the next start-up changes. */
  constructor(
    identity: FoundDevice<string>,
    private readonly session: Session,
    cycle: Micros,
    private readonly description: Description | undefined,
    private plugging: Plugging,
    private changes: Values<string>,
  ) {
    super(identity, session.context, cycle);
  }

  read(name: string): Task<Value> {
    return this.inTurn(this.readParameter(name));
  }

  disconnect(): Task {
    return this.session.close();
  }

  protected get scale(): Scale | undefined {
    return this.running?.profile.scale;
  }

  protected *nextReading(): Task<Reading> {
    this.session.requireOpen();
    const { connection, profile } = this.running ?? (yield* this.inTurn(this.started()));
    yield* connection.nextInputs();
    const diagnoses = (yield* connection.diagnose()).map((each) => diagnosisInWords(each, this.description));
    return profile.reading(connection.data, diagnoses);
  }

  protected presetTo(value: unknown): Task {
    return this.inTurn(this.handshake((profile) => profile.preset(value)));
  }

  protected acknowledgeErrors(): Task {
    return this.inTurn(this.handshake((profile) => profile.acknowledge()));
  }

  protected writeParameter(name: string, value: Value): Task<Value> {
    return this.inTurn(this.writeAndRefresh(name, value));
  }

  protected override sendOutput(name: string, value: unknown): Task {
    return this.inTurn(this.sendByHand(name, value));
  }

  private *inTurn<T>(task: Task<T>): Task<T> {
    this.session.requireOpen();
    this.running?.connection.requireAlive();
    return yield* this.session.work.run(task);
  }

  private *handshake(run: (profile: Profile) => Task): Task {
    const { profile, manual } = yield* this.started();
    if (yield* manual.takeBack()) yield* profile.refresh();
    yield* run(profile);
    yield* profile.refresh();
  }

  private *sendByHand(name: string, value: unknown): Task {
    const { word, bits } = parseOutput(outputWordsOf(this.plugging.submodules), name, value);
    yield* (yield* this.started()).manual.send(word, bits);
  }

  private *started(): Task<Running> {
    if (this.running) return this.running;
    const { session, plugging, cycle } = this;
    const { accessPoint, submodules } = plugging;
    const records = yield* startUpRecords(session, plugging, this.changes);
    const connection = yield* session.start({ submodules: [...accessPoint, ...submodules], records, cycle });
    [this.plugging, this.changes] = [{ ...plugging, isAsFound: true }, {}];
    try {
      const [access, telegram] = plugging.profile === "encoder" ? submodules : [];
      const profile =
        access && telegram
          ? new EncoderProfile(
              session,
              connection,
              new PnuClient(session, connection.records, access),
              telegram,
            )
          : new TrProfile(session, connection, submodules);
      yield* profile.refresh();
      return (this.running = { connection, profile, manual: new ManualOutputs(connection) });
    } catch (error) {
      yield* session.release(connection);
      throw error;
    }
  }

  private *readParameter(given: string): Task<Value> {
    const name = parseText(given).toLowerCase();
    const pnu = toPnuName(name);
    if (pnu) return yield* this.withPnus((pnus) => readPnu(pnus, pnu));
    if (name === "offset" && this.hasPnus) {
      const status = yield* this.withPnus(readStatus);
      if (!status) throw this.session.step("read of the offset").error("refused", "it has no PNU 65001");
      return status.offset;
    }
    const placed = this.fieldNamed(name, ["offset"]);
    const value = this.hasPnus ? yield* this.withPnus((pnus) => readField(pnus, placed)) : undefined;
    return value ?? (yield* this.fromRecord(placed));
  }

  private *writeAndRefresh(given: string, input: Value): Task<Value> {
    const name = parseText(given).toLowerCase();
    const pnu = toPnuName(name);
    if (this.running) yield* this.running.manual.takeBack();
    const taken = yield* pnu
      ? this.withPnus((pnus) => writePnu(pnus, pnu, input))
      : this.writeNamed(name, input);
    if (this.running && !(pnu && isRestart(pnu, taken))) yield* this.running.profile.refresh();
    return taken;
  }

  /** A field that no PNU holds can be changed only by a start-up. */
  private *writeNamed(name: string, input: Value): Task<Value> {
    const placed = this.fieldNamed(name, []);
    const value = at(name, () => parseField(placed.field, input));
    const taken = this.hasPnus
      ? yield* this.withPnus((pnus) => uninterrupted(writeField(pnus, placed, value)))
      : undefined;
    if (taken !== undefined) return taken;
    const earlier = this.running?.connection;
    this.running = undefined;
    if (earlier) yield* this.session.release(earlier);
    this.changes = { [placed.key]: value };
    try {
      yield* this.started();
    } finally {
      this.changes = {};
    }
    return yield* this.fromRecord(placed);
  }

  private *fromRecord({ key, layout, submodule }: PlacedField): Task<number> {
    const data = yield* this.session.implicit.read(submodule, layout.index, asBytes);
    if (data.length !== layout.size)
      throw this.session
        .step(`read of ${layout.name}`)
        .error("nonsense", `it has ${data.length} bytes, expected ${layout.size}`);
    return decodeRecord(layout, data)[key] ?? 0;
  }

  private fieldNamed(name: string, others: readonly string[]): PlacedField {
    const fields = fieldsByName(this.plugging);
    const found = fields.get(name);
    if (found) return found;
    const pnus = this.hasPnus ? ["a PNU such as 65000 or 65001:8", ...others] : [];
    throw expected(alternatives([...pnus, ...fields.keys()]), name);
  }

  private get hasPnus(): boolean {
    return this.plugging.profile === "encoder";
  }

  /** On the cyclic connection if there is one, and else by device access. Only a device without that is started for it. */
  private *withPnus<T>(use: (pnus: PnuClient) => Task<T>): Task<T> {
    const { session, plugging } = this;
    const [access] = plugging.submodules;
    if (!this.hasPnus || !access)
      throw new UsageError("TR's profile has no PNUs; name a parameter, or choose the encoder profile");
    const result =
      this.running || !plugging.isAsFound
        ? undefined
        : yield* session.access((records) => use(new PnuClient(session, records, access)));
    if (result) return result.value;
    const { connection } = yield* this.started();
    return yield* use(new PnuClient(session, connection.records, access));
  }
}
