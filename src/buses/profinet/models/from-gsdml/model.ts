/** A device from a vendor's GSDML: the file's numbers, slots and records, over the behaviour of a model. */
import { UsageError } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { plural, quote } from "../../../../base/text.js";
import { Bindings } from "../../../../device/bindings.js";
import type { Finding } from "../../../../device/recognition.js";
import type { GsdmlSettings } from "../../api.js";
import type { AccessPointItem, Description, ModuleItem } from "../../description/description.js";
import { PROFILE_ID } from "../../description/profidrive.js";
import { readGsdml } from "../../description/read/file.js";
import { INTERFACE_SUBSLOT, type Identity } from "../../stack/application.js";
import { PORTS } from "../../stack/records/ports.js";
import type { ProfinetModel } from "../declaration.js";
import { identityFrom } from "../nameplate.js";
import type { Context } from "./fields.js";
import { recogniseModule, type FileModule } from "./modules.js";
import { neutralEncoder, type Defaults } from "./neutral.js";
import { FileSlots, type AccessPoint } from "./slots.js";

/** Without a `model`, a neutral encoder is beneath the file. */
export function modelFromGsdml(settings: GsdmlSettings, model: ProfinetModel | undefined): ProfinetModel {
  const { description, remarks, file } = readGsdml(settings.gsdml);
  const context: Context = { bindings: new Bindings(settings.bind), findings: [] };
  const beneath = model ?? neutralFor(description, settings, context.findings);
  const usable = new Set(
    description.accessPoints.flatMap((each) => each.usableModules.map(({ key }) => key)),
  );
  const modules = description.modules.flatMap((item) => {
    if (usable.has(item.key)) return recogniseModule(item, beneath, context);
    const note = "no access point can use it";
    context.findings.push({ item: `module ${quote(item.name)}`, verdict: "not simulated", note });
    return [];
  });
  const accessPoints = mapSome(description.accessPoints, (item) => ({
    item,
    module: recogniseModule(item, beneath, context),
    usable: usableAt(item, modules, beneath),
  }));
  context.bindings.checkAllUsed(
    (item) =>
      `${item} is the text or ID of no submodule, no input of a vendor's submodule, and no field of a module that measures`,
  );
  const measures = [...modules, ...accessPoints.map(({ module }) => module)].some(({ kind }) => kind);
  if (!measures) requireEncoder(description);
  const identity = identityFrom(settings, identityOf(description, beneath.identity));
  const { vendorId, deviceId } = identity;
  return {
    ...beneath,
    identity,
    vendorName: description.vendorName,
    remarks,
    findings: [...context.findings, ...omissionsIn(description)],
    storedIdentity: `${hex(description.vendorId, 4)}h:${hex(description.deviceId, 4)}h`,
    gsdml: {
      file,
      description: { ...withOurKeys(description, accessPoints, modules), vendorId, deviceId },
      slots: () => new FileSlots(accessPoints, beneath.modules[0]),
    },
  };
}

function mapSome<From, To>(
  [first, ...rest]: readonly [From, ...From[]],
  map: (each: From) => To,
): [To, ...To[]] {
  return [map(first), ...rest.map(map)];
}

const defaultsOf = ({ parameters: { units, range } }: FileModule): Defaults => ({
  units: units?.default,
  range: range?.default,
});

/** A file for a family has a module for each size. The largest is taken, as the others' scaling fits into it. */
function neutralFor(description: Description, settings: GsdmlSettings, findings: Finding[]): ProfinetModel {
  const [trial, context] = [
    neutralEncoder(settings),
    { bindings: new Bindings(settings.bind), findings: [] },
  ];
  const [largest] = [...description.modules, ...description.accessPoints]
    .map((item) => recogniseModule(item, trial, context))
    .map((module) => ({ name: module.item.name, ...defaultsOf(module) }))
    .filter(({ units = 0, range = 1 }) => units >= 1 && range >= 1 && Number.isFinite(units * range))
    .sort((a, b) => (b.range ?? 0) - (a.range ?? 0));
  const model = neutralEncoder(settings, largest);
  const { stepsPerUnit, revolutions = 1 } = model.resolution;
  const source = largest ? "its default scaling" : "our default, as the file has none";
  findings.push({
    item: largest ? `module ${quote(largest.name)}` : "the resolution",
    verdict: "recognised",
    note: `${stepsPerUnit} steps x ${plural(revolutions, "revolution")}, by --resolution and --revolutions or else ${source}`,
  });
  return model;
}

/** The modules that measure come first, and of those the ones whose default scaling is the nameplate. */
function usableAt(
  { usableModules }: AccessPointItem,
  modules: readonly FileModule[],
  { resolution }: ProfinetModel,
): AccessPoint["usable"] {
  const { stepsPerUnit, revolutions = 1 } = resolution;
  const merit = ({ module }: AccessPoint["usable"][number]): number => {
    const { units, range } = defaultsOf(module);
    const isOfProfile = module.roles.some(({ own }) => own?.module.api === PROFILE_ID);
    return [
      module.kind,
      isOfProfile,
      units === stepsPerUnit && range === stepsPerUnit * revolutions,
    ].reduce<number>((sum, holds) => 2 * sum + Number(Boolean(holds)), 0);
  };
  const byKey = new Map(modules.map((module) => [module.item.key, module]));
  return usableModules
    .flatMap(({ key, ...places }) => {
      const module = byKey.get(key);
      return module ? { module, ...places } : [];
    })
    .sort((a, b) => merit(b) - merit(a));
}

function requireEncoder({ mainFamily, modules, accessPoints }: Description): void {
  const submodules = [...modules, ...accessPoints].flatMap((module) => module.submodules);
  if (/encoder/i.test(mainFamily) || submodules.some(({ api }) => api === PROFILE_ID)) return;
  throw new UsageError(
    `it describes no encoder: its family is ${quote(mainFamily)}, and nothing in it has the encoder profile's API 3D00h; if an input is a position, name it with --bind "TEXT=position"`,
  );
}

function identityOf({ vendorId, deviceId, accessPoints: [first] }: Description, own: Identity): Identity {
  const ascii = (text: string, most: number): string => text.replace(/[^ -~]/g, "?").slice(0, most);
  const numbersIn = (text: string): number[] => (text.match(/\d+/g) ?? []).map(Number);
  const [[hardware], [major, minor = 0, patch = 0]] = [
    numbersIn(first.hardwareRelease),
    numbersIn(first.softwareRelease),
  ];
  return {
    ...own,
    vendorId,
    deviceId,
    instance: first.instance,
    stationType: ascii(first.name, 240) || own.stationType,
    orderId: ascii(first.orderId, 20),
    hardwareRevision: hardware !== undefined && hardware <= 0xffff ? hardware : own.hardwareRevision,
    softwareVersion:
      major !== undefined && Math.max(major, minor, patch) <= 0xff
        ? [major, minor, patch]
        : own.softwareVersion,
  };
}

/** The master knows TR's module by its key, and takes the first of the encoder profile. */
function withOurKeys(
  description: Description,
  accessPoints: readonly [AccessPoint, ...AccessPoint[]],
  modules: readonly FileModule[],
): Description {
  const makers = modules.find(({ kind }) => kind && kind.api !== PROFILE_ID);
  const itemOf = (module: FileModule): ModuleItem => ({
    ...module.item,
    key: (module === makers && module.kind?.key) || module.item.key,
    submodules: module.roles.flatMap(({ item, lack }) => (lack ? [] : item)),
  });
  return {
    ...description,
    accessPoints: mapSome(accessPoints, ({ item, module, usable }) => ({
      ...item,
      ...itemOf(module),
      usableModules: usable.map((each) => ({ key: itemOf(each.module).key, slots: each.slots })),
    })),
    modules: [...new Set([...accessPoints[0].usable.map(({ module }) => module), ...modules])].map(itemOf),
  };
}

function omissionsIn({ accessPoints, modules }: Description): Finding[] {
  const omitted = (item: string, note: string): Finding => ({ item, verdict: "not simulated", note });
  const offers = accessPoints.flatMap(({ offers = [] }) => offers);
  const submodules = [...accessPoints, ...modules].flatMap((module) => module.submodules);
  return [
    ...offers.map((offer) => omitted(offer, "leave it out of the project")),
    ...submodules.flatMap(({ name, needs = [] }) =>
      needs.map((need) => omitted(`submodule ${quote(name)}`, `it needs ${need}`)),
    ),
    ...submodules
      .filter(({ subslots }) => subslots[0] > INTERFACE_SUBSLOT + PORTS)
      .map(({ name }) => omitted(`port ${quote(name)}`, "it is plugged, but has no port data")),
  ];
}
