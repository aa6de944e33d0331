import { sequence } from "../../../../base/math.js";
import { wholeRate, type Channel } from "../../../../encoder/channel.js";
import { MILLISECOND } from "../../../../time/clock.js";
import { i16, i32, u16 } from "../../stack/dictionary/data-types.js";
import { variable, type EntrySpec, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { Equipment } from "../model.js";
import { perChannel, setting } from "../profile/basics.js";

/** For each value of 2005h: what one revolution a second reads, given the output steps in a revolution. */
const UNITS = new Map<number, (steps: number) => number>([
  ...sequence(8, 18).map((bits) => [bits, () => 2 ** bits / 1000] as const),
  [100, (steps) => steps / 1000],
  [101, (steps) => steps / 100],
  [102, (steps) => steps / 10],
  [103, (steps) => steps],
  [200, () => 60],
  [201, () => 1],
]);

/** Owns 2005h, 2007h, 2008h, 200Ah and 6030h. */
export class Speed implements Equipment {
  private readonly values = { unit: 100, factor: 1, integrationTime: 0 };

  constructor(private readonly channel: Channel) {}

  get value(): number {
    const { unit, factor, integrationTime } = this.values;
    const scale = UNITS.get(unit)?.(this.channel.outputStepsPerUnit) ?? 0;
    return wholeRate(this.channel.speed(integrationTime * MILLISECOND) * scale * factor);
  }

  objects(): ObjectDeclaration[] {
    const reading = (): EntrySpec<number> => ({
      mappable: true,
      saturates: true,
      about: "In the unit of 2005h, times 2007h.",
      read: () => this.value,
    });
    return [
      variable(0x2005, "Speed unit", u16, {
        ...setting(this.values, "unit", 100),
        values: [...UNITS.keys()],
        about:
          "8 to 18: steps/ms at that many bits. 100 to 103: output steps per 1, 10, 100 or 1000 ms. 200: rpm. 201: rps.",
      }),
      variable(0x2007, "Speed factor", u16, { ...setting(this.values, "factor", 1), limits: [1, 1000] }),
      variable(0x2008, "Speed integration time", u16, {
        ...setting(this.values, "integrationTime", 16),
        limits: [0, 1000],
        about: "In ms.",
      }),
      perChannel(0x200a, "Speed value INT32", i32, [this.channel], reading),
      perChannel(0x6030, "Speed value", i16, [this.channel], reading),
    ];
  }
}
