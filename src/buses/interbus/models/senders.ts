import { remainder } from "../../../base/math.js";
import type { Row } from "../../../device/table.js";
import type { Channel } from "../../../encoder/channel.js";
import { ID_WORDS } from "../description/profiles.js";
import { lengthOf } from "../stack/ring.js";
import type { Profile, ProfileKind } from "./profile.js";

/** K1 and K2 only send: the low bits of the physical count. The manual, 2.4.1 and 2.4.2. */
function sender(idWord: number): ProfileKind {
  const words = 2 ** (16 * lengthOf(idWord));
  return { idWord, create: ({ channel }) => new Sender(channel, words) };
}

class Sender implements Profile {
  readonly state = "operation";
  readonly range: number;

  constructor(
    private readonly channel: Channel,
    private readonly span: number,
  ) {
    const { stepsPerUnit, revolutions = 1 } = channel.resolution;
    channel.setScaling({
      multiplier: 1n,
      divisor: 1n,
      range: BigInt(stepsPerUnit * revolutions),
      reversed: false,
    });
    this.range = Math.min(span, stepsPerUnit * revolutions);
  }

  get position(): number {
    return remainder(this.channel.asSent(this.channel.steps), this.span);
  }

  get inputs(): number {
    return this.position;
  }

  rows(): Row[] {
    return [];
  }
}

export const K1 = sender(ID_WORDS.k1);
export const K2 = sender(ID_WORDS.k2);
