/** Identification and maintenance (I&M): I&M0 is the nameplate, and users write I&M1 to I&M4. */
import { readBigEndian } from "../../../../base/bytes.js";
import { bytesToHex, hexToBytes, isHexBytes } from "../../../../base/hex.js";
import type { Eeprom } from "../../../../storage/eeprom.js";
import type { Changes, Written } from "../../../../storage/store.js";
import type { Application } from "../application.js";
import { block, BLOCK_HEADER_SIZE, BlockType } from "../blocks.js";
import { Cause, Refusal } from "../status.js";

export const IM0 = 0xaff0;
/** I&M1 to I&M4 have these sizes, and are delivered filled with the blank. */
const WRITABLE = [
  { size: 54, blank: " " },
  { size: 16, blank: " " },
  { size: 54, blank: " " },
  { size: 54, blank: "\0" },
];
const IM_VERSION = 0x0101;
const SUPPORTS_1_TO_4 = 0x001e;

/** The device has one set, which every submodule shows. */
export class Maintenance {
  constructor(
    private readonly application: Application,
    private readonly eeprom: Eeprom,
  ) {}

  read(index: number): Uint8Array | undefined {
    const number = index - IM0;
    if (number === 0) return this.nameplate();
    const layout = WRITABLE[number - 1];
    const stored = this.eeprom.get(`im${number}`);
    if (!layout) return undefined;
    const isValid = typeof stored === "string" && isHexBytes(stored) && stored.length === 2 * layout.size;
    return block(BlockType.im0 + number, (writer) =>
      isValid ? writer.bytes(hexToBytes(stored)) : writer.text(layout.blank.repeat(layout.size)),
    );
  }

  write(index: number, data: Uint8Array, done: Written): true | undefined {
    const number = index - IM0;
    const layout = WRITABLE[number - 1];
    if (number === 0) throw new Refusal(Cause.accessDenied, "I&M0 can only be read");
    if (!layout) return undefined;
    if (data.length !== BLOCK_HEADER_SIZE + layout.size)
      throw new Refusal(
        Cause.wrongLength,
        `it has ${data.length} bytes, expected ${BLOCK_HEADER_SIZE + layout.size} with its block header`,
      );
    if (readBigEndian(data, 0, 2) !== BlockType.im0 + number)
      throw new Refusal(Cause.invalidParameter, `its block is not that of I&M${number}`);
    this.eeprom.commit({ [`im${number}`]: bytesToHex(data.subarray(BLOCK_HEADER_SIZE)) }, done);
    return true;
  }

  /** These changes remove all four writable records. */
  static readonly FACTORY_RESET: Changes = Object.fromEntries(
    WRITABLE.map((_, i) => [`im${i + 1}`, undefined]),
  );

  private nameplate(): Uint8Array {
    const { identity, serial } = this.application;
    const revisionCounter = 0;
    return block(BlockType.im0, (writer) =>
      writer
        .u16(identity.vendorId)
        .text(identity.orderId, 20)
        .text(`${serial}`, 16)
        .u16(identity.hardwareRevision)
        .text("V")
        .u8(...identity.softwareVersion)
        .u16(revisionCounter, identity.profileId, identity.profileType, IM_VERSION, SUPPORTS_1_TO_4),
    );
  }
}
