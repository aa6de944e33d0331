import type { Log } from "../../../base/log.js";
import type { Eeprom } from "../../../storage/eeprom.js";
import type { Clock } from "../../../time/clock.js";
import type { Delay } from "../../../time/delay.js";
import { controllerEventsOf } from "../wire/error-frame.js";
import type { Frame } from "../wire/frame.js";
import { formatFrame } from "../wire/notation.js";
import type { Capabilities } from "./capabilities.js";
import { ControllerErrors } from "./controller-errors.js";
import type { ObjectDeclaration } from "./dictionary/declaration.js";
import { Dictionary } from "./dictionary/dictionary.js";
import { Emergency } from "./emergency.js";
import { Guarding } from "./guarding.js";
import { HeartbeatConsumers, HeartbeatProducer } from "./heartbeat.js";
import type { Identity } from "./identity.js";
import { Inbox } from "./inbox.js";
import type { Link, Traffic } from "./link.js";
import { LayerSettings, type DeliveredSettings } from "./lss/layer-settings.js";
import { LssSlave } from "./lss/slave.js";
import { Memory } from "./memory.js";
import { Parameters } from "./parameters.js";
import { Reception } from "./pdo/reception.js";
import { Rpdo } from "./pdo/rpdo.js";
import { Tpdo } from "./pdo/tpdo.js";
import { CAN_ID_MASK, CobId, NmtCommand, UNCONFIGURED, type NmtState } from "./protocol.js";
import { SdoServer } from "./sdo/server.js";
import type { NodeContext, ResetScope, Service } from "./service.js";
import { SyncConsumer } from "./sync.js";

export interface NodeEnvironment {
  readonly clock: Clock;
  readonly link: Link;
  readonly eeprom: Eeprom;
  readonly log: Log;
  readonly bootDelay: Delay;
}

const NMT_STATES = new Map<number | undefined, NmtState>([
  [NmtCommand.start, "operational"],
  [NmtCommand.stop, "stopped"],
  [NmtCommand["pre-operational"], "pre-operational"],
]);
const NMT_RESETS = new Map<number | undefined, ResetScope>([
  [NmtCommand["reset-node"], "node"],
  [NmtCommand["reset-communication"], "communication"],
]);

/** A CANopen slave: the NMT state machine, and the services that it starts and stops. It knows no encoder. */
export class CanopenNode implements NodeContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly dictionary = new Dictionary();
  readonly reception = new Reception();
  readonly inbox: Inbox;
  readonly memory: Memory;
  readonly layer: LayerSettings;
  readonly parameters: Parameters;
  readonly emergency: Emergency;
  readonly controller: ControllerErrors;
  readonly lss: LssSlave;
  readonly tpdos: readonly Tpdo[];

  nodeId: number;
  state: NmtState = "off";
  /** The node-ID is added to it. With `undefined` there is no boot-up frame. */
  bootUpBase: number | undefined = CobId.errorControl;
  startsByItself = false;
  /** While a boot loader runs in its place, there are no PDOs and no objects above 1FFFh. */
  applicationRunning = true;

  private readonly link: Link;
  private readonly bootDelay: Delay;
  private readonly services: Service[];

  constructor(
    { clock, link, eeprom, log, bootDelay }: NodeEnvironment,
    readonly capabilities: Capabilities,
    readonly identity: Identity,
    delivered: DeliveredSettings,
  ) {
    this.clock = clock;
    this.log = log;
    this.link = link;
    this.bootDelay = bootDelay;
    this.nodeId = delivered.nodeId;
    this.inbox = new Inbox(link);
    this.memory = new Memory(eeprom, this.inbox);
    this.layer = new LayerSettings(delivered, capabilities.lss.enabled, eeprom.store, log);
    this.parameters = new Parameters(this, this.memory, capabilities.storage, () => this.layer.changes());
    this.emergency = new Emergency(this, capabilities.errors);
    this.controller = new ControllerErrors(this.emergency, capabilities.errors);
    const address = [identity.vendorId, identity.productCode, identity.revision, identity.serial] as const;
    this.lss = new LssSlave(this, this.layer, this.memory, address, capabilities.lss);
    this.tpdos = capabilities.pdo.transmit.map((layout) => new Tpdo(this, layout, capabilities.pdo));
    const rpdos = capabilities.pdo.receive.map(
      (layout) => new Rpdo(this, this.parameters, this.emergency, layout),
    );
    const heartbeat = new HeartbeatProducer(this);
    this.services = [
      this.parameters,
      this.emergency,
      this.controller,
      this.lss,
      heartbeat,
      new HeartbeatConsumers(this, this.emergency, capabilities.heartbeat),
      new Guarding(this, this.emergency, heartbeat),
      new SdoServer(this, this.parameters, capabilities.sdo),
      new SyncConsumer(this, this.emergency, capabilities.pdo.syncCounter, (counter) => {
        for (const tpdo of this.tpdos) tpdo.sync(counter);
        if (rpdos.length === 0) return;
        this.reception.begin();
        for (const rpdo of rpdos) rpdo.sync();
        this.reception.end();
      }),
      ...this.tpdos,
      ...rpdos,
    ];
    this.inbox.subscribeToCommands((frame) => this.obey(frame)).listenTo(CobId.nmt);
  }

  get online(): boolean {
    return this.state !== "off" && this.state !== "initialising";
  }

  get booting(): boolean {
    return this.bootDelay.pending;
  }

  /** Adds the device's own services and fills the dictionary. `revise` has the last word on the objects. */
  install(services: readonly Service[], revise: (objects: ObjectDeclaration[]) => ObjectDeclaration[]): void {
    this.services.push(...services);
    this.dictionary.define(revise(this.services.flatMap((service) => service.objects?.() ?? [])));
  }

  receive(frame: Frame): void {
    if (this.state === "off" || this.booting) return;
    if (!frame.error) return this.inbox.dispatch(frame);
    for (const event of controllerEventsOf(frame)) this.controller.report(event);
  }

  send(frame: Frame, traffic: Traffic): void {
    if (!this.lss.silent) this.link.send(frame, traffic);
  }

  /** `prepare` runs when the stored values are loaded, before the bus hears of the node. */
  powerOn(prepare: () => void, operational: boolean): void {
    this.layer.powerOn();
    this.initialise("power");
    prepare();
    // It may have stored another node-ID or bit rate, and the first boot should be like every later one.
    this.layer.activateBitRate();
    if (this.nodeId !== this.layer.pendingNodeId) this.initialise("node");
    this.bootDelay.run(() => this.boot(operational));
  }

  powerOff(): void {
    this.halt("off");
    this.inbox.dropBacklog();
  }

  reset(scope: ResetScope): void {
    this.initialise(scope);
    this.bootDelay.run(() => this.boot(false));
  }

  enter(state: NmtState): void {
    if (state === this.state) return;
    this.state = state;
    for (const service of this.services) service.stateChanged?.(state);
  }

  /** Enters OPERATIONAL with no master, unless 1029h would end that at once. */
  startByItself(): void {
    if (this.state === "pre-operational" && !this.emergency.barsOperation) this.enter("operational");
  }

  private halt(state: "off" | "initialising"): void {
    this.enter(state);
    for (const service of this.services) service.stop?.();
    this.link.discardUnsent();
  }

  private initialise(scope: ResetScope): void {
    this.halt("initialising");
    this.nodeId = this.layer.pendingNodeId;
    this.parameters.load(scope === "communication" ? "communication" : "all");
    for (const service of this.services) service.reset?.(scope);
  }

  private boot(operational: boolean): void {
    if (this.nodeId === UNCONFIGURED) return;
    if (this.bootUpBase !== undefined) {
      this.send({ id: (this.bootUpBase + this.nodeId) & CAN_ID_MASK, data: new Uint8Array(1) }, "boot-up");
    }
    this.enter("pre-operational");
    for (const service of this.services) service.start?.();
    if (this.startsByItself || operational) this.startByItself();
  }

  private obey(frame: Frame): void {
    const [command, addressee] = frame.data;
    if (frame.remote) return;
    if (frame.data.length !== 2) {
      return this.log.warn("an NMT command that is not 2 bytes long was ignored", {
        frame: formatFrame(frame),
      });
    }
    if (addressee !== 0 && addressee !== this.nodeId) return;
    const scope = NMT_RESETS.get(command);
    const state = NMT_STATES.get(command);
    // A node without an ID heeds only the reset that gives it one.
    if (scope && (this.online || this.layer.pendingNodeId !== UNCONFIGURED)) this.reset(scope);
    if (state && this.online) this.enter(state);
  }
}
