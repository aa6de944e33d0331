import { MILLISECOND, Ticker, Timer } from "../../../time/clock.js";
import type { Frame } from "../wire/frame.js";
import { SdoAbort } from "./abort.js";
import type { Capabilities } from "./capabilities.js";
import { addressOf } from "./dictionary/address.js";
import { u16, u32 } from "./dictionary/data-types.js";
import { array, entry, variable, type ObjectDeclaration } from "./dictionary/declaration.js";
import { communicationError, ErrorCode, type Emergency } from "./emergency.js";
import type { Subscription } from "./inbox.js";
import { CobId, MAX_NODE_ID, STATE_CODES } from "./protocol.js";
import type { NodeContext, Service } from "./service.js";

const CONSUMER_TIMES = 0x1016;
const PRODUCER_TIME = 0x1017;
const TIME_MASK = 0xffff;

/** Owns 1017h. */
export class HeartbeatProducer implements Service {
  /** Hears when the heartbeat is switched on. */
  onEnabled: () => void = () => {};
  private period = 0;
  private readonly ticker: Ticker;

  constructor(private readonly node: NodeContext) {
    this.ticker = new Ticker(node.clock, () => {
      const data = new Uint8Array(1);
      data[0] = STATE_CODES[node.state];
      node.send({ id: CobId.errorControl + node.nodeId, data }, "heartbeat");
    });
  }

  get enabled(): boolean {
    return this.period > 0;
  }

  objects(): ObjectDeclaration[] {
    return [
      variable(PRODUCER_TIME, "Producer heartbeat time", u16, {
        default: 0,
        stored: "on-save",
        about: "In ms. While it is not 0, guard requests get no answer.",
        apply: (time) => {
          this.period = time * MILLISECOND;
          // CiA 301: the protocol begins at once when the time is written.
          if (this.node.online) this.ticker.start(this.period, 0);
          if (this.enabled) this.onEnabled();
        },
      }),
    ];
  }

  /** The boot-up frame counts as the first heartbeat. */
  start(): void {
    this.ticker.start(this.period);
  }

  stop(): void {
    this.ticker.stop();
  }
}

/** Owns 1016h. */
export class HeartbeatConsumers implements Service {
  private readonly watches: Watch[];

  constructor(
    private readonly node: NodeContext,
    private readonly emergency: Emergency,
    private readonly capabilities: Capabilities["heartbeat"],
  ) {
    this.watches = capabilities.consumers.map(
      (_default, i) => new Watch(node, emergency, (watch) => this.timedOut(watch, i + 1)),
    );
  }

  objects(): ObjectDeclaration[] {
    const entries = this.watches.map((watch, i) =>
      entry(i + 1, `Consumer heartbeat time ${i + 1}`, u32, {
        default: this.capabilities.consumers[i],
        bits: 0x00ff_ffff,
        stored: "on-save",
        about: "Node-ID in bits 16 to 23, time in ms in bits 0 to 15.",
        check: (setting) => {
          const producer = producerOf(setting);
          const twice = this.watches.some(
            (other) => other !== watch && producerOf(other.setting) === producer,
          );
          if (producer !== undefined && twice) throw new SdoAbort("incompatible");
        },
        apply: (setting) => watch.configure(setting),
      }),
    );
    return [array(CONSUMER_TIMES, "Consumer heartbeat time", entries)];
  }

  stop(): void {
    for (const watch of this.watches) watch.configure(0);
  }

  private timedOut(watch: Watch, subIndex: number): void {
    if (!this.capabilities.timeoutEndsHeartbeats) return this.emergency.raise(watch.error);
    const { dictionary } = this.node;
    dictionary.own(addressOf(PRODUCER_TIME)).assign(0);
    dictionary.own(addressOf(CONSUMER_TIMES, subIndex)).assign(watch.setting & ~TIME_MASK);
    // With the watch switched off, nobody can tell whether the cause persists.
    this.emergency.raise(watch.error, "latched");
  }
}

class Watch {
  readonly error = communicationError(ErrorCode.guarding);
  setting = 0;
  private readonly timer: Timer;
  private readonly subscription: Subscription;

  constructor(
    private readonly node: NodeContext,
    private readonly emergency: Emergency,
    timedOut: (watch: Watch) => void,
  ) {
    this.timer = new Timer(node.clock, () => timedOut(this));
    this.subscription = node.inbox.subscribe((frame) => this.receive(frame));
  }

  configure(setting: number): void {
    const producer = producerOf(setting);
    this.setting = setting;
    this.timer.stop();
    this.subscription.listenTo(producer === undefined ? undefined : CobId.errorControl + producer);
    this.emergency.clear(this.error);
  }

  // CiA 301: monitoring starts with the first heartbeat, so a producer never heard raises nothing.
  private receive(frame: Frame): void {
    if (frame.remote || frame.data.length !== 1 || !this.node.online) return;
    this.timer.startIn((this.setting & TIME_MASK) * MILLISECOND);
    this.emergency.clear(this.error);
  }
}

function producerOf(setting: number): number | undefined {
  const producer = (setting >>> 16) & 0xff;
  return producer >= 1 && producer <= MAX_NODE_ID && setting & TIME_MASK ? producer : undefined;
}
