/** The parameters of PROFIdrive and of the encoder profile that can be written, and the list of all. */
import { alternatives } from "../../../../base/text.js";
import { Reset } from "../../description/encoder-profile.js";
import { fieldsOf, flawAmong, flawOf, type Field } from "../../description/record.js";
import type { Dialect } from "./dialect.js";
import { CONTROL, flawOfReference, FUNCTIONS, packed, unpacked, type ParameterName } from "./parameters.js";
import { pnu, PnuRefusal, type Pnu, type PnuParts, type PnuValue } from "./pnu.js";
import { hasWidePreset } from "./presets.js";
import { speedUnitOf } from "./rates.js";
import { functionsOf, STATION_PNUS, statusPnus, WIDE_STATUS } from "./status-pnus.js";

const ON_ACTIVATION = "Acts at 972 = 100.";

type Access = Pick<Pnu, "read" | "write" | "about" | "version">;

export function pnusOf(dialect: Dialect): Pnu[] {
  const groups = { station: STATION_PNUS, wide: WIDE_PNUS };
  const all = [...statusPnus(dialect), ...PNUS, ...dialect.pnus.groups.flatMap((name) => groups[name])];
  const hasVersions = Object.hasOwn(dialect.record.fields, "isV42");
  return all
    .map((each) => (hasVersions ? each : { ...each, version: undefined }))
    .sort((a, b) => a.number - b.number);
}

const PNUS: readonly Pnu[] = [
  pnu(925, "Tolerated sign-of-life faults", "u16", {
    ...setting("tolerated"),
    version: undefined,
    about: "Acts at once. FFFFh turns the check off.",
  }),
  pnu(971, "Store parameters", "u16", {
    about: "1 stores the written values.",
    protectedBy: "protectsStoring",
    read: () => 0,
    write: store,
  }),
  pnu(972, "Reset, or activate parameters", "u16", {
    about: "1 restarts the device, with or without 2 before it. 100 puts the written values into effect.",
    version: "V4.2",
    protectedBy: "protectsReset",
    read: ({ resetOutcome }) => resetOutcome,
    write: (parts, value) => reset(parts, Number(value)),
  }),
  pnu(60000, "Velocity reference value", "f32", setting("reference")),
  pnu(60001, "Velocity unit", "u16", {
    ...setting("speedUnit"),
    read: (parts) => speedUnitOf(parts, parts.sets.written).pnu,
    write: chooseSpeedUnit,
  }),
  pnu(65000, "Preset value", "i32", {
    about: "Acts at once.",
    obstacle: (parts) =>
      hasWidePreset(parts) ? `telegram ${parts.telegram.number} uses PNU 65002` : undefined,
    read: ({ sets }) => sets.written.preset,
    write: ({ presets }, value) => presets.setValue(BigInt(value)),
  }),
  pnu(65004, "Function control", "u32", {
    ...group(FUNCTIONS),
    read: (parts) => functionsOf(parts, parts.sets.written),
  }),
  pnu(65005, "Parameter control", "u16", { ...group(CONTROL), protectedBy: "protectsStoring" }),
  pnu(65006, "Measuring units per revolution", "u32", setting("units")),
  pnu(65007, "Total measuring range", "u32", setting("range")),
];

const WIDE_PNUS: readonly Pnu[] = [
  pnu(65002, "Preset value, 64 bits", "i64", {
    about: "Acts at once. Telegrams with XIST3 use it in place of 65000.",
    obstacle: (parts) =>
      hasWidePreset(parts) ? undefined : `telegram ${parts.telegram.number} uses PNU 65000`,
    read: ({ presets }) => presets.wideValue,
    write: ({ presets }, value) => presets.setValue(BigInt(value)),
  }),
  WIDE_STATUS,
  pnu(65008, "Measuring units per revolution, 64 bits", "u64", setting("units")),
  pnu(65009, "Total measuring range, 64 bits", "u64", setting("range")),
];

function setting(key: ParameterName): Access {
  return {
    about: ON_ACTIVATION,
    version: "V4.2",
    read: ({ sets }) => sets.written[key],
    write({ sets, dialect }, given) {
      const [declared, value] = [dialect.record.fields[key], Number(given)];
      const flaw = key === "reference" ? flawOfReference(value) : declared && flawOf(declared, value);
      if (flaw) throw new PnuRefusal("limits", flaw);
      sets.write({ [key]: value });
    },
  };
}

function group(fields: Readonly<Record<string, Field>>): Access {
  return {
    about: ON_ACTIVATION,
    version: "V4.2",
    read: ({ sets }) => packed(fields, sets.written),
    write({ sets }, word) {
      const changes = unpacked(fields, Number(word));
      const flaw = flawAmong<string>(fieldsOf({ fields }), changes);
      if (flaw) throw new PnuRefusal("notListed", flaw);
      sets.write(changes);
    },
  };
}

function chooseSpeedUnit({ dialect, sets }: PnuParts, value: PnuValue): void {
  const units = Object.entries(dialect.speedUnits);
  const [speedUnit] = units.find(([, unit]) => unit.pnu === value) ?? [];
  const listed = [...new Set(units.map(([, unit]) => `${unit.pnu}`))];
  if (speedUnit === undefined)
    throw new PnuRefusal("notListed", `it is ${value}, expected ${alternatives(listed)}`);
  sets.write({ speedUnit: Number(speedUnit) });
}

function store({ sets }: PnuParts, value: PnuValue, done: (refusal?: PnuRefusal) => void): "later" | void {
  const flaw = value === 1 ? sets.flawOf(sets.written) : `it is ${value}, expected 1`;
  if (flaw) throw new PnuRefusal("notListed", flaw);
  sets.store((error) => done(error && new PnuRefusal("notNow", error.message)));
  return "later";
}

function reset(parts: PnuParts, value: number): void {
  const { sets } = parts;
  const isKnown = Object.values(Reset).includes(value);
  const flaw = isKnown
    ? value === Reset.activate && sets.flawOf(sets.written)
    : `it is ${value}, expected 1, 2 or 100`;
  parts.resetOutcome = isKnown ? 0 : parts.dialect.pnus.refusedReset;
  if (flaw) throw new PnuRefusal("notListed", flaw);
  if (value === Reset.activate) sets.activate();
  if (value === Reset.restart) parts.restart();
}
