import { at, UsageError } from "../../../base/errors.js";
import { hex } from "../../../base/hex.js";
import { expected } from "../../../base/parse.js";
import { parseSettings, setting, whole } from "../../../base/setting.js";
import { alternatives, readableText } from "../../../base/text.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { unlessRefused } from "../../../fieldbus/master/error.js";
import type { AssignOptions, Master, MasterContext, Passive } from "../../../fieldbus/master/master.js";
import { CONNECT_SETTINGS } from "../../../fieldbus/master/settings.js";
import { fromMilliseconds, type Micros } from "../../../time/clock.js";
import { all, type Task } from "../../../time/task.js";
import type { IoDeviceOptions, ProfinetConnectOptions, ProfinetMaster as MasterApi } from "./api.js";
import type { Description } from "../description/description.js";
import { formatPlace } from "../stack/application.js";
import {
  formatMac,
  isStationName,
  NAME_RULE,
  parseMac,
  parseSuite,
  type IpSuite,
} from "../wire/addresses.js";
import type { Mac } from "../wire/ethernet.js";
import type { EthernetWire } from "../wire/wire.js";
import { assign, type Visitor } from "./assign.js";
import { Addresses } from "./controller/addresses.js";
import { DcpClient, type Identified } from "./controller/dcp-client.js";
import { ControllerLink } from "./controller/link.js";
import { Session, type Services } from "./controller/session.js";
import { attempt } from "./controller/step.js";
import { connectEncoder, type ProfinetEncoder } from "./encoder/encoder.js";
import { recognise } from "./encoder/recognition.js";
import { openDevice, SUBMODULES, type RawDevice } from "./io-device.js";
import type { SurveyOptions } from "../../../fieldbus/master/survey.js";
import { harmlessStartUp, surveyDevice, type ProfinetSurvey } from "./survey.js";

/** In milliseconds: the send clock of 1 ms, times each reduction ratio. */
const CYCLES = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];
const USUAL_CYCLE = 16;
const IP = setting("address/prefix", "", parseSuite);
const ASSIGN_SETTINGS = {
  node: setting("address", "", parseAddress),
  serial: whole("", 0, Number.MAX_SAFE_INTEGER),
  ip: IP,
};

/** An IO controller. It runs encoders by their profiles, and any other device as bytes. */
export class ProfinetMaster
  implements Master<string, Description>, Passive<Pick<MasterApi, "assign" | "scan">>
{
  private readonly services: Services;
  /** These sessions may have something to undo. */
  private readonly sessions = new Set<Session>();
  private readonly connected = new Map<Mac, Session>();

  /** @param builtIn Gives the descriptions by which a device is recognised. */
  constructor(
    wire: EthernetWire,
    master: MasterContext,
    private readonly builtIn: () => readonly Description[],
  ) {
    const context = { ...master, link: new ControllerLink(wire, master.clock) };
    this.services = { context, dcp: new DcpClient(context), addresses: new Addresses(context) };
  }

  get dcp(): DcpClient {
    return this.services.dcp;
  }

  /** Only a device with an IP address can be asked for its serial number. */
  *scan(): Task<FoundDevice<string>[]> {
    const devices = (yield* this.dcp.identifyAll()).filter(({ isDevice }) => isDevice);
    const serials = yield* all(devices.map((device) => this.serialInPassing(device)));
    return devices.map((device, i) => {
      const isUnique = devices.every((other) => other === device || other.name !== device.name);
      return foundDevice(isUnique ? device : { ...device, name: "" }, serials[i] ?? null);
    });
  }

  *connect(
    address: number | string,
    options: ProfinetConnectOptions,
    given?: Description,
  ): Task<ProfinetEncoder> {
    const [cycle, ip] = [
      cycleOf(options.cycle),
      options.ip === undefined ? undefined : parseSuite(options.ip),
    ];
    return yield* this.begin(address, ip, (session, identity) => {
      const [own, described] = [session.found, given ?? session.found].map(idsOf);
      // A vendor may sell one device under several numbers, so the start-up is still tried.
      if (own !== described)
        this.services.context.log.warn("the device is not the one that is described", {
          device: own,
          described,
        });
      const description = given ?? recognise(session.found, this.builtIn());
      return connectEncoder(session, identity, description, options, cycle);
    });
  }

  /** A start-up loads what is stored, so the parameters that go with a position are read after it. */
  *survey(address: number | string, options: SurveyOptions<Description>): Task<ProfinetSurvey> {
    const { description, withPosition, ip } = options;
    const look = (): Task<ProfinetSurvey> =>
      this.begin(address, ip === undefined ? undefined : parseSuite(ip), (session, identity) =>
        this.ending(
          session,
          surveyDevice(session, identity, description ?? recognise(session.found, this.builtIn())),
        ),
      );
    const first = yield* look();
    const known = withPosition ? (description ?? recognise(first.found, this.builtIn())) : undefined;
    const startUp = known && harmlessStartUp(first, known);
    const encoder =
      startUp &&
      (yield* unlessRefused(
        this.connect(address, { ip, parameters: startUp.parameters }, startUp.description),
      ));
    if (!encoder) return first;
    let position;
    try {
      position = yield* encoder.position();
    } finally {
      yield* encoder.disconnect();
    }
    return { ...(yield* look()), position };
  }

  *open(address: string, options: IoDeviceOptions): Task<RawDevice> {
    const {
      submodules = [],
      cycle,
      ip,
    } = parseSettings(options, { ...CONNECT_SETTINGS, ip: IP, submodules: SUBMODULES });
    const [time, places] = [cycleOf(cycle), submodules.map(formatPlace)];
    const twice = places.find((place, i) => places.indexOf(place) < i);
    if (twice || places.length === 0)
      throw new UsageError(`submodules: ${twice ? `${twice} is listed twice` : "list at least one"}`);
    return yield* this.begin(address, ip, (session, identity) =>
      openDevice(session, identity, submodules, time),
    );
  }

  *assign(name: number | string, options: AssignOptions = {}): Task<FoundDevice<string>> {
    if (typeof name !== "string" || !isStationName(name)) throw expected(NAME_RULE, name);
    const { node, serial, ip } = parseSettings(options, ASSIGN_SETTINGS);
    const visitor: Visitor = {
      visit: (device, use) => this.visit(device, use),
      disconnected: (device) => this.disconnected(device),
    };
    const device = yield* assign(this.services, visitor, { name, ip, node, serial });
    return foundDevice(device, serial ?? (yield* this.serialInPassing(device)));
  }

  *close(): Task {
    yield* all([...this.sessions].map((session) => this.end(session)));
    this.connected.clear();
    this.services.context.link.detach();
  }

  /** A second connection to a device takes the place of the first. */
  private *begin<T>(
    address: unknown,
    ip: IpSuite | undefined,
    run: (session: Session, identity: FoundDevice<string>) => Task<T>,
  ): Task<T> {
    const wanted = parseAddress(address);
    const found = yield* typeof wanted === "string" ? this.dcp.identify(wanted) : this.dcp.get(wanted);
    const session = this.sessionWith(yield* this.disconnected(found));
    this.connected.set(found.mac, session);
    try {
      yield* session.requireNoOtherMaster();
      yield* session.reach(ip);
      yield* session.ensureName();
      return yield* run(session, foundDevice(session.found, yield* session.serial()));
    } catch (error) {
      yield* this.end(session);
      throw error;
    }
  }

  /** Ends our own connection to it, and gives the device as it is then. */
  private *disconnected(device: Identified): Task<Identified> {
    const earlier = this.connected.get(device.mac);
    if (!earlier) return device;
    yield* this.end(earlier);
    return yield* this.dcp.get(device.mac);
  }

  private *serialInPassing(device: Identified): Task<number | null> {
    if (device.ip.address === 0) return null;
    return (yield* attempt(this.visit(device, (session) => session.serialInPassing()))) ?? null;
  }

  private *visit<T>(device: Identified, use: (session: Session) => Task<T>): Task<T> {
    const session = this.sessionWith(device);
    return yield* this.ending(session, use(session));
  }

  private *ending<T>(session: Session, task: Task<T>): Task<T> {
    try {
      return yield* task;
    } finally {
      yield* this.end(session);
    }
  }

  private sessionWith(device: Identified): Session {
    const session = new Session(this.services, device);
    this.sessions.add(session);
    return session;
  }

  private *end(session: Session): Task {
    yield* session.close();
    this.sessions.delete(session);
    if (this.connected.get(session.found.mac) === session) this.connected.delete(session.found.mac);
  }
}

function foundDevice(device: Identified, serial: number | null): FoundDevice<string> {
  const { vendorId, deviceId: productCode, stationType, name, mac } = device;
  // A name that could not be given as an address is of no use as one.
  const address = isStationName(name) ? name : formatMac(mac);
  return {
    bus: "profinet",
    address,
    vendorId,
    productCode,
    serial,
    name: stationType ? readableText(stationType) : null,
  };
}

function parseAddress(address: unknown): Mac | string {
  if (typeof address === "string" && /^[\da-f]{2}([:-][\da-f]{2}){5}$/i.test(address))
    return parseMac(address);
  if (typeof address === "string" && isStationName(address)) return address;
  throw expected("a station name, or a MAC address such as 02:76:65:00:00:01", address);
}

function cycleOf(milliseconds = USUAL_CYCLE): Micros {
  return at("cycle", () => {
    if (!CYCLES.includes(milliseconds))
      throw expected(`${alternatives(CYCLES)} ms on PROFINET`, milliseconds);
    return fromMilliseconds(milliseconds);
  });
}

function idsOf({ vendorId, deviceId }: Pick<Description, "vendorId" | "deviceId">): string {
  return `vendor ${hex(vendorId, 4)}h, device ${hex(deviceId, 4)}h`;
}
