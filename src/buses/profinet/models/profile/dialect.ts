import type { Micros } from "../../../../time/clock.js";
import { field, type Field, type RecordLayout } from "../../description/record.js";
import type { AlarmForm, ErrorName } from "../errors.js";
import type { Telegram } from "../../description/telegrams.js";

/** All in which one vendor's encoder profile differs from another's. */
export interface Dialect {
  readonly telegrams: readonly [Telegram, ...Telegram[]];
  /** Its keys are `ParameterName`s. Without a preset value in it, the stored one is loaded at power-on. */
  readonly record: RecordLayout;
  /** Whether the record sets PNU 65005 even where the other values come from memory. */
  readonly recordSetsControl: boolean;
  /** The bits of the control words that raise the command error. */
  readonly unsupportedBits?: { readonly STW2_ENC: number; readonly G1_STW: number };
  /** What holds without scaling. On a linear scale, `units` is the step in nanometres. */
  readonly nameplate: { readonly units: number; readonly range: number };
  /** Why a range cannot go with that many units, each being within its limits. Without it there is no scaling. */
  flawOfScaling?(units: number, range: number): string | undefined;
  /** XIST1 counts on through all its 32 bits, or starts again with the range. */
  readonly xist1: "counts-on" | "wraps";
  /** Whether XIST2 can hold the position in a telegram that has XIST3. */
  readonly repeatsXist3: boolean;
  readonly acknowledgement: "edge" | "level";
  /** How long it takes to leave parking. */
  readonly unparking: Micros;
  /** By their number in the record. */
  readonly speedUnits: Readonly<Record<number, SpeedUnit>>;
  /** The most steps in a revolution that a speed counts. */
  readonly finestSpeed: number;
  /** Whether, with scaling, a speed is the difference of two scaled positions, and so as coarse as they are. */
  readonly scalesSpeed: boolean;
  readonly signOfLife: {
    /** As in isochronous mode. */
    readonly isWatched: boolean;
    /** The tolerances that turn the check off. */
    readonly neverChecked: readonly number[];
    /** Whether the record's tolerance counts in V4.2, as it does in V3.1 mode. */
    readonly isRecordedInV42: boolean;
  };
  /** Without `preset`, a value out of range is ignored. Without `command`, so is a preset that is not enabled. */
  readonly errors: Readonly<Partial<Record<ErrorName, ErrorForm>>>;
  /** Whether the telegram's provider status is bad during an alarm. */
  readonly alarmSpoilsInputs: boolean;
  readonly pnus: PnuDialect;
}

export interface PnuDialect {
  /** Beyond those of every encoder. */
  readonly groups: readonly PnuGroup[];
  /** Whether a response names a value's type, or only its size. */
  readonly formats: "type" | "size";
  /** 974[1] and [2]: the parameters in a request, and the latency in 10 ms. */
  readonly access: readonly [most: number, latency: number];
  /** 964[1], and what follows the date there. */
  readonly device: readonly [type: number, ...more: number[]];
  /** 975[1] and [6]. */
  readonly object: readonly [type: number, classes: number];
  /** Its year, and its day and month as ddmm. */
  readonly firmwareDate: readonly [number, number];
  readonly sensorFormat: {
    readonly header: number;
    readonly type: number;
    /** The bits of the type that a wrong configuration or a parameter error clears. */
    readonly validBits: number;
    readonly revolutions: "scaled" | "nameplate";
    readonly size: number;
  };
  /** The PNUs that bits 2 to 4 of 65005 do not protect. */
  readonly unprotected: readonly number[];
  /** 65001[0]. */
  readonly statusHeader: number;
  /** What 972 reads after a value that it does not know. */
  readonly refusedReset: number;
  /** Whether 65001[1] shows the alarm channel as on outside V3.1 mode, where it always is. */
  readonly showsAlarmChannel: boolean;
  readonly hasOperatingTime: boolean;
}

/** `station` is 61000 to 61004, and `wide` the values of 64 bits. */
export type PnuGroup = "station" | "wide";

export interface SpeedUnit {
  readonly name: string;
  /** Over which the travel is measured. */
  readonly window: Micros;
  /** Steps are the whole ones in the time `per`, multiplied by `times`. */
  readonly measure: "rpm" | "normalised" | { readonly per: Micros; readonly times?: number };
  /** Its number in PNU 60001. */
  readonly pnu: number;
}

export interface ErrorForm {
  /** In G1_XIST2. */
  readonly code: number;
  /** In 65001[2], and there in V4.1. */
  readonly bit?: number;
  readonly bitInV41?: number;
  /** Its cause shows in ZSW2 as a warning, and not as a fault. */
  readonly isWarning?: boolean;
  readonly alarm?: AlarmForm;
  /** Whether the alarm is sent only in V3.1 mode, or only outside it. In that mode it needs the alarm channel's bit. */
  readonly alarmMode?: "v3.1" | "newer";
}

export function speedUnitField(units: Dialect["speedUnits"], initial: number): Field {
  const choices = Object.fromEntries(Object.entries(units).map(([number, { name }]) => [number, name]));
  return field(18, "Velocity measuring unit", "u8", { default: initial, choices });
}
