import { sequence } from "../../../base/math.js";
import type { AccessPointItem, Description, ModuleItem, SubmoduleItem } from "../description/description.js";
import { ACCESS_POINT, INSTANCE } from "../stack/application.js";
import { MOST_ACCESS_CONNECTIONS } from "../stack/connections.js";
import { MAU_TYPE } from "../stack/lldp.js";
import { MODULE_SLOT, type ModuleKind, type ProfinetModel, type SubmoduleKind } from "./declaration.js";
import { diagnosisTextsOf } from "./diagnosis-texts.js";

/** Tools take a file with a later date for a newer one, so raise this whenever the content changes. */
const DATE = "20261224";
/** These are 1, 2 and 4 ms. A controller has one send clock for all its devices, so fewer would not fit every project. */
const SEND_CLOCKS = [32, 64, 128];
/** With the slowest send clock, the last gives the longest update time that there is, 512 ms. */
const REDUCTION_RATIOS = sequence(0, 7).map((power) => 2 ** power);
const LONGEST_DATA = 128;

export function descriptionOf(model: ProfinetModel): Description {
  const { identity, vendorName, family, fileName, modules } = model;
  return {
    vendorId: identity.vendorId,
    deviceId: identity.deviceId,
    vendorName,
    about: `${identity.stationType}, as vencoder simulates it`,
    mainFamily: "Encoders",
    family,
    fileName,
    date: DATE,
    accessPoints: [accessPointItem(model)],
    modules: modules.map(moduleItem),
    ...diagnosisTextsOf(modules),
  };
}

function accessPointItem({ identity, accessPoint, modules, name }: ProfinetModel): AccessPointItem {
  const module = moduleItem(accessPoint);
  return {
    ...module,
    name: identity.stationType,
    // The access point owns the one set of I&M, as record F840h says.
    submodules: module.submodules.map((item) =>
      item.subslots[0] === ACCESS_POINT.subslot ? { ...item, writableImRecords: [1, 2, 3, 4] } : item,
    ),
    orderId: identity.orderId,
    hardwareRelease: `${identity.hardwareRevision}`,
    softwareRelease: `V${identity.softwareVersion.join(".")}`,
    stationName: name,
    instance: INSTANCE,
    lastSlot: MODULE_SLOT,
    usableModules: modules.map(({ key }) => ({ key, slots: [MODULE_SLOT] })),
    maxInputLength: LONGEST_DATA,
    maxOutputLength: LONGEST_DATA,
    minDeviceInterval: Math.min(...SEND_CLOCKS),
    sendClocks: SEND_CLOCKS,
    reductionRatios: REDUCTION_RATIOS,
    mauTypes: [MAU_TYPE],
    deviceAccessConnections: MOST_ACCESS_CONNECTIONS,
    supportsMultipleWrite: true,
  };
}

function moduleItem({ key, name, about, ident, api, submodules }: Omit<ModuleKind, "create">): ModuleItem {
  return { key, name, about, ident, submodules: submodules.map((kind) => submoduleItem(kind, api)) };
}

function submoduleItem(kind: SubmoduleKind, api: number): SubmoduleItem {
  const { key, name, ident, subslots, presence, inputs = [], outputs = [], records = [] } = kind;
  const about = [...inputs, ...outputs].map((signal) => signal.name).join(", ") || name;
  return { key, name, about, ident, api, subslots, presence, inputs, outputs, records };
}
