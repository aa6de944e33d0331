/** The GSDML, made from the declarations. It claims neither IRT nor MRP. */
import { hex } from "../../../../base/hex.js";
import { sequence } from "../../../../base/math.js";
import { element, formatXml, type Element } from "../../../../base/xml.js";
import type { DescriptionFile } from "../../../../device/device.js";
import { INSTANCE, INTERFACE_SUBSLOT } from "../../stack/application.js";
import { MOST_ACCESS_CONNECTIONS } from "../../stack/connections.js";
import { MAU_TYPE } from "../../stack/lldp.js";
import { MODULE_SLOT, type ModuleKind, type ProfinetModel, type SubmoduleKind } from "../declaration.js";
import { diagnosisLists } from "./diagnoses.js";
import { contentOf, identOf } from "./submodule.js";
import { Texts } from "./texts.js";

const VERSION = "V2.35";
/** Tools take a file with a later date for a newer one, so raise this whenever the content changes. */
const DATE = "20261224";
const NAMESPACE = "http://www.profibus.com/GSDML/2003/11/DeviceProfile";
/** 1, 2 and 4 ms. A controller has one for all its devices, so a file with fewer would not fit every project. */
const SEND_CLOCKS = "32 64 128";
/** An update time is a send clock times one of these. With the slowest, the last gives the longest that there is, 512 ms. */
const REDUCTIONS = sequence(0, 7)
  .map((power) => 2 ** power)
  .join(" ");
/** The lengths count the status bytes too. */
const LONGEST_DATA = 128;

const leaf = (name: string, text: string): Element => element(name, {}, text);
const valued = (name: string, value: string | number): Element => element(name, { Value: value });

export function gsdmlOf(model: ProfinetModel): DescriptionFile {
  const { identity, vendorName, family, modules } = model;
  const texts = new Texts();
  const pluggable = modules.flatMap((module) =>
    module.submodules.filter(({ presence }) => presence !== "fixed").map((kind) => ({ module, kind })),
  );
  const process = [
    element("DeviceAccessPointList", {}, [accessPointItem(model, texts)]),
    element(
      "ModuleList",
      {},
      modules.map((module) => moduleItem(module, texts)),
    ),
    element(
      "SubmoduleList",
      {},
      pluggable.map(({ module, kind }) =>
        element("SubmoduleItem", submoduleAttributes(module, kind), contentOf(kind, texts)),
      ),
    ),
  ];
  const diagnoses = diagnosisLists(modules, texts);
  const body = [
    element(
      "DeviceIdentity",
      { VendorID: `0x${hex(identity.vendorId, 4)}`, DeviceID: `0x${hex(identity.deviceId, 4)}` },
      [
        texts.named("InfoText", `${identity.stationType}, as vencoder simulates it`),
        valued("VendorName", vendorName),
      ],
    ),
    element("DeviceFunction", {}, [element("Family", { MainFamily: "Encoders", ProductFamily: family })]),
    element("ApplicationProcess", {}, [...process, texts.valueList, ...diagnoses, texts.textList]),
  ];
  const namespaces = {
    xmlns: NAMESPACE,
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": `${NAMESPACE} ..\\xsd\\GSDML-DeviceProfile-${VERSION}.xsd`,
  };
  const profile = element("ISO15745Profile", namespaces, [HEADER, element("ProfileBody", {}, body)]);
  const content = new TextEncoder().encode(`<?xml version="1.0" encoding="UTF-8"?>\n${formatXml(profile)}`);
  return { name: `GSDML-${VERSION}-${model.fileName}-${DATE}.xml`, content };
}

const HEADER = element("ProfileHeader", {}, [
  leaf("ProfileIdentification", "PROFINET Device Profile"),
  leaf("ProfileRevision", "1.00"),
  leaf("ProfileName", "Device Profile for PROFINET Devices"),
  leaf("ProfileSource", "PROFIBUS Nutzerorganisation e. V. (PNO)"),
  leaf("ProfileClassID", "Device"),
  element("ISO15745Reference", {}, [
    leaf("ISO15745Part", "4"),
    leaf("ISO15745Edition", "1"),
    leaf("ProfileTechnology", "GSDML"),
  ]),
]);

function accessPointItem(
  { identity, accessPoint, modules, name, vendorName }: ProfinetModel,
  texts: Texts,
): Element {
  const attributes = {
    ID: accessPoint.key,
    PNIO_Version: VERSION,
    PhysicalSlots: "0..1",
    ModuleIdentNumber: identOf(accessPoint),
    MinDeviceInterval: 32,
    DNS_CompatibleName: name,
    FixedInSlots: 0,
    ObjectUUID_LocalIndex: INSTANCE,
    DeviceAccessSupported: true,
    NumberOfDeviceAccessAR: MOST_ACCESS_CONNECTIONS,
    MultipleWriteSupported: true,
    CheckDeviceID_Allowed: true,
    NameOfStationNotTransferable: false,
    LLDP_NoD_Supported: true,
    ResetToFactoryModes: 2,
  };
  const info = [
    texts.named("Name", identity.stationType),
    texts.named("InfoText", accessPoint.about),
    valued("VendorName", vendorName),
    valued("OrderNumber", identity.orderId),
    valued("HardwareRelease", identity.hardwareRevision),
    valued("SoftwareRelease", `V${identity.softwareVersion.join(".")}`),
  ];
  const usable = modules.map(({ key }) =>
    element("ModuleItemRef", { ModuleItemTarget: key, AllowedInSlots: MODULE_SLOT }),
  );
  const [own, system] = [false, true].map((isSystem) =>
    accessPoint.submodules.filter(({ subslots }) => subslots[0] >= INTERFACE_SUBSLOT === isSystem),
  );
  return element("DeviceAccessPointItem", attributes, [
    element("ModuleInfo", {}, info),
    element("CertificationInfo", { ConformanceClass: "A", ApplicationClass: "", NetloadClass: "I" }),
    element("IOConfigData", { MaxInputLength: LONGEST_DATA, MaxOutputLength: LONGEST_DATA }),
    element("UseableModules", {}, usable),
    fixedList(accessPoint, own ?? [], texts, true),
    element(
      "SystemDefinedSubmoduleList",
      {},
      system?.map((kind) => systemItem(kind, texts)),
    ),
  ]);
}

function systemItem(kind: SubmoduleKind, texts: Texts): Element {
  const [subslot] = kind.subslots;
  const common = {
    ID: kind.key,
    SubslotNumber: subslot,
    TextId: texts.id(kind.name),
    SubmoduleIdentNumber: identOf(kind),
  };
  if (subslot > INTERFACE_SUBSLOT)
    return element("PortSubmoduleItem", common, [
      element("MAUTypeList", {}, [valued("MAUTypeItem", MAU_TYPE)]),
    ]);
  const abilities = {
    SupportedRT_Classes: "RT_CLASS_1",
    SupportedProtocols: "LLDP",
    PTP_BoundarySupported: true,
    DCP_BoundarySupported: true,
  };
  const timing = element("TimingProperties", { SendClock: SEND_CLOCKS, ReductionRatio: REDUCTIONS });
  return element("InterfaceSubmoduleItem", { ...common, ...abilities }, [
    element("ApplicationRelations", { StartupMode: "Legacy;Advanced" }, [timing]),
  ]);
}

function moduleItem(module: ModuleKind, texts: Texts): Element {
  const { key, name, about, submodules } = module;
  const subslots = [...new Set(submodules.flatMap((kind) => kind.subslots))];
  const usable = submodules
    .filter(({ presence }) => presence !== "fixed")
    .map((kind) =>
      element("SubmoduleItemRef", {
        SubmoduleItemTarget: kind.key,
        AllowedInSubslots: kind.subslots.join(" "),
        UsedInSubslots: kind.presence && kind.subslots[0],
      }),
    );
  return element(
    "ModuleItem",
    { ID: key, ModuleIdentNumber: identOf(module), PhysicalSubslots: subslots.join(" ") },
    [
      element("ModuleInfo", {}, [texts.named("Name", name), texts.named("InfoText", about)]),
      fixedList(
        module,
        submodules.filter(({ presence }) => presence === "fixed"),
        texts,
      ),
      element("UseableSubmodules", {}, usable),
    ],
  );
}

function fixedList(
  module: Pick<ModuleKind, "api">,
  kinds: readonly SubmoduleKind[],
  texts: Texts,
  isAccessPoint = false,
): Element {
  const attributesOf = (kind: SubmoduleKind): Element["attributes"] => ({
    ...submoduleAttributes(module, kind),
    FixedInSubslots: kind.subslots[0],
    // The access point owns the one set of I&M, as F840h says.
    Writeable_IM_Records: isAccessPoint ? "1 2 3 4" : undefined,
  });
  return element(
    "VirtualSubmoduleList",
    {},
    kinds.map((kind) => element("VirtualSubmoduleItem", attributesOf(kind), contentOf(kind, texts))),
  );
}

function submoduleAttributes({ api }: Pick<ModuleKind, "api">, kind: SubmoduleKind): Element["attributes"] {
  return { ID: kind.key, SubmoduleIdentNumber: identOf(kind), API: api, MayIssueProcessAlarm: false };
}
