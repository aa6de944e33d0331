import { Ticker, Timer } from "../../../../time/clock.js";
import type { Capabilities, TpdoLayout } from "../capabilities.js";
import type { ObjectDeclaration } from "../dictionary/declaration.js";
import type { Subscription } from "../inbox.js";
import type { NmtState } from "../protocol.js";
import type { NodeContext, Service } from "../service.js";
import { HIGHEST_SYNC_COUNT } from "../sync.js";
import { TPDO } from "./kinds.js";
import { PdoMapping } from "./mapping.js";
import { TpdoParameters, TransmissionType } from "./parameters.js";

/** How a device takes part in deciding when an event-driven PDO goes out. */
export interface EventPolicy {
  /** It is asked each time the event timer elapses, and can hold the PDO back. */
  isDue?(): boolean;
  sent?(): void;
  /** The PDO began or ceased to run, or its parameters changed. */
  restarted(): void;
}

/** One transmit PDO: decides when its mapping is sampled and sent. */
export class Tpdo implements Service {
  readonly number: number;
  readonly parameters: TpdoParameters;
  readonly mapping: PdoMapping;
  policy: EventPolicy | undefined;
  /** Whether it is sent once on the transition into OPERATIONAL. Left open, an event-driven one is. */
  sendsAtStart: boolean | undefined;
  private readonly eventTimer: Ticker;
  private readonly inhibit: Timer;
  private readonly requests: Subscription;
  private waitingForInhibit = false;
  /** `undefined` until the SYNC that counting starts from. */
  private syncsToGo: number | undefined;
  /** The data at the last SYNC, for the types that compare it or keep it for a request. */
  private latched: Uint8Array | undefined;

  constructor(
    private readonly node: NodeContext & { readonly applicationRunning: boolean },
    layout: TpdoLayout,
    capabilities: Capabilities["pdo"],
  ) {
    this.number = layout.number;
    this.parameters = new TpdoParameters(layout, capabilities, () => this.restart());
    this.mapping = new PdoMapping(node.dictionary, TPDO, layout, () => this.parameters.id !== undefined);
    this.eventTimer = new Ticker(node.clock, () => {
      if (this.policy?.isDue?.() ?? true) this.sendEvent();
    });
    this.inhibit = new Timer(node.clock, () => {
      if (this.waitingForInhibit) this.trigger();
    });
    this.requests = node.inbox.subscribe((frame) => {
      if (frame.remote) this.answerRequest();
    });
  }

  get running(): boolean {
    return (
      this.node.state === "operational" && this.node.applicationRunning && this.parameters.id !== undefined
    );
  }

  objects(): ObjectDeclaration[] {
    return [this.parameters.object(), this.mapping.object()];
  }

  stateChanged(state: NmtState): void {
    if (state === "initialising" || state === "off") this.inhibit.stop();
    this.restart();
    if (this.running && (this.sendsAtStart ?? this.parameters.eventDriven)) this.sendNow();
  }

  /** Reports an event of the application. */
  trigger(): void {
    // The event timer is the longest pause between two transmissions, so it runs from the latest.
    if (this.running && this.parameters.eventDriven && this.sendEvent()) {
      this.eventTimer.start(this.parameters.eventPeriod);
    }
  }

  sync(counter: number | undefined): void {
    if (!this.running) return;
    const { type } = this.parameters;
    if (type === TransmissionType.syncThenRequest) this.latched = this.mapping.sample();
    else if (type === TransmissionType.syncOnChange) this.sendIfChanged();
    else if (type <= HIGHEST_SYNC_COUNT) this.countSync(counter);
  }

  private restart(): void {
    const { running, parameters } = this;
    this.syncsToGo = this.latched = undefined;
    this.waitingForInhibit &&= running;
    this.eventTimer.start(running && parameters.eventDriven ? parameters.eventPeriod : 0);
    this.requests.listenTo(running && parameters.answersRequests ? parameters.id : undefined);
    this.policy?.restarted();
  }

  private countSync(counter: number | undefined): void {
    const { type, syncStart } = this.parameters;
    if (this.syncsToGo === undefined) {
      const hasStartValue = counter !== undefined && syncStart > 0;
      if (hasStartValue && counter !== syncStart) return;
      this.syncsToGo = hasStartValue ? 1 : type;
    }
    if (--this.syncsToGo > 0) return;
    this.syncsToGo = type;
    this.transmit(this.mapping.sample());
  }

  private sendIfChanged(): void {
    const [before, data] = [this.latched, this.mapping.sample()];
    this.latched = data;
    if (!before || data.some((byte, i) => byte !== before[i])) this.transmit(data);
  }

  private answerRequest(): void {
    if (this.parameters.type !== TransmissionType.syncThenRequest) this.sendNow();
    else if (this.latched) this.transmit(this.latched);
  }

  private sendNow(): void {
    if (this.parameters.eventDriven) this.trigger();
    else this.transmit(this.mapping.sample());
  }

  /** Returns false if the inhibit time has put it off. */
  private sendEvent(): boolean {
    this.waitingForInhibit = this.inhibit.running;
    if (this.waitingForInhibit) return false;
    const { inhibitTime } = this.parameters;
    if (inhibitTime > 0) this.inhibit.startIn(inhibitTime);
    this.transmit(this.mapping.sample());
    return true;
  }

  private transmit(data: Uint8Array): void {
    const { id } = this.parameters;
    if (id !== undefined && data.length > 0) this.node.send({ id, data }, "pdo");
    this.policy?.sent?.();
  }
}
