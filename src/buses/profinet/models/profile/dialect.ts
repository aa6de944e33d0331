import type { Micros } from "../../../../time/clock.js";
import type { AlarmForm, ErrorName } from "../errors.js";
import type { RecordLayout } from "../record.js";
import type { ParameterName } from "./parameters.js";
import type { Telegram } from "./telegrams.js";

/** All in which one vendor's encoder profile differs from another's. */
export interface Dialect {
  readonly telegrams: readonly [Telegram, ...Telegram[]];
  readonly record: RecordLayout<ParameterName>;
  /** Why a range cannot go with that many units in a revolution. Each is within its own limits. */
  flawOfScaling(units: number, range: number): string | undefined;
  /** Over which speed is measured. */
  readonly speedWindow: Micros;
  /** Whether the controller's sign of life is watched, and one sent back, as in isochronous mode. */
  readonly hasSignOfLife: boolean;
  readonly errors: Readonly<Partial<Record<ErrorName, ErrorForm>>>;
  readonly pnus: {
    readonly deviceType: number;
    /** Its year, and its day and month as ddmm. */
    readonly firmwareDate: readonly [number, number];
    /** 975[6], and the first two of 979. */
    readonly classes: number;
    readonly sensorFormat: readonly [header: number, type: number];
  };
}

export interface ErrorForm {
  /** In G1_XIST2. */
  readonly code: number;
  /** In 65001[2]. */
  readonly bit?: number;
  readonly alarm?: AlarmForm;
  /** Whether the alarm is sent only in V3.1 mode, or only outside it. In that mode it needs the alarm channel's bit. */
  readonly alarmMode?: "v3.1" | "newer";
}
