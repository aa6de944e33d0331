import type { Outputs } from "../../../../device/outputs.js";
import type { Channel } from "../../../../encoder/channel.js";
import { WorkArea, type AreaState } from "../../../../encoder/work-area.js";
import { SdoAbort } from "../../stack/abort.js";
import { i32, u8 } from "../../stack/dictionary/data-types.js";
import type { ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { Equipment } from "../model.js";
import { checkInRange, perChannel, setting } from "./basics.js";

export const AREA_STATE = 0x6400;
const STATE_BITS: Readonly<Record<AreaState, number>> = { inside: 0, above: 0x2, below: 0x4 };

/** Owns 6400h to 6402h. */
export class WorkAreas implements Equipment {
  private readonly areas: readonly { channel: Channel; area: WorkArea }[];

  constructor(
    channels: readonly Channel[],
    private readonly defaultHigh: number,
    private readonly changed?: () => void,
  ) {
    this.areas = channels.map((channel) => ({ channel, area: new WorkArea() }));
  }

  objects(): ObjectDeclaration[] {
    return [
      perChannel(AREA_STATE, "Area state register", u8, this.areas, ({ channel, area }) => ({
        mappable: true,
        about: "Bit 1: above the work area. Bit 2: below it.",
        read: () => STATE_BITS[area.stateAt(channel.position)],
      })),
      perChannel(0x6401, "Work area low limit", i32, this.areas, ({ channel, area }) => ({
        ...setting(area, "low", 0, this.changed),
        check: (low) => checkLimit(channel, low, low < area.high || isUnset(area)),
      })),
      perChannel(0x6402, "Work area high limit", i32, this.areas, ({ channel, area }) => ({
        ...setting(area, "high", this.defaultHigh, this.changed),
        check: (high) => checkLimit(channel, high, high > area.low || isUnset(area)),
      })),
    ];
  }

  outputs(): Outputs {
    const [first] = this.areas;
    return { workArea: first?.area.stateAt(first.channel.position) };
  }
}

/** Vendors' files often give 0 for both limits. Then either may be written first. */
function isUnset({ low, high }: WorkArea): boolean {
  return low >= high;
}

function checkLimit(channel: Channel, limit: number, inOrder: boolean): void {
  checkInRange(channel, limit);
  if (!inOrder) throw new SdoAbort("invalid-value");
}
