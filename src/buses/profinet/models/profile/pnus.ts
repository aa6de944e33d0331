/** The parameters of PROFIdrive and of the encoder profile. */
import { bitsOfFloat, fieldsOf, flawAmong, flawOf, type Field } from "../record.js";
import type { ErrorForm } from "./dialect.js";
import { CONTROL, flawOfReference, FUNCTIONS, packed, unpacked, type ParameterName } from "./parameters.js";
import { pnu, PnuRefusal, type Pnu } from "./pnu.js";
import type { ProfileParts, SensorInterface } from "./sensor-interface.js";

export const PROFILE_ID = 0x3d00;
export const LARGEST_MESSAGE = 240;
const Reset = { restart: 1, prepare: 2, activate: 100, refused: 20 };
const ENCODER_CLASS = 5;
const SENSOR_FORMAT_SIZE = 31;
const OPERATING_STATUS = { header: 0x0012_0102, size: 19, profileVersion: 0x0402, noOperatingTime: -1 };
const IDENTIFICATION = [
  "vendor",
  "device type",
  "software version",
  "firmware year",
  "firmware day and month",
];
const ON_ACTIVATION = "Acts at 972 = 100.";

export interface PnuParts extends ProfileParts {
  readonly sensorInterface: SensorInterface;
  /** What 972 reads. */
  resetOutcome: number;
}

type Declared = Pnu<PnuParts>;

export const PNUS: readonly Declared[] = [
  pnu(922, "Telegram selection", "u16", { read: ({ telegram }) => telegram.number }),
  pnu(925, "Tolerated sign-of-life faults", "u16", {
    ...setting("tolerated"),
    about: "Acts at once. 0 and FFFFh turn the check off.",
  }),
  pnu(964, "Device identification", "u16", { elements: IDENTIFICATION, read: identification }),
  pnu(965, "Profile identification", "u16", {
    about: "3Dh, and the version: 42, or 31 in V3.1 mode.",
    read: ({ sets }) => PROFILE_ID | (sets.isV31 ? 31 : 42),
  }),
  pnu(971, "Store parameters", "u16", {
    about: "1 stores the written values.",
    protectedBy: "protectsStoring",
    read: () => 0,
    write: store,
  }),
  pnu(972, "Reset, or activate parameters", "u16", {
    about: "1 restarts the device, with or without 2 before it. 100 puts the written values into effect.",
    protectedBy: "protectsReset",
    read: ({ resetOutcome }) => resetOutcome,
    write: reset,
  }),
  pnu(974, "Parameter access identification", "u16", {
    elements: ["longest message", "parameters in a request", "latency"],
    read: () => [LARGEST_MESSAGE, 1, 0],
  }),
  pnu(975, "Encoder object identification", "u16", {
    elements: [...IDENTIFICATION, "type class", "classes", "object ID"],
    read: (parts) => [...identification(parts), ENCODER_CLASS, parts.dialect.pnus.classes, 1],
  }),
  pnu(979, "Sensor format", "u32", {
    elements: ["header", "type", "resolution", "shift of XIST1", "shift of XIST2", "revolutions"],
    read: ({ dialect, measurement: { units, range } }) =>
      padded([...dialect.pnus.sensorFormat, units, 0, 0, Math.ceil(range / units)], SENSOR_FORMAT_SIZE),
  }),
  pnu(980, "Parameter list", "u16", {
    elements: [],
    about: "Every number here but its own, and then 0.",
    read: () => [...PNUS.map(({ number }) => number).filter((number) => number !== 980), 0],
  }),
  pnu(60000, "Velocity reference value", "f32", setting("reference")),
  pnu(60001, "Velocity unit", "u16", setting("speedUnit")),
  pnu(65000, "Preset value", "i32", {
    about: "Acts at once. It is unsigned for an absolute preset.",
    read: ({ sets }) => sets.written.preset,
    write({ sets, sensorInterface }, preset) {
      sets.write({ preset });
      sensorInterface.presetValueChanged();
    },
  }),
  pnu(65001, "Operating status", "i32", {
    elements: [
      "header",
      "functions",
      "errors",
      "supported errors",
      "warnings",
      "supported warnings",
      "profile version",
      "operating time",
      "offset",
      "units per revolution",
      "range",
      "velocity unit",
      "velocity reference",
    ],
    read: operatingStatus,
  }),
  pnu(65004, "Function control", "u32", group(FUNCTIONS)),
  pnu(65005, "Parameter control", "u16", { ...group(CONTROL), protectedBy: "protectsStoring" }),
  pnu(65006, "Measuring units per revolution", "u32", setting("units")),
  pnu(65007, "Total measuring range", "u32", setting("range")),
];

function setting(key: ParameterName): Pick<Declared, "read" | "write" | "about"> {
  return {
    about: ON_ACTIVATION,
    read: ({ sets }) => sets.written[key],
    write({ sets, dialect }, value) {
      const declared = dialect.record.fields[key];
      const flaw = key === "reference" ? flawOfReference(value) : flawOf(declared, value);
      if (flaw) throw new PnuRefusal(declared.choices ? "notListed" : "limits", flaw);
      sets.write({ [key]: value });
    },
  };
}

function group(fields: Readonly<Record<string, Field>>): Pick<Declared, "read" | "write" | "about"> {
  return {
    about: ON_ACTIVATION,
    read: ({ sets }) => packed(fields, sets.written),
    write({ sets }, word) {
      const changes = unpacked(fields, word);
      const flaw = flawAmong<string>(fieldsOf({ fields }), changes);
      if (flaw) throw new PnuRefusal("notListed", flaw);
      sets.write(changes);
    },
  };
}

function store({ sets }: PnuParts, value: number, done: (refusal?: PnuRefusal) => void): "later" | void {
  if (value === 0) return;
  const flaw = value === 1 ? sets.flawOf(sets.written) : `it is ${value}, expected 1`;
  if (flaw) throw new PnuRefusal("notListed", flaw);
  sets.store((error) => done(error && new PnuRefusal("notNow", error.message)));
  return "later";
}

function reset(parts: PnuParts, value: number): void {
  const { sets } = parts;
  const isKnown = [Reset.restart, Reset.prepare, Reset.activate].includes(value);
  const flaw = isKnown
    ? value === Reset.activate && sets.flawOf(sets.written)
    : `it is ${value}, expected 1, 2 or 100`;
  parts.resetOutcome = isKnown ? 0 : Reset.refused;
  if (flaw) throw new PnuRefusal("notListed", flaw);
  if (value === Reset.activate) sets.activate();
  if (value === Reset.restart) parts.restart();
}

function identification({ model: { identity }, dialect: { pnus } }: PnuParts): number[] {
  const [major, minor, patch] = identity.softwareVersion;
  return [identity.vendorId, pnus.deviceType, 100 * major + 10 * minor + patch, ...pnus.firmwareDate];
}

function operatingStatus({ dialect, errors, measurement, sets: { active } }: PnuParts): number[] {
  const bitsOf = (forms: readonly (ErrorForm | undefined)[]): number =>
    forms.reduce((word, form) => word | (form?.bit ?? 0), 0);
  const { header, profileVersion, noOperatingTime, size } = OPERATING_STATUS;
  const faults = [
    bitsOf(errors.latched.map((name) => dialect.errors[name])),
    bitsOf(Object.values(dialect.errors)),
  ];
  const scaling = [measurement.offset.value, measurement.units, measurement.range];
  return padded(
    [
      header,
      packed(FUNCTIONS, active),
      ...faults,
      0,
      0,
      profileVersion,
      noOperatingTime,
      ...scaling,
      active.speedUnit,
      bitsOfFloat(active.reference),
    ],
    size,
  );
}

function padded(elements: readonly number[], size: number): number[] {
  return Array.from({ length: size }, (_, i) => elements[i] ?? 0);
}
