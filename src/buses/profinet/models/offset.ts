import { numberIn } from "../../../storage/stored.js";
import type { Row } from "../../../device/table.js";
import type { Channel } from "../../../encoder/channel.js";
import type { Eeprom } from "../../../storage/eeprom.js";

/** What presets have added to the position. It is stored at once, and kept through changes of scaling. */
export class Offset {
  value: number;

  constructor(private readonly eeprom: Eeprom) {
    this.value = Math.trunc(numberIn(eeprom.get("offset")) ?? 0);
  }

  preset(channel: Channel, position: bigint): void {
    this.value = Number(channel.offsetFor(position));
    channel.setOffset(BigInt(this.value));
    this.eeprom.commit({ offset: this.value }, () => {});
  }

  get row(): Row {
    return {
      object: "offset",
      name: "Offset of the presets",
      type: "integer",
      access: "stored",
      value: this.value,
      default: 0,
    };
  }
}
