/** A DP master of class 1 that is alone on its segment, and so passes no token. */
import { at } from "../../../base/errors.js";
import { parseInteger } from "../../../base/parse.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { BusError, isRefusal } from "../../../fieldbus/master/error.js";
import type { Master, MasterContext } from "../../../fieldbus/master/master.js";
import { parseParameters } from "../../../fieldbus/master/settings.js";
import { fromMilliseconds, type Micros } from "../../../time/clock.js";
import { Mutex } from "../../../time/mutex.js";
import { all, type Task } from "../../../time/task.js";
import type { SlaveDescription } from "../description/declaration.js";
import { readEncoderDiagnosis } from "../description/profile.js";
import { HIGHEST_ADDRESS } from "../stack/protocol.js";
import type { ProfibusConnectOptions } from "./api.js";
import { BusAccess } from "./bus-access.js";
import { configurationsFor, type Configuration } from "./configuration.js";
import { Connection } from "./connection.js";
import { DpEncoder } from "./encoder.js";
import { Link, type MasterWire } from "./link.js";
import { liveList } from "./live-list.js";
import { lockedByAnother } from "./start-up.js";
import { Station, type SlaveDiagnosis } from "./station.js";
import type { SurveyOptions } from "../../../fieldbus/master/survey.js";
import { surveySlave, type DpSurvey } from "./survey.js";

/** One exchange with a rod of two magnets takes 18 ms at 19.2 kbit/s. */
const DEFAULT_CYCLE_MS = 20;

export class DpMaster implements Master<number, SlaveDescription> {
  private readonly link: Link;
  private readonly access: BusAccess;
  private readonly stations = new Map<number, Station>();
  private readonly connections = new Map<number, Connection>();
  /** Two start-ups of one slave must not mix, and `close` must not miss one that is under way. */
  private readonly connecting = new Mutex();

  /** @param known Gives the descriptions of the models that are recognised by their ident number. */
  constructor(
    wire: MasterWire,
    private readonly context: MasterContext,
    private readonly known: () => readonly SlaveDescription[],
  ) {
    this.link = new Link(wire, context);
    this.access = new BusAccess(this.link, context, wire.isEmbedded ?? false);
  }

  *scan(): Task<FoundDevice<number>[]> {
    const { link, access, context } = this;
    yield* access.gain();
    const found = [];
    for (const address of yield* liveList(link, context.clock, () => access.checkAlone())) {
      const station = this.stationAt(address);
      let diagnosis;
      try {
        diagnosis = yield* station.named(station.slaveDiag());
      } catch (error) {
        if (!(error instanceof BusError)) throw error;
        context.log.warn(error.message);
      }
      found.push(this.identityOf(address, diagnosis));
    }
    return found;
  }

  connect(
    address: number | string,
    options: ProfibusConnectOptions,
    description?: SlaveDescription,
  ): Task<DpEncoder> {
    return this.connecting.run(this.start(address, options, description));
  }

  /** Other parameters could cost a slave its preset, so it is started only with those that are given, or that it shows. */
  *survey(given: number | string, options: SurveyOptions<SlaveDescription>): Task<DpSurvey> {
    const { description, withPosition, parameters } = options;
    const address = at("address", () => parseInteger(given, 0, HIGHEST_ADDRESS));
    const station = yield* this.reach(address, true);
    const { owner, ident, data } = yield* station.named(station.slaveDiag());
    const showsItsOwn = withPosition && readEncoderDiagnosis(data)?.range !== undefined;
    // Get_Cfg tells how many modules it had.
    const fitting = description?.ident === ident ? { ...description, slots: undefined } : undefined;
    const encoder =
      owner === undefined && (parameters || showsItsOwn)
        ? yield* this.connect(address, { parameters }, fitting)
        : undefined;
    try {
      return yield* station.named(surveySlave(station, withPosition));
    } finally {
      if (encoder) yield* encoder.disconnect();
    }
  }

  /** For the panel, whose buttons send single services. Only a diagnosis may come between a connection's requests. */
  *reach(address: number, onlyReads: boolean): Task<Station> {
    if (!onlyReads && this.connections.get(address)?.isOpen)
      throw new BusError("busy", `the program is connected to slave ${address}; let it disconnect first`);
    yield* this.access.gain(address);
    return this.stationAt(address);
  }

  close(): Task {
    return this.connecting.run(this.closeAll());
  }

  private *start(
    given: number | string,
    options: ProfibusConnectOptions,
    described?: SlaveDescription,
  ): Task<DpEncoder> {
    const address = at("address", () => parseInteger(given, 0, HIGHEST_ADDRESS));
    const parameters = at("parameters", () => parseParameters(options.parameters ?? {}));
    const cycle = fromMilliseconds(options.cycle ?? DEFAULT_CYCLE_MS);
    yield* this.access.gain(address);
    const former = this.connections.get(address);
    if (former) yield* former.close();
    const station = this.stationAt(address);
    const diagnosis = yield* station.named(station.slaveDiag());
    if (station.isForeign(diagnosis)) throw lockedByAnother(station, diagnosis);
    const description = described ?? this.recognise(diagnosis.ident);
    const [best, fallback] = yield* station.named(
      configurationsFor(station, diagnosis, description, Object.keys(parameters)),
    );
    const open = (configuration: Configuration): Task<Connection> =>
      station.named(this.open(station, configuration, cycle));
    let connection;
    try {
      connection = yield* open(best.keeping(diagnosis).with(parameters));
    } catch (error) {
      if (!isRefusal(error) || !fallback || Object.keys(parameters).length > 0) throw error;
      this.context.log.warn("class 2 was refused, and class 1 may leave out a stored preset", {
        cause: error.message,
      });
      connection = yield* open(fallback.keeping(diagnosis));
    }
    return new DpEncoder(
      this.identityOf(address, station.diagnosis, description),
      connection,
      this.context,
      cycle,
    );
  }

  private *open(station: Station, configuration: Configuration, cycle: Micros): Task<Connection> {
    const connection = new Connection(station, configuration, this.context, cycle);
    this.connections.set(station.address, connection);
    yield* connection.open();
    return connection;
  }

  private *closeAll(): Task {
    yield* all([...this.connections.values()].map((connection) => connection.close()));
  }

  private stationAt(address: number): Station {
    const station = this.stations.get(address) ?? new Station(this.link, address);
    this.stations.set(address, station);
    station.restartCount();
    return station;
  }

  private recognise(ident: number): SlaveDescription | undefined {
    const description = this.known().find((each) => each.ident === ident);
    // The ident number does not tell how many magnets a rod has.
    return description && { ...description, slots: undefined };
  }

  /** DP has no number for a vendor. The serial number is in the diagnosis of class 2, which most slaves give only once started. */
  private identityOf(
    address: number,
    diagnosis: SlaveDiagnosis | undefined,
    description = diagnosis && this.recognise(diagnosis.ident),
  ): FoundDevice<number> {
    return {
      bus: "profibus",
      address,
      vendorId: null,
      productCode: diagnosis?.ident ?? null,
      serial: (diagnosis && readEncoderDiagnosis(diagnosis.data)?.serial) ?? null,
      name: description?.modelName ?? null,
    };
  }
}
