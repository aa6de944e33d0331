import { hex } from "../../../base/hex.js";
import { sequence } from "../../../base/math.js";
import { unlessRefused } from "../../../fieldbus/master/error.js";
import type { Task } from "../../../time/task.js";
import type { DeviceDescription } from "../description/device.js";
import type { Address } from "../stack/dictionary/address.js";
import { emergencyMeaning } from "../stack/emergency-codes.js";
import type { EmergencyMessage } from "./api.js";
import type { SdoClient } from "./sdo-client.js";

const Entry = {
  register: 0x1001_00,
  errorCount: 0x1003_00,
  newestError: 0x1003_01,
  alarms: 0x6503_00,
  warnings: 0x6505_00,
};
/** The bits of 6503h and 6505h that CiA 406 defines, from bit 0 on. */
const ALARMS = ["position error", "self-test failed"];
const WARNINGS = [
  "speed too high",
  "light reserve low",
  "watchdog reset",
  "operating time limit",
  "battery low",
  "reference point",
];
const MOST_CODES = 16;

/** The errors of one encoder, in words: its alarms and warnings, and the EMCYs that have not ended. */
export class Diagnosis {
  private flags: string[] = [];
  private codes: number[] = [];
  private register = 0;
  private knowsHistory = false;
  /** A device is asked only once for an object that it refuses. */
  private readonly missing = new Set<Address>();

  /** @param acknowledgedByReading A read of 1001h would end an error, so only `acknowledge` reads it. */
  constructor(
    private readonly sdo: SdoClient,
    private readonly description: DeviceDescription | undefined,
    private readonly acknowledgedByReading: boolean,
  ) {}

  get errors(): string[] {
    const emergencies = this.codes.map((code) => `EMCY ${hex(code, 4)}h (${emergencyMeaning(code)})`);
    const unexplained = this.register !== 0 && emergencies.length === 0;
    return [
      ...this.flags,
      ...emergencies,
      ...(unexplained ? [`error register ${hex(this.register, 2)}h`] : []),
    ];
  }

  /** The end of an error does not say which it was, so all stand until the register is 0. */
  hear({ code, register }: Pick<EmergencyMessage, "code" | "register">): void {
    this.register = register;
    if (code !== 0) this.codes = [...new Set([...this.codes, code])].slice(-MOST_CODES);
    else if (register === 0) this.codes = [];
  }

  /** A node that has booted reports anew what is still wrong. */
  restart(): void {
    this.hear({ code: 0, register: 0 });
    this.missing.clear();
  }

  *refresh(): Task {
    const { description } = this;
    this.flags = [
      ...namesOfBits(yield* this.read(Entry.alarms, 2), "alarm", { ...ALARMS, ...description?.alarms }),
      ...namesOfBits(yield* this.read(Entry.warnings, 2), "warning", {
        ...WARNINGS,
        ...description?.warnings,
      }),
    ];
    if (!this.acknowledgedByReading) yield* this.readRegister();
    if (this.knowsHistory) return;
    // An EMCY from before the connection is found only in the error history.
    if ((this.acknowledgedByReading || this.register !== 0) && (yield* this.read(Entry.errorCount, 1))) {
      const code = ((yield* unlessRefused(this.sdo.unsigned(Entry.newestError))) ?? 0) & 0xffff;
      if (code !== 0) this.hear({ code, register: this.register });
    }
    this.knowsHistory = true;
  }

  /** CiA 301 empties the error history by a 0 in its count, and the C__582 takes that too (its manual, 11.3.2). */
  *acknowledge(): Task {
    if ((yield* this.read(Entry.errorCount, 1)) !== undefined)
      yield* this.sdo.download(Entry.errorCount, Uint8Array.of(0));
    yield* this.readRegister();
  }

  private *readRegister(): Task {
    const register = yield* this.read(Entry.register, 1);
    if (register !== undefined) this.hear({ code: 0, register });
  }

  private *read(address: Address, size: number): Task<number | undefined> {
    if (this.missing.has(address)) return undefined;
    const value = yield* unlessRefused(this.sdo.unsigned(address, size));
    if (value === undefined) this.missing.add(address);
    return value;
  }
}

function namesOfBits(word = 0, kind: string, names: Readonly<Record<number, string>>): string[] {
  return sequence(0, 15).flatMap((bit) =>
    word & (1 << bit) ? `${kind}: ${names[bit] ?? `bit ${bit}`}` : [],
  );
}
