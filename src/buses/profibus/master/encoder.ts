import { writeBigEndian } from "../../../base/bytes.js";
import { parseChoice } from "../../../base/parse.js";
import type { Value } from "../../../base/value.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import type { MasterContext } from "../../../fieldbus/master/master.js";
import { parseOutput } from "../../../fieldbus/master/output-word.js";
import { RemoteEncoder, type Reading } from "../../../fieldbus/master/remote-encoder.js";
import type { Scale } from "../../../fieldbus/master/speedometer.js";
import { MILLISECOND, type Micros } from "../../../time/clock.js";
import type { Task } from "../../../time/task.js";
import { OperatingStatus } from "../description/profile.js";
import { Diagnosis } from "../stack/protocol.js";
import { MIN_TSDR } from "../wire/turnaround.js";
import type { Connection } from "./connection.js";
import { preset } from "./preset.js";

const NANOMETRES_PER_MILLIMETRE = 1e6;

/** An encoder of the PNO's profile, in data exchange with our master. */
export class DpEncoder extends RemoteEncoder<number> {
  constructor(
    identity: FoundDevice<number>,
    private readonly connection: Connection,
    context: MasterContext,
    cycle: Micros,
  ) {
    super(identity, context, cycle);
  }

  *positions(): Task<readonly number[]> {
    return (yield* this.connection.nextCycle()).positions;
  }

  read(name: string): Task<Value> {
    return this.connection.run(this.readValue(name));
  }

  disconnect(): Task {
    return this.connection.close();
  }

  /** It comes from the diagnosis: the manual, 8.2.2.4 and 8.2.2.15. Inputs that are not valid have no speed. */
  protected get scale(): Scale | undefined {
    const { diagnosis, configuration, station } = this.connection;
    if (!diagnosis?.resolution || diagnosis.kind === "other") return undefined;
    if ((station.diagnosis?.status ?? 0) & Diagnosis.Stat_Diag) return undefined;
    const { kind, resolution, revolutions, operatingStatus } = diagnosis;
    const inputRange = 2 ** (8 * configuration.width);
    if (kind === "linear")
      return { unit: "millimetre", stepsPerUnit: NANOMETRES_PER_MILLIMETRE / resolution, range: inputRange };
    const [stepsPerUnit, range] =
      operatingStatus & OperatingStatus.scaling
        ? [configuration.units ?? resolution, configuration.get("range")]
        : [resolution, resolution * revolutions];
    return stepsPerUnit
      ? { unit: "revolution", stepsPerUnit, range: Math.min(range || inputRange, inputRange) }
      : undefined;
  }

  protected *nextReading(): Task<Reading> {
    const { positions, errors } = yield* this.connection.nextCycle();
    return { position: positions[0] ?? 0, errors };
  }

  protected presetTo(value: unknown): Task {
    return this.connection.run(preset(this.connection, value, this.context));
  }

  /** The profile has no acknowledgement: an alarm ends with its cause, and reading the diagnosis is all that is asked. */
  protected *acknowledgeErrors(): Task {
    yield* this.connection.run(this.connection.station.slaveDiag());
  }

  protected writeParameter(name: string, value: Value): Task<Value> {
    return this.connection.run(this.restartWith(name, value));
  }

  protected override sendOutput(name: string, value: unknown): Task {
    return this.connection.run(this.sendByHand(name, value));
  }

  private *sendByHand(name: string, value: unknown): Task {
    const { connection } = this;
    const [{ outputs }, size] = [connection, connection.configuration.width];
    const words = Array.from({ length: outputs.length / size }, (_, i) => ({
      name: i === 0 ? "preset" : `preset${i + 1}`,
      size,
      offset: i * size,
    }));
    const { word, bits } = parseOutput(words, name, value);
    writeBigEndian(outputs, word.offset, size, bits);
    connection.manualOutputs = outputs;
    yield* connection.exchange();
  }

  private *restartWith(name: string, value: Value): Task<Value> {
    const { connection } = this;
    yield* connection.restart(connection.configuration.with({ [name]: value }));
    this.context.log.info("a parameter lasts only as long as the connection", {
      cause: "on PROFIBUS-DP the master sends all of them at each start-up; see --parameters",
    });
    return yield* this.readValue(name);
  }

  /** DP-V0 cannot read a parameter back, so those are the values that the slave has accepted. */
  private *readValue(name: string): Task<Value> {
    const { connection } = this;
    const { configuration, station } = connection;
    const own: Readonly<Record<string, Value>> = {
      watchdog: connection.watchdog / MILLISECOND,
      "min-tsdr": MIN_TSDR,
      groups: 0,
      outputs: connection.outputs,
    };
    const key = parseChoice(name, [
      ...configuration.parameters.keys(),
      ...Object.keys(own),
      "offset",
      "modules",
      "inputs",
      "diagnosis",
    ]);
    const known = configuration.get(key) ?? own[key];
    if (known !== undefined) return known;
    if (key === "modules") return yield* station.getCfg();
    if (key === "inputs") return (yield* connection.exchange()).inputs;
    const { data } = yield* station.slaveDiag();
    const value = key === "offset" ? connection.diagnosis?.offset : data.slice();
    if (value === undefined)
      throw station.error("refused", "its diagnosis has no offset, which needs class 2");
    return value;
  }
}
