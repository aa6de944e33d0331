import { expected } from "../../../base/parse.js";
import type { ConnectOptions, FoundDevice } from "../../../fieldbus/master/api.js";
import type { AssignOptions, Master, MasterContext, Passive } from "../../../fieldbus/master/master.js";
import { fromMilliseconds } from "../../../time/clock.js";
import { Mutex } from "../../../time/mutex.js";
import { all, type Task } from "../../../time/task.js";
import type { DeviceDescription } from "../description/device.js";
import { isLinear } from "../description/profile.js";
import type { CanopenMaster, NmtCommandName } from "./api.js";
import { Assignment } from "./assign.js";
import { Diagnosis } from "./diagnosis.js";
import { RemoteNode } from "./encoder.js";
import { Link, type RatedWire } from "./link.js";
import { ALL_NODES, nmtFrame, parseNodeId, sendNmt } from "./nmt.js";
import { checkNoOtherMaster } from "./other-masters.js";
import { RemoteDictionary } from "./remote-dictionary.js";
import { identify, scan } from "./scan.js";
import { SdoClients } from "./sdo-client.js";
import { SyncProducer } from "./sync-producer.js";
import type { SurveyOptions } from "../../../fieldbus/master/survey.js";
import { surveyNode, type CanopenSurvey } from "./survey.js";

const DEFAULT_CYCLE_MS = 10;
const DEVICE_TYPE = 0x1000_00;

/** The CANopen master. It has no node-ID, and sends nothing unless it is asked to. */
export class NmtMaster implements Master<number, DeviceDescription>, Passive<Omit<CanopenMaster, "connect">> {
  readonly link: Link;
  readonly sdo: SdoClients;
  private readonly sync: SyncProducer;
  /** LSS has one channel for the whole bus. */
  private readonly lssChannel = new Mutex();
  private readonly nodes = new Set<RemoteNode>();
  private hasListened = false;

  constructor(
    wire: RatedWire,
    private readonly context: MasterContext,
    private readonly builtIn: () => readonly DeviceDescription[],
  ) {
    this.link = new Link(wire, context);
    this.sdo = new SdoClients(this.link);
    this.sync = new SyncProducer(this.link);
  }

  scan(): Task<FoundDevice<number>[]> {
    return scan(this.link, this.sdo, this.listenFirst());
  }

  connect(
    address: number | string,
    options: ConnectOptions,
    description?: DeviceDescription,
  ): Task<RemoteNode> {
    return this.link.holding(this.connectTo(address, options, description));
  }

  survey(address: number | string, options: SurveyOptions<DeviceDescription>): Task<CanopenSurvey> {
    return this.link.holding(this.surveyAt(address, options));
  }

  *nmt(command: NmtCommandName, node: number | "all"): Task {
    const frame = nmtFrame(command, node === "all" ? ALL_NODES : parseNodeId(node));
    yield* this.listenFirst();
    yield* sendNmt(this.link, frame);
  }

  *assign(nodeId: number | string, device: AssignOptions = {}): Task<FoundDevice<number>> {
    if (typeof device !== "object" || device === null) throw expected("{ node } or { serial }", device);
    const assignment = new Assignment(this.link, this.sdo, nodeId, device);
    return yield* this.lssChannel.run(this.link.holding(assignment.run(this.scan(), this.builtIn)));
  }

  *close(): Task {
    this.hasListened = false;
    yield* all([...this.nodes].map((node) => node.disconnect()));
  }

  private *connectTo(
    address: number | string,
    { cycle = DEFAULT_CYCLE_MS }: ConnectOptions,
    given: DeviceDescription | undefined,
  ): Task<RemoteNode> {
    const { link, sync, builtIn } = this;
    const sdo = this.sdo.of(parseNodeId(address));
    yield* this.listenFirst();
    const deviceType = yield* sdo.unsigned(DEVICE_TYPE);
    const identity = yield* identify(sdo);
    const ofVendor = given ? [given] : builtIn().filter(({ vendorId }) => vendorId === identity.vendorId);
    const description = given ?? ofVendor.find(({ productCode }) => productCode === identity.productCode);
    // To be safe, a vendor's other products are taken to acknowledge errors in the same way.
    const acknowledgedByReading = ofVendor.some((each) => each.acknowledgedByReading);
    const node: RemoteNode = new RemoteNode(identity, fromMilliseconds(cycle), {
      link,
      sync,
      dictionary: new RemoteDictionary(sdo, deviceType, description, builtIn),
      diagnosis: new Diagnosis(sdo, description, acknowledgedByReading),
      onDisconnect: () => void this.nodes.delete(node),
    });
    this.nodes.add(node);
    try {
      yield* node.monitor.configure();
    } catch (error) {
      yield* node.disconnect();
      throw error;
    }
    return node;
  }

  private *surveyAt(
    address: number | string,
    { description: given, withPosition }: SurveyOptions<DeviceDescription>,
  ): Task<CanopenSurvey> {
    const { builtIn } = this;
    const sdo = this.sdo.of(parseNodeId(address));
    yield* this.listenFirst();
    const [deviceType, { vendorId, productCode }] = [yield* sdo.unsigned(DEVICE_TYPE), yield* identify(sdo)];
    const description =
      given ?? builtIn().find((each) => each.vendorId === vendorId && each.productCode === productCode);
    // A rod and a rotary encoder give some indices other types, so the models of the same kind come first.
    const isAlike = (each: DeviceDescription): number =>
      Number(isLinear(each.deviceType) === isLinear(deviceType));
    const standard = builtIn()
      .toSorted((a, b) => isAlike(b) - isAlike(a))
      .flatMap(({ objects }) => objects);
    return yield* surveyNode(
      new RemoteDictionary(sdo, deviceType, description, builtIn),
      standard,
      withPosition,
    );
  }

  private *listenFirst(): Task {
    if (this.context.listensFirst && !this.hasListened) yield* checkNoOtherMaster(this.link);
    this.hasListened = true;
  }
}
