/** The PNO's profile for encoders, version 1.1, as the LA/LP's manual (7.2 to 7.5, 8.2.2) and TR's rotary GSD show it. */
import { namesOf, readBigEndian } from "../../../base/bytes.js";
import { toByteString } from "../../../base/text.js";
import type { Module, UserParameter } from "./declaration.js";

/** Byte 9 of the diagnosis. The first three are in the same places in byte 9 of Set_Prm. */
export const OperatingStatus = {
  decreasing: 0x01,
  class2: 0x02,
  diagnosis: 0x04,
  scaling: 0x08,
  trConfiguration: 0x80,
};
/** Byte 10 of the diagnosis. */
export const EncoderType = { singleTurn: 0x00, multiTurn: 0x01, linear: 0x07 };
const LAST_ROTARY_ABSOLUTE = 0x03;

/** The manual, 8.2.2.1. */
export const Alarm = {
  "position error": 0x01,
  "supply voltage error": 0x02,
  "current too high": 0x04,
  "commissioning diagnosis failed": 0x08,
  "memory error": 0x10,
};
/** The manual, 8.2.2.8. */
export const Warning = {
  "frequency exceeded": 0x01,
  "temperature exceeded": 0x02,
  "light control reserve reached": 0x04,
  "CPU watchdog reset": 0x08,
  "operating time limit reached": 0x10,
  "battery low": 0x20,
};
export const DiagnosisLength = { standard: 6, class1: 16, class2: 57 };

/** The manual, 8.2.2: the first byte of each field, counted from 1, and its size. */
export const DIAGNOSIS_FIELDS = {
  length: [7, 1],
  alarms: [8, 1],
  operatingStatus: [9, 1],
  type: [10, 1],
  resolution: [11, 4],
  revolutions: [15, 2],
  furtherAlarms: [17, 1],
  supportedAlarms: [18, 2],
  warnings: [20, 2],
  supportedWarnings: [22, 2],
  profileVersion: [24, 2],
  softwareVersion: [26, 2],
  operatingTime: [28, 4],
  offset: [32, 4],
  makersOffset: [36, 4],
  unitsPerRevolution: [40, 4],
  range: [44, 4],
  serial: [48, 10],
} as const;
export type DiagnosisField = keyof typeof DIAGNOSIS_FIELDS;

/** The bytes of a field, as a view of the whole diagnosis. */
export function fieldIn(diagnosis: Uint8Array, field: DiagnosisField): Uint8Array {
  const [byte, size] = DIAGNOSIS_FIELDS[field];
  return diagnosis.subarray(byte - 1, byte - 1 + size);
}

/** By the words of `EncoderDiagnosis.errors`: an alarm's bit, or a warning's in the byte above. */
export const ERROR_CODES: ReadonlyMap<string, number> = new Map([
  ...Object.entries(Alarm),
  ...Object.entries(Warning).map(([warning, bit]) => [`warning: ${warning}`, bit << 8] as const),
]);

/** What only the diagnosis of class 2 has. */
interface Class2Diagnosis {
  readonly offset: number;
  readonly unitsPerRevolution: number;
  readonly range: number;
  /** The manual, 8.2.2.17: a device without one sends asterisks. */
  readonly serial: number | null;
}

export interface EncoderDiagnosis extends Partial<Class2Diagnosis> {
  /** Alarms and warnings, in words. */
  readonly errors: readonly string[];
  readonly operatingStatus: number;
  readonly kind: "rotary" | "linear" | "other";
  /** Physical steps in a revolution, or on a rod the nanometres of a step as it is put out. */
  readonly resolution: number;
  readonly revolutions: number;
}

/** Takes the whole diagnosis, and gives `undefined` unless the profile's block follows the standard bytes. */
export function readEncoderDiagnosis(data: Uint8Array): EncoderDiagnosis | undefined {
  const at = (field: DiagnosisField): number => readBigEndian(fieldIn(data, field));
  // A header with one of the top two bits set begins a block about modules or channels.
  const header = at("length");
  const length = header & 0xc0 ? 0 : Math.min(DiagnosisLength.standard + header, data.length);
  if (length < DiagnosisLength.class1) return undefined;
  const isClass2 = length >= DiagnosisLength.class2;
  const [type, serial] = [at("type"), toByteString(fieldIn(data, "serial")).trim()];
  return {
    errors: [
      ...namesOf(Alarm, at("alarms")),
      ...namesOf(Warning, isClass2 ? at("warnings") : 0).map((warning) => `warning: ${warning}`),
    ],
    operatingStatus: at("operatingStatus"),
    kind: type === EncoderType.linear ? "linear" : type <= LAST_ROTARY_ABSOLUTE ? "rotary" : "other",
    resolution: at("resolution"),
    revolutions: at("revolutions"),
    ...(isClass2 && {
      offset: at("offset") | 0,
      unitsPerRevolution: at("unitsPerRevolution"),
      range: at("range"),
      serial: /^\d+$/.test(serial) ? Number(serial) : null,
    }),
  };
}

const SWITCH = { byte: 9, default: 0, choices: ["off", "on"] } as const;
const COUNT = { limits: [1, 0xffff_ffff] } as const;

/** The two counts have the defaults of TR's rotary GSD. They take effect only with scaling. */
export const PROFILE_PARAMETERS = {
  "code-sequence": {
    ...SWITCH,
    key: "code-sequence",
    name: "Code sequence",
    bit: 0,
    choices: ["increasing", "decreasing"],
    about: "Clockwise.",
  },
  class2: {
    ...SWITCH,
    key: "class2",
    name: "Class 2 functionality",
    bit: 1,
    default: 1,
    about: "It allows scaling and preset.",
  },
  scaling: {
    ...SWITCH,
    key: "scaling",
    name: "Scaling function",
    bit: 3,
    about: "It puts the two counts into effect.",
  },
  units: {
    ...COUNT,
    key: "units",
    name: "Measuring units per revolution",
    byte: 10,
    default: 4096,
    about: "In steps.",
  },
  range: {
    ...COUNT,
    key: "range",
    name: "Total measuring range",
    byte: 14,
    default: 2 ** 24,
    about: "In steps.",
  },
} satisfies Record<string, UserParameter>;

/** What `read` takes beside the parameters. */
export const OF_EVERY_SLAVE = [
  "watchdog",
  "min-tsdr",
  "groups",
  "outputs",
  "offset",
  "modules",
  "inputs",
  "diagnosis",
];

const CLASS_1 = { parameterBytes: 9, parameters: [PROFILE_PARAMETERS["code-sequence"]] };
const CLASS_2 = { parameterBytes: 17, parameters: Object.values(PROFILE_PARAMETERS) };

export const PROFILE_MODULES: readonly Module[] = [
  { name: "class 2, 32 bit", identifier: 0xf1, ...CLASS_2 },
  { name: "class 2, 16 bit", identifier: 0xf0, ...CLASS_2 },
  { name: "class 1, 32 bit", identifier: 0xd1, ...CLASS_1 },
  { name: "class 1, 16 bit", identifier: 0xd0, ...CLASS_1 },
];

/** Those of 32 bits are signed, as a preset can put a magnet below zero. */
export function positionsIn(inputs: Uint8Array, width: number): number[] {
  return Array.from({ length: inputs.length / width }, (_, i) => readBigEndian(inputs, i * width, width) | 0);
}
