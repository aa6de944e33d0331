import { hex } from "../../base/hex.js";
import { kebabCase } from "../../base/text.js";
import { powerOfTwoFor, preloadOf, type Twin } from "../../fieldbus/twin.js";
import type { ProfinetSettings } from "./api.js";
import type { Description } from "./description/description.js";
import { Pnu, PNUS_OF_FIELDS, POSITION_FUNCTIONS, Reset } from "./description/encoder-profile.js";
import { fieldsOf } from "./description/record.js";
import { pnusBeyondRecord, type ProfinetSurvey } from "./master/survey.js";
import { modelOf, MODELS } from "./models/catalogue.js";
import { describe } from "./tracing.js";
import { formatMac, formatSuite, isStationName } from "./wire/addresses.js";

type Given = Partial<ProfinetSettings> & { readonly gsdml?: unknown };
type ModelName = ProfinetSettings["model"];

const USUAL = { model: "tr-c582-profinet", resolution: 8192, revolutions: 4096, length: 1000 } as const;
const NANOMETRES_IN_A_MILLIMETRE = 1e6;
const SINGLE_TURN = 0;
const FROM_MEMORY = 0x01;
const CONTROL = PNUS_OF_FIELDS.fromMemory ?? 0;

export function twinOf(survey: ProfinetSurvey, given: Given): Twin {
  const { found, nameplate, serial, status } = survey;
  const gaps: string[] = [];
  const named = given.model ?? (given.gsdml === undefined ? recognised(survey, gaps) : undefined);
  const label = (text: string | undefined, form: RegExp): string | undefined =>
    text !== undefined && form.test(text) ? text : undefined;
  const identity = {
    model: named,
    vendorId: found.vendorId,
    productCode: found.deviceId,
    revision: nameplate?.revision,
    serial: serial !== null && serial < 2 ** 32 ? serial : undefined,
    deviceName: label(found.stationType, /^[!-~]([ -~]*[!-~])?$/),
    softwareVersion: label(nameplate?.softwareVersion, /^\d\d?\.\d\.\d$/),
    ...(status?.isLinear
      ? scaleOf(survey, given, gaps)
      : elementOf(survey, { ...given, model: named }, gaps)),
    ...given,
  };
  if (identity.serial === undefined) gaps.push("its serial number, which is no number of 32 bits");
  const description = describe(modelOf(identity as ProfinetSettings));
  return {
    settings: {
      ...identity,
      ident:
        given.gsdml === undefined ? [...(given.ident ?? []), ...identsOf(survey, description)] : undefined,
      stationName: isStationName(found.name) ? found.name : undefined,
      ip: found.ip.address === 0 ? undefined : formatSuite(found.ip),
      mac: formatMac(found.mac),
      preload: preloadOf([...plugsOf(survey), ...parametersOf(survey, description)]),
    },
    gaps,
  };
}

function recognised({ found, status }: ProfinetSurvey, gaps: string[]): ModelName {
  const name = (Object.keys(MODELS) as ModelName[]).find((each) => {
    const { vendorId, deviceId } = MODELS[each]({}).identity;
    return vendorId === found.vendorId && deviceId === found.deviceId;
  });
  const assumed = status?.isLinear ? "heidenhain-gateway" : USUAL.model;
  if (!name) gaps.push(`its model; ${assumed} is assumed, so give --gsdml or --model`);
  return name ?? assumed;
}

/** While it scales, a device tells only the steps that it puts out. */
function elementOf({ status, revolutions, nameplate }: ProfinetSurvey, given: Given, gaps: string[]): Given {
  const scaling = POSITION_FUNCTIONS.class4 | POSITION_FUNCTIONS.scaling;
  const isScaled = !status || (status.functions & scaling) === scaling;
  const usual =
    given.gsdml === undefined ? USUAL.resolution : modelOf(given as ProfinetSettings).resolution.stepsPerUnit;
  const resolution =
    given.resolution ?? (isScaled ? Math.max(usual, powerOfTwoFor(status?.units ?? 1)) : status.units);
  if (isScaled && given.resolution === undefined)
    gaps.push(`the element's size; ${resolution} steps are assumed, so give --resolution and --revolutions`);
  if (given.singleTurn ?? nameplate?.profileType === SINGLE_TURN) return { resolution, singleTurn: true };
  // TR's PNU 979 has the revolutions of the scaling, and Heidenhain's those of the element.
  const least = isScaled && !given.model?.startsWith("heidenhain") ? USUAL.revolutions : 1;
  return { resolution, revolutions: Math.max(least, powerOfTwoFor(revolutions ?? USUAL.revolutions)) };
}

function scaleOf({ status, position = 0, plugging }: ProfinetSurvey, given: Given, gaps: string[]): Given {
  const step = status?.units ?? 1;
  const reached = (Math.abs(position - (status?.offset ?? 0)) * step) / NANOMETRES_IN_A_MILLIMETRE;
  const length = given.length ?? USUAL.length * Math.min(20, Math.floor(reached / USUAL.length) + 1);
  if (given.length === undefined) gaps.push(`the scale's length; ${length} mm are assumed, so give --length`);
  const isWide = plugging.submodules.some(({ item }) => item.inputs.some(({ size }) => size === 8));
  return { resolution: step, length, positionBits: isWide ? 48 : undefined };
}

/** The numbers that the device reports, where they are not the model's. */
function identsOf({ real, plugging }: ProfinetSurvey, { accessPoints, modules }: Description): string[] {
  const [accessPoint] = accessPoints;
  const idents = new Map<string, string>();
  const note = (own: { key: string; ident: number } | undefined, ident: number): void => {
    if (own && own.ident !== ident) idents.set(own.key, `0x${hex(ident, 1)}`);
  };
  for (const { subslot, moduleIdent, ident } of real.filter(({ slot }) => slot === 0)) {
    note(accessPoint, moduleIdent);
    note(
      accessPoint.submodules.find(({ subslots }) => subslots.includes(subslot)),
      ident,
    );
  }
  for (const { item, moduleIdent, ident } of plugging.submodules) {
    const module = modules.find(({ submodules }) => submodules.some(({ key }) => key === item.key));
    note(module, moduleIdent);
    note(
      module?.submodules.find(({ key }) => key === item.key),
      ident,
    );
  }
  return preloadOf(idents);
}

function plugsOf({ plugging }: ProfinetSurvey): [string, string][] {
  return plugging.submodules.map(({ slot, subslot, item }) => [`${slot}/${subslot}`, item.key]);
}

/** The record comes first, as at a start-up, and then what was written or stored by PNU. */
function parametersOf(survey: ProfinetSurvey, { modules }: Description): [string | number, number][] {
  const { fields, pnus, plugging, status } = survey;
  const isPlugged = ({ key }: { key: string }): boolean =>
    plugging.submodules.some(({ item }) => item.key === key);
  const layouts = modules.flatMap(({ submodules }) =>
    submodules.filter(isPlugged).flatMap(({ records }) => records),
  );
  const recorded = layouts.flatMap(fieldsOf).flatMap(([key, field]): [string, number][] => {
    const value = fields.get(key)?.value ?? field.default;
    return value === field.default ? [] : [[kebabCase(key), value]];
  });
  const isStored = ((pnus.get(CONTROL) ?? 0) & FROM_MEMORY) !== 0;
  const isPreset = (number: number): boolean => number === Pnu.preset || number === Pnu.widePreset;
  const written = (isStored ? [...pnus] : pnusBeyondRecord(survey)).filter(
    ([number, value]) => value !== 0 || !isPreset(number),
  );
  const needsActivation = written.some(
    ([number]) => !isPreset(number) && number !== PNUS_OF_FIELDS.tolerated,
  );
  const steps: [string | number, number, boolean][] = [
    [Pnu.store, 1, isStored],
    [Pnu.reset, Reset.activate, needsActivation],
    ["offset", status?.offset ?? 0, Boolean(status?.offset)],
  ];
  return [
    ...recorded,
    ...written,
    ...steps.flatMap(([name, value, isDue]): [string | number, number][] => (isDue ? [[name, value]] : [])),
  ];
}
