import { MILLISECOND, Timer } from "../../../time/clock.js";
import type { Frame } from "../wire/frame.js";
import { u16, u8 } from "./dictionary/data-types.js";
import { variable, type ObjectDeclaration } from "./dictionary/declaration.js";
import { communicationError, ErrorCode, type Emergency } from "./emergency.js";
import type { HeartbeatProducer } from "./heartbeat.js";
import type { Subscription } from "./inbox.js";
import { CobId, STATE_CODES } from "./protocol.js";
import type { NodeContext, Service } from "./service.js";

export const GUARD_TOGGLE = 0x80;

/** Node guarding and life guarding. Owns 100Ch and 100Dh. */
export class Guarding implements Service {
  private readonly settings = { guardTime: 0, lifeTimeFactor: 0 };
  private toggle = 0;
  private readonly error = communicationError(ErrorCode.guarding);
  private readonly lifeTimer: Timer;
  private readonly subscription: Subscription;

  constructor(
    private readonly node: NodeContext,
    private readonly emergency: Emergency,
    private readonly heartbeat: HeartbeatProducer,
  ) {
    this.lifeTimer = new Timer(node.clock, () => emergency.raise(this.error));
    this.subscription = node.inbox.subscribe((frame) => this.receive(frame));
    heartbeat.onEnabled = () => this.endLifeGuarding();
  }

  objects(): ObjectDeclaration[] {
    const setter = (key: keyof typeof this.settings) => (value: number) => {
      this.settings[key] = value;
      if (this.lifeTime() === 0) this.endLifeGuarding();
      else if (this.lifeTimer.running) this.lifeTimer.startIn(this.lifeTime());
    };
    return [
      variable(0x100c, "Guard time", u16, {
        default: 0,
        stored: "on-save",
        about: "In ms.",
        apply: setter("guardTime"),
      }),
      variable(0x100d, "Life time factor", u8, {
        default: 0,
        stored: "on-save",
        apply: setter("lifeTimeFactor"),
      }),
    ];
  }

  start(): void {
    this.toggle = 0;
    this.subscription.listenTo(CobId.errorControl + this.node.nodeId);
  }

  stop(): void {
    this.subscription.listenTo(undefined);
    this.endLifeGuarding();
  }

  private lifeTime(): number {
    return this.settings.guardTime * this.settings.lifeTimeFactor * MILLISECOND;
  }

  private receive(frame: Frame): void {
    if (!frame.remote || this.heartbeat.enabled) return;
    this.node.send(
      { id: frame.id, data: Uint8Array.of(this.toggle | STATE_CODES[this.node.state]) },
      "guard",
    );
    this.toggle ^= GUARD_TOGGLE;
    this.emergency.clear(this.error);
    if (this.lifeTime() > 0) this.lifeTimer.startIn(this.lifeTime());
  }

  private endLifeGuarding(): void {
    this.lifeTimer.stop();
    this.emergency.clear(this.error);
  }
}
