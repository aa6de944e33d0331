/** Reads an encoder's identity, modules and parameters. Its only writes are the requests that read a PNU. */
import { ByteReader } from "../../../base/byte-reader.js";
import { hex } from "../../../base/hex.js";
import { kebabCase, readableText } from "../../../base/text.js";
import type { Value } from "../../../base/value.js";
import type { FoundDevice } from "../../../fieldbus/master/api.js";
import { unlessRefused } from "../../../fieldbus/master/error.js";
import { valuesOf, type Survey } from "../../../fieldbus/master/survey.js";
import type { Task } from "../../../time/task.js";
import type { Description } from "../description/description.js";
import { Pnu, PNUS_OF_FIELDS, WIDE_PNUS_OF_FIELDS } from "../description/encoder-profile.js";
import { decodeRecord, fieldsOf, type Field } from "../description/record.js";
import { ACCESS_POINT, formatPlace } from "../stack/application.js";
import { readBlock } from "../stack/blocks.js";
import { IM0 } from "../stack/records/maintenance.js";
import { formatSuite } from "../wire/addresses.js";
import type { Identified } from "./controller/dcp-client.js";
import { asBytes, type RealSubmodule } from "./controller/records.js";
import type { Session } from "./controller/session.js";
import { readStatus, type OperatingStatus } from "./encoder/operating-status.js";
import { choosePlugging, type Plugging } from "./encoder/plugging.js";
import { PnuClient } from "./encoder/pnu-client.js";
import { readPnu } from "./encoder/pnu-values.js";
import { SCALING_KEYS, withProfileFields } from "./encoder/recognition.js";
import { PROFILE_RECORD } from "./encoder/start-up-records.js";

const SPEED_UNIT = 60001;
/** A PNU of 64 bits comes after its namesake of 32, so that it counts where both are written. */
const PARAMETER_PNUS = [
  ...new Set([
    ...Object.values(PNUS_OF_FIELDS),
    SPEED_UNIT,
    Pnu.widePreset,
    ...Object.values(WIDE_PNUS_OF_FIELDS),
  ]),
];
const HOLDERS = [...Object.entries(PNUS_OF_FIELDS), ...Object.entries(WIDE_PNUS_OF_FIELDS)];
const REVOLUTIONS = 5;
/** The bits of 65004 that can be written. */
const FUNCTION_BITS = 0x3f;

interface Nameplate {
  readonly orderId: string;
  readonly revision: number;
  readonly softwareVersion: string;
  readonly profileType: number;
}

interface Pnus {
  readonly pnus: ReadonlyMap<number, number>;
  readonly status?: OperatingStatus;
  /** PNU 979 has them. Some vendors give the element's, and others those of the scaling. */
  readonly revolutions?: number;
}

export interface RecordedField {
  readonly field: Field;
  readonly value: number;
}

export interface ProfinetSurvey extends Survey, Pnus {
  readonly found: Identified;
  readonly serial: number | null;
  readonly nameplate: Nameplate | undefined;
  readonly real: readonly RealSubmodule[];
  readonly plugging: Plugging;
  /** The fields of its records, by their keys. */
  readonly fields: ReadonlyMap<string, RecordedField>;
}

export function* surveyDevice(
  session: Session,
  { serial }: FoundDevice<string>,
  description: Description | undefined,
): Task<ProfinetSurvey> {
  const { found, implicit } = session;
  const nameplate = yield* unlessRefused(implicit.read(ACCESS_POINT, IM0, nameplateIn));
  const [real, plugging] = [yield* session.realSubmodules(), yield* choosePlugging(session, description, {})];
  const [fields, records] = [new Map<string, RecordedField>(), new Map<string, Value>()];
  for (const [i, submodule] of plugging.submodules.entries()) {
    const { records: layouts } = submodule.item;
    const isUnknown = plugging.profile === "encoder" && i === 0 && layouts.length === 0;
    for (const layout of isUnknown ? [undefined] : layouts) {
      const index = layout?.index ?? PROFILE_RECORD;
      const data = yield* unlessRefused(implicit.read(submodule, index, asBytes));
      if (data && data.length === layout?.size) {
        const values = decodeRecord(layout, data);
        for (const [key, field] of fieldsOf(layout)) fields.set(key, { field, value: values[key] ?? 0 });
      } else if (data) records.set(`record ${hex(index, 4)}h at ${formatPlace(submodule)}`, data);
    }
  }
  const [access] = plugging.profile === "encoder" ? plugging.submodules : [];
  const told = access && (yield* session.access((each) => readPnus(new PnuClient(session, each, access))));
  const { pnus, status, revolutions }: Pnus = told?.value ?? { pnus: new Map() };
  const identity = valuesOf({
    "vendor-id": found.vendorId,
    "product-code": found.deviceId,
    "device-name": found.stationType,
    "order-id": nameplate?.orderId,
    revision: nameplate?.revision,
    "software-version": nameplate?.softwareVersion,
    "station-name": found.name,
    ip: found.ip.address === 0 ? undefined : formatSuite(found.ip),
    "steps in effect": status?.units,
    "range in effect": status?.range,
    revolutions,
    offset: status?.offset,
  });
  const values = new Map<string, Value>([
    ...identity,
    ...real.flatMap((each) => [
      [`module ${each.slot}`, each.moduleIdent] as const,
      [`submodule ${formatPlace(each)}`, each.ident] as const,
    ]),
    ...[...fields].map(([key, { value }]) => [kebabCase(key), value] as const),
    ...records,
    ...[...pnus].map(([number, value]) => [`${number}`, value] as const),
  ]);
  const gaps = [
    ...(status ? [] : ["the offset of its presets, as no PNU can be read"]),
    ...[...records.keys()].map((record) => `what ${record} means; give --gsdml`),
  ];
  return { found, serial, nameplate, real, plugging, fields, pnus, status, revolutions, values, gaps };
}

/** The PNUs whose values are not those of the record, because they were written or loaded after it. */
export function pnusBeyondRecord({ fields, pnus }: ProfinetSurvey): [number: number, value: number][] {
  return [...pnus].filter(([number, value]) => {
    // Beyond the first four units, each vendor has its own numbers in the record.
    const unit = fields.get("speedUnit")?.value;
    if (number === SPEED_UNIT) return unit === undefined || (unit <= 3 && unit !== value);
    const held = HOLDERS.flatMap(([key, holder]) => (holder === number && fields.get(key)) || []);
    const word = held.reduce((sum, { field, value: part }) => sum + part * 2 ** (field.bit ?? 0), 0);
    const isCut = Object.values(PNUS_OF_FIELDS).includes(number) && word >= 2 ** 32;
    return held.length === 0 || (word !== value && !isCut);
  });
}

/**
 * The start-up that leaves the device as it is, or `undefined` if there is none. A record takes the place of what was
 * written by PNU, and only one that has the description's defaults is not sent.
 */
export function harmlessStartUp(
  survey: ProfinetSurvey,
  description: Description,
): { description: Description; parameters?: Record<string, number> } | undefined {
  const { fields, pnus, revolutions } = survey;
  const [units = 0, range = 0] = SCALING_KEYS.map((key) => fields.get(key)?.value);
  const changed = [...fields].filter(([, { field, value }]) => value !== field.default).map(([key]) => key);
  if (changed.length === 0 || fields.get("fromMemory")?.value === 1) return { description };
  // An element of another size than the described one has that size as its defaults.
  if (changed.every((key) => SCALING_KEYS.includes(key)) && range === units * (revolutions ?? 0))
    return { description: withDefaults(description, { units, range }) };
  const kept = [PNUS_OF_FIELDS.tolerated, Pnu.preset, Pnu.widePreset];
  if (pnusBeyondRecord(survey).some(([number]) => !kept.includes(number) && !isUnrecorded(number, fields)))
    return undefined;
  const preset = pnus.get(Pnu.preset);
  return { description, parameters: fields.has("preset") && preset !== undefined ? { preset } : undefined };
}

/** No record touches such a PNU. */
function isUnrecorded(number: number, fields: ProfinetSurvey["fields"]): boolean {
  const keys = HOLDERS.filter(([, holder]) => holder === number).map(([key]) => key);
  return keys.length > 0 && !keys.some((key) => fields.has(key));
}

function withDefaults(description: Description, defaults: Readonly<Record<string, number>>): Description {
  return withProfileFields(description, (key, field) => ({
    ...field,
    default: defaults[key] ?? field.default,
  }));
}

function* readPnus(client: PnuClient): Task<Pnus> {
  const pnus = new Map<number, number>();
  for (const number of PARAMETER_PNUS) {
    const value = yield* unlessRefused(readPnu(client, { number, subIndex: undefined }));
    if (typeof value !== "number" && typeof value !== "bigint") continue;
    pnus.set(number, number === PNUS_OF_FIELDS.scaling ? Number(value) & FUNCTION_BITS : Number(value));
  }
  const [count] = (yield* unlessRefused(client.read(Pnu.sensorFormat, REVOLUTIONS, 1)))?.values ?? [];
  return { pnus, status: yield* readStatus(client), revolutions: Number(count) || undefined };
}

function nameplateIn(data: Uint8Array): Nameplate {
  const { body } = readBlock(new ByteReader(data));
  const orderId = readableText(body.skip(2).text(20).trim());
  const revision = body.skip(16).u16();
  const softwareVersion = [body.skip(1).u8(), body.u8(), body.u8()].join(".");
  return { orderId, revision, softwareVersion, profileType: body.skip(4).u16() };
}
