/** The read-only parameters, which give the device's identity and status. */
import { ByteWriter } from "../../../../base/byte-writer.js";
import { fromByteString } from "../../../../base/text.js";
import { LARGEST_MESSAGE, PROFILE_ID } from "../../description/profidrive.js";
import { bitsOfFloat } from "../../description/record.js";
import type { Dialect, ErrorForm } from "./dialect.js";
import { FUNCTIONS, packed, type ParameterSet } from "./parameters.js";
import { pnu, presentPnus, type Pnu, type PnuParts } from "./pnu.js";
import { speedUnitOf } from "./rates.js";

const ENCODER_CLASS = 5;
const IDENTIFICATION = ["vendor", "type", "software version", "firmware year", "firmware day and month"];
const OPERATING_STATUS = {
  v41: { size: 12, version: 0x0401, wideHeader: 0x0004_0101 },
  v42: { size: 19, version: 0x0402 },
};
const NO_OPERATING_TIME = -1;
const IS_LINEAR = 0x40;

export function statusPnus({ pnus: own }: Dialect): Pnu[] {
  const [deviceType, ...afterDate] = own.device;
  const [objectType, classes] = own.object;
  const version = ({ sets }: PnuParts): number => (sets.isV31 ? 31 : sets.active.isV42 ? 42 : 41);
  const about965 = "3Dh, and the version: 31, 41 or 42.";
  return [
    pnu(922, "Telegram selection", "u16", { read: ({ telegram }) => telegram.number }),
    pnu(964, "Device identification", "u16", {
      elements: [...IDENTIFICATION, ...afterDate.map(() => "objects")],
      read: (parts) => [...identification(parts, deviceType), ...afterDate],
    }),
    own.formats === "type"
      ? pnu(965, "Profile identification", "octets", {
          about: about965,
          read: (parts) => [PROFILE_ID >> 8, version(parts)],
        })
      : pnu(965, "Profile identification", "u16", {
          about: about965,
          read: (parts) => PROFILE_ID | version(parts),
        }),
    pnu(974, "Parameter access identification", "u16", {
      elements: ["longest message", "parameters in a request", "latency"],
      read: () => [LARGEST_MESSAGE, ...own.access],
    }),
    pnu(975, "Encoder object identification", "u16", {
      elements: [...IDENTIFICATION, "type class", "classes", "object ID"],
      read: (parts) => [...identification(parts, objectType), ENCODER_CLASS, classes, 1],
    }),
    pnu(979, "Sensor format", "u32", {
      elements: ["header", "type", "resolution", "shift of XIST1", "shift of XIST2", "revolutions"],
      read: sensorFormat,
    }),
    pnu(980, "Parameter list", "u16", {
      elements: [],
      about: "Every number here but its own, and then 0.",
      read: (parts) => [...presentPnus(parts).flatMap(({ number }) => (number === 980 ? [] : number)), 0],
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
  ];
}

export const STATION_PNUS: readonly Pnu[] = [
  pnu(61000, "Name of station", "octets", {
    room: 240,
    read: ({ addressing }) => [...fromByteString(addressing.name)],
  }),
  pnu(61001, "IP address", "u32", { read: ({ addressing }) => addressing.ip.address }),
  pnu(61002, "MAC address", "octets", {
    read: ({ mac }) => [...new ByteWriter().integers(6, [mac]).finish()],
  }),
  pnu(61003, "Default gateway", "u32", { read: ({ addressing }) => addressing.ip.gateway }),
  pnu(61004, "Subnet mask", "u32", { read: ({ addressing }) => addressing.ip.mask }),
];

export const WIDE_STATUS = pnu(65003, "Operating status, 64 bits", "i64", {
  version: "V4.1",
  elements: ["header", "offset", "units per revolution", "range"],
  read: (parts) => [OPERATING_STATUS.v41.wideHeader, ...scalingOf(parts)],
});

/** Returns the bits of PNU 65004. */
export function functionsOf({ model }: PnuParts, set: ParameterSet): number {
  return packed(FUNCTIONS, set) | (model.geometry.kind === "linear" ? IS_LINEAR : 0);
}

function identification({ model: { identity }, dialect }: PnuParts, type: number): number[] {
  const [major, minor, patch] = identity.softwareVersion;
  return [identity.vendorId, type, 100 * major + 10 * minor + patch, ...dialect.pnus.firmwareDate];
}

function sensorFormat(parts: PnuParts): number[] {
  const { configurationFits, dialect, errors, measurement, model } = parts;
  const { units, range } = measurement;
  const { header, type, validBits, revolutions, size } = dialect.pnus.sensorFormat;
  const shownType = configurationFits && !errors.hasCause("parameter") ? type : type & ~validBits;
  const count = revolutions === "scaled" ? Math.ceil(range / units) : (model.resolution.revolutions ?? 1);
  return padded([header, shownType >>> 0, units, 0, 0, count], size);
}

/** Returns the offset, the units and the range. The range of a linear scale reads as 1. */
function scalingOf({ measurement: { offset, units, range }, model }: PnuParts): number[] {
  return [offset.value, units, model.geometry.kind === "linear" ? 1 : range];
}

function operatingStatus(parts: PnuParts): number[] {
  const { dialect, errors, measurement, operatingTime, sets } = parts;
  const { active } = sets;
  const { groups, hasOperatingTime, showsAlarmChannel, statusHeader } = dialect.pnus;
  const { version, size } = OPERATING_STATUS[active.isV42 ? "v42" : "v41"];
  const bitsOf = (forms: readonly (ErrorForm | undefined)[]): number =>
    forms.reduce((word, form) => word | ((active.isV42 ? form?.bit : form?.bitInV41) ?? 0), 0);
  const wide = groups.includes("wide")
    ? [measurement.units, measurement.range, measurement.offset.value]
    : [];
  const elements = [
    statusHeader,
    functionsOf(parts, showsAlarmChannel && !sets.isV31 ? { ...active, alarmChannel: 1 } : active),
    bitsOf(errors.latched.map((name) => dialect.errors[name])),
    bitsOf(Object.values(dialect.errors)),
    warningsAmong(errors.caused.map((name) => dialect.errors[name])),
    warningsAmong(Object.values(dialect.errors)),
    version,
    hasOperatingTime ? operatingTime.tenthsOfHours : NO_OPERATING_TIME,
    ...scalingOf(parts),
    speedUnitOf(parts).pnu,
    bitsOfFloat(active.reference),
    ...wide.flatMap((value) => [Math.floor(value / 2 ** 32), value >>> 0]),
  ];
  return padded(elements, size);
}

function warningsAmong(forms: readonly (ErrorForm | undefined)[]): number {
  return forms.reduce((word, form) => word | (form?.isWarning ? (form.bit ?? 0) : 0), 0);
}

function padded(elements: readonly number[], size: number): number[] {
  return Array.from({ length: size }, (_, i) => elements[i] ?? 0);
}
