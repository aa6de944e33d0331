import type { Micros } from "../../../../time/clock.js";
import { field, type Field, type RecordLayout } from "../../description/record.js";
import type { AlarmForm, ErrorName } from "../errors.js";
import type { Telegram } from "../../description/telegrams.js";

/** Everything in which one vendor's encoder profile differs from another's. */
export interface Dialect {
  readonly telegrams: readonly [Telegram, ...Telegram[]];
  /** Its keys are `ParameterName`s. Without a preset value in it, the stored one is loaded at power-on. */
  readonly record: RecordLayout;
  /** Whether the record sets PNU 65005 even where the other values come from memory. */
  readonly recordSetsControl: boolean;
  /** These bits of the control words raise the command error. */
  readonly unsupportedBits?: { readonly STW2_ENC: number; readonly G1_STW: number };
  /** These apply without scaling. On a linear scale, `units` is the step in nanometres. */
  readonly nameplate: { readonly units: number; readonly range: number };
  /** Says why a range and units, each within its limits, do not go together. A dialect without this cannot scale. */
  flawOfScaling?(units: number, range: number): string | undefined;
  /** The position wraps at any range. Else it stops at the end of one that is not the units times a power of two. */
  readonly wrapsAnyRange?: boolean;
  /** XIST1 counts on through all its 32 bits, or starts again with the range. */
  readonly xist1: "counts-on" | "wraps";
  /** Whether XIST2 can hold the position in a telegram that has XIST3. */
  readonly repeatsXist3: boolean;
  readonly acknowledgement: "edge" | "level";
  /** Leaving the parked state takes this long. */
  readonly unparking: Micros;
  /** The key is the unit's number in the record. */
  readonly speedUnits: Readonly<Record<number, SpeedUnit>>;
  /** A speed counts at most this many steps in a revolution (Heidenhain 8.13). */
  readonly finestSpeed: number;
  /** Whether, with scaling, a speed is the difference of two scaled positions, and so as coarse as they are. */
  readonly scalesSpeed: boolean;
  readonly signOfLife: {
    /** It is true where the sign of life is watched, as in isochronous mode. */
    readonly isWatched: boolean;
    /** These tolerances turn the check off. */
    readonly neverChecked: readonly number[];
    /** Whether the record's tolerance counts in V4.2, as it does in V3.1 mode. */
    readonly isRecordedInV42: boolean;
  };
  /** Without `preset`, a value out of range is ignored. Without `command`, so is a preset that is not enabled. */
  readonly errors: Readonly<Partial<Record<ErrorName, ErrorForm>>>;
  /** Whether the telegram's provider status is bad during an alarm (TR 10.2). */
  readonly alarmInvalidatesInputs: boolean;
  readonly pnus: PnuDialect;
}

export interface PnuDialect {
  /** The device has these in addition to the PNUs of every encoder. */
  readonly groups: readonly PnuGroup[];
  /** Whether a response names a value's type, or only its size. */
  readonly formats: "type" | "size";
  /** PNU 974[1] and [2] give the most parameters in a request, and the latency in units of 10 ms. */
  readonly access: readonly [most: number, latency: number];
  /** These are PNU 964[1], and the elements after the date. */
  readonly device: readonly [type: number, ...more: number[]];
  /** These are PNU 975[1] and [6]. */
  readonly object: readonly [type: number, classes: number];
  /** The date is the year, and the day and month as ddmm. */
  readonly firmwareDate: readonly [number, number];
  readonly sensorFormat: {
    readonly header: number;
    readonly type: number;
    /** A wrong configuration or a parameter error clears these bits of the type. */
    readonly validBits: number;
    readonly revolutions: "scaled" | "nameplate";
    readonly size: number;
  };
  /** Bits 2 to 4 of PNU 65005 do not protect these PNUs. */
  readonly unprotected: readonly number[];
  /** This is PNU 65001[0]. */
  readonly statusHeader: number;
  /** PNU 972 reads this after an unknown value was written to it. */
  readonly refusedReset: number;
  /** Whether 65001[1] shows the alarm channel as on outside V3.1 mode, where it always is. */
  readonly showsAlarmChannel: boolean;
  readonly hasOperatingTime: boolean;
}

/** `station` is 61000 to 61004, and `wide` the values of 64 bits. */
export type PnuGroup = "station" | "wide";

export interface SpeedUnit {
  readonly name: string;
  /** The travel is measured over this time. */
  readonly window: Micros;
  /** A unit in steps counts the whole steps in the time `per`, multiplied by `times`. */
  readonly measure: "rpm" | "normalised" | { readonly per: Micros; readonly times?: number };
  /** PNU 60001 knows the unit by this number. */
  readonly pnu: number;
}

export interface ErrorForm {
  /** G1_XIST2 shows this code in place of the position (TR 8.3.1.11). */
  readonly code: number;
  /** The error sets this bit of PNU 65001[2], or `bitInV41` in V4.1. */
  readonly bit?: number;
  readonly bitInV41?: number;
  /** Its cause shows in ZSW2 as a warning, and not as a fault. */
  readonly isWarning?: boolean;
  readonly alarm?: AlarmForm;
  /** Limits the alarm to V3.1 mode, or to the other modes. V3.1 mode also needs alarm channel control (TR 8.3.3.5). */
  readonly alarmMode?: "v3.1" | "newer";
}

export function speedUnitField(units: Dialect["speedUnits"], initial: number): Field {
  const choices = Object.fromEntries(Object.entries(units).map(([number, { name }]) => [number, name]));
  return field(18, "Velocity measuring unit", "u8", { default: initial, choices });
}
