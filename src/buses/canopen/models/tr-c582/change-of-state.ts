import type { Channel } from "../../../../encoder/channel.js";
import type { Encoder } from "../../../../encoder/encoder.js";
import { Sampler } from "../../../../encoder/sampler.js";
import type { Micros } from "../../../../time/clock.js";
import { u8 } from "../../stack/dictionary/data-types.js";
import { variable, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { CanopenNode } from "../../stack/node.js";
import type { EventPolicy, Tpdo } from "../../stack/pdo/tpdo.js";
import type { Equipment } from "../model.js";
import { setting } from "../profile/basics.js";

/** Holds TPDO1 back while the position stays put. Owns 2010h and 2011h. */
export class ChangeOfState implements Equipment, EventPolicy {
  private readonly values = { factor: 0, hysteresis: 0 };
  private readonly channel: Channel;
  private readonly pdo: Tpdo | undefined;
  private readonly sampler: Sampler;
  /** What was last sent. Until something is, what there was when the PDO began to run. */
  private last: { readonly position: number; readonly time: Micros } | undefined;

  constructor(
    private readonly node: CanopenNode,
    encoder: Encoder,
  ) {
    [this.channel] = encoder.channels;
    [this.pdo] = node.tpdos;
    if (this.pdo) this.pdo.policy = this;
    this.sampler = new Sampler(encoder, () => {
      if (this.moved()) this.pdo?.trigger();
    });
  }

  objects(): ObjectDeclaration[] {
    return [
      variable(0x2010, "Change of state factor", u8, {
        ...setting(this.values, "factor", 0, () => this.restarted()),
        about: "Not 0: TPDO1 is sent on a change, and else after this many periods of 6200h.",
      }),
      variable(0x2011, "Change of state hysteresis", u8, {
        ...setting(this.values, "hysteresis", 0),
        about: "A change is more than this many steps.",
      }),
    ];
  }

  isDue(): boolean {
    if (this.values.factor === 0 || this.moved()) return true;
    // Half a period of grace, as the last transmission may have come a little late.
    return this.node.clock.now() - (this.last?.time ?? 0) >= (this.values.factor - 0.5) * this.period();
  }

  sent(): void {
    this.last = { position: this.channel.steps, time: this.node.clock.now() };
  }

  restarted(): void {
    const active = this.values.factor > 0 && this.pdo?.running === true && this.pdo.parameters.eventDriven;
    this.sampler.enable(active && this.period() === 0);
    if (this.pdo?.running && !this.last) this.sent();
  }

  stop(): void {
    this.last = undefined;
  }

  private period(): Micros {
    return this.pdo?.parameters.eventPeriod ?? 0;
  }

  private moved(): boolean {
    const { channel, last } = this;
    return (
      last !== undefined && channel.distance(BigInt(last.position), channel.position) > this.values.hysteresis
    );
  }
}
