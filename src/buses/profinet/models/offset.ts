import type { Row } from "../../../device/table.js";
import type { Channel } from "../../../encoder/channel.js";
import { wholeOrZero, type NonVolatile, type Stored, type Written } from "../../../storage/stored.js";

/** Holds what presets have added to the position. It is kept through changes of scaling. */
export class Offset {
  private readonly stored: Stored<number>;
  private applies = true;

  constructor(
    eeprom: NonVolatile,
    private readonly channel: Channel,
  ) {
    this.stored = eeprom.stored("offset", wholeOrZero);
  }

  get value(): number {
    return this.stored.value;
  }

  get isWriting(): boolean {
    return this.stored.isWriting;
  }

  /** Without class 4 there is no preset (TR 8.3.3.2), so the offset is kept but not added. */
  apply(applies: boolean): void {
    this.applies = applies;
    this.channel.setOffset(BigInt(applies ? this.value : 0));
  }

  /** The offset is worked out where the shaft is now. The position changes once it is stored. */
  preset(position: bigint, done: Written): void {
    this.stored.write(Number(this.channel.offsetFor(position)), (error) => {
      this.apply(this.applies);
      done(error);
    });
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
