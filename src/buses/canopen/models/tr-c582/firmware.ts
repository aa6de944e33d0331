import { crc32 } from "../../../../base/crc.js";
import { bytesToHex, hexToBytes, isHexBytes } from "../../../../base/hex.js";
import type { Encoder } from "../../../../encoder/encoder.js";
import type { Store } from "../../../../storage/store.js";
import { SdoAbort, type Done } from "../../stack/abort.js";
import { domain, u32, u8, visibleString } from "../../stack/dictionary/data-types.js";
import { array, entry, type ObjectDeclaration } from "../../stack/dictionary/declaration.js";
import type { CanopenNode } from "../../stack/node.js";
import type { ResetScope } from "../../stack/service.js";
import type { Equipment } from "../model.js";

const LARGEST_IMAGE = 4 * 1024 * 1024;
const Control = { stop: 0, start: 1, reset: 2, clear: 3 };
const PROGRAM_NOT_VALID = 0x2;
const PROGRAM = "Program number 1";

/** The firmware update of CiA 302-3. The image is kept, never run. Owns 1F50h, 1F51h, 1F56h and 1F57h. */
export class Firmware implements Equipment {
  /** Empty when there is no valid program. */
  private image: Uint8Array = new Uint8Array();
  private checksum = 0;

  constructor(
    private readonly node: CanopenNode,
    encoder: Encoder,
    private readonly store: Store,
  ) {
    const stored = store.get("image");
    // The delivered program is not public, so its version stands in for it.
    this.take(
      typeof stored === "string" && isHexBytes(stored)
        ? hexToBytes(stored)
        : visibleString.encode(`C__582 ${node.identity.softwareVersion}`),
    );
    if (store.damaged) encoder.setAlarm("memory", "storing", true);
  }

  private get valid(): boolean {
    return this.image.length > 0;
  }

  objects(): ObjectDeclaration[] {
    const data = entry(1, PROGRAM, domain, {
      maxLength: LARGEST_IMAGE,
      // The manual, 8.20.1, has one code for every update that fails.
      whenTooLong: "hardware",
      about: "1 byte to 4 MiB, while the firmware is stopped.",
      read: () => this.image,
      guard: () => refuse("local-control", this.node.applicationRunning),
      beginDownload: () => this.erase(),
      check: (image) => refuse("too-short", image.length === 0),
      command: (image, done) => this.flash(image, done),
    });
    const control = entry(1, PROGRAM, u8, {
      default: Control.start,
      values: Object.values(Control),
      about: "0 stop, 1 start, 2 reset, 3 clear. Only in PRE-OPERATIONAL.",
      read: () => (this.node.applicationRunning ? Control.start : this.valid ? Control.stop : Control.clear),
      guard: () => refuse("local-control", this.node.state !== "pre-operational"),
      command: (command, done) => this.control(command, done),
    });
    return [
      array(0x1f50, "Program data", [data]),
      array(0x1f51, "Program control", [control]),
      array(0x1f56, "Program software identification", [
        entry(1, PROGRAM, u32, { about: "The image's CRC-32.", read: () => this.checksum }),
      ]),
      array(0x1f57, "Flash status identification", [
        entry(1, PROGRAM, u32, {
          default: 0,
          about: "Bit 1: the program is not valid.",
          read: () => (this.valid ? 0 : PROGRAM_NOT_VALID),
        }),
      ]),
    ];
  }

  /** The boot loader starts a valid program, and else stays in charge. */
  reset(scope: ResetScope): void {
    if (scope !== "communication") this.node.applicationRunning = this.valid;
  }

  private control(command: number, done: Done): void {
    refuse("device-state", command !== Control.stop && this.node.applicationRunning);
    refuse("device-state", command === Control.start && !this.valid);
    if (command === Control.clear) return this.flash(new Uint8Array(), done);
    this.node.applicationRunning = command === Control.start;
    done();
  }

  /** A download overwrites the program as it goes, so one that breaks off leaves none. */
  private erase(): void {
    this.take(new Uint8Array());
    // Should this fail, so will the write that ends the download, and that one is reported.
    if (!this.node.memory.defective) this.store.commit({ image: "" }, () => {});
  }

  private flash(image: Uint8Array, done: Done): void {
    const finish: Done = (abort) => {
      if (!abort) this.take(image);
      done(abort);
    };
    this.node.memory.commit({ image: bytesToHex(image) }, finish, this.store);
  }

  private take(image: Uint8Array): void {
    this.image = image;
    this.checksum = crc32(image);
  }
}

function refuse(reason: "local-control" | "device-state" | "too-short", condition: boolean): void {
  if (condition) throw new SdoAbort(reason);
}
