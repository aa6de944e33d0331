import { element, type Element } from "../../../../base/xml.js";
import { INTERFACE_SUBSLOT } from "../../stack/application.js";
import type { AccessPointItem, SubmoduleItem } from "../description.js";
import { identOf, valued, VERSION } from "./elements.js";
import { fixedList } from "./submodule.js";
import type { Texts } from "./texts.js";

/** What a description leaves open is filled in as our stack has it: conformance class A, without IRT or MRP. */
export function accessPointItem(item: AccessPointItem, vendorName: string, texts: Texts): Element {
  const attributes = {
    ID: item.key,
    PNIO_Version: VERSION,
    PhysicalSlots: `0..${item.lastSlot}`,
    ModuleIdentNumber: identOf(item),
    MinDeviceInterval: item.minDeviceInterval,
    DNS_CompatibleName: item.stationName,
    FixedInSlots: 0,
    ObjectUUID_LocalIndex: item.instance,
    DeviceAccessSupported: item.deviceAccessConnections > 0,
    NumberOfDeviceAccessAR: item.deviceAccessConnections || undefined,
    MultipleWriteSupported: item.supportsMultipleWrite,
    CheckDeviceID_Allowed: true,
    NameOfStationNotTransferable: false,
    LLDP_NoD_Supported: true,
    ResetToFactoryModes: 2,
  };
  const info = [
    texts.named("Name", item.name),
    texts.named("InfoText", item.about),
    valued("VendorName", vendorName),
    valued("OrderNumber", item.orderId),
    valued("HardwareRelease", item.hardwareRelease),
    valued("SoftwareRelease", item.softwareRelease),
  ];
  const usable = item.usableModules.map(({ key, slots }) =>
    element("ModuleItemRef", { ModuleItemTarget: key, AllowedInSlots: slots.join(" ") }),
  );
  const own = item.submodules.filter(({ subslots }) => subslots[0] < INTERFACE_SUBSLOT);
  const system = item.submodules.filter(({ subslots }) => subslots[0] >= INTERFACE_SUBSLOT);
  return element("DeviceAccessPointItem", attributes, [
    element("ModuleInfo", {}, info),
    element("CertificationInfo", { ConformanceClass: "A", ApplicationClass: "", NetloadClass: "I" }),
    element("IOConfigData", { MaxInputLength: item.maxInputLength, MaxOutputLength: item.maxOutputLength }),
    element("UseableModules", {}, usable),
    fixedList(own, texts),
    element(
      "SystemDefinedSubmoduleList",
      {},
      system.map((submodule) => systemItem(submodule, item, texts)),
    ),
  ]);
}

function systemItem(
  submodule: SubmoduleItem,
  { mauTypes, sendClocks, reductionRatios }: AccessPointItem,
  texts: Texts,
): Element {
  const [subslot] = submodule.subslots;
  const common = {
    ID: submodule.key,
    SubslotNumber: subslot,
    TextId: texts.id(submodule.name),
    SubmoduleIdentNumber: identOf(submodule),
  };
  if (subslot > INTERFACE_SUBSLOT) {
    const types = mauTypes.map((type) => valued("MAUTypeItem", type));
    return element("PortSubmoduleItem", common, [element("MAUTypeList", {}, types)]);
  }
  const abilities = {
    SupportedRT_Classes: "RT_CLASS_1",
    SupportedProtocols: "LLDP",
    PTP_BoundarySupported: true,
    DCP_BoundarySupported: true,
  };
  const timing = element("TimingProperties", {
    SendClock: sendClocks.join(" "),
    ReductionRatio: reductionRatios.join(" "),
  });
  return element("InterfaceSubmoduleItem", { ...common, ...abilities }, [
    element("ApplicationRelations", { StartupMode: "Legacy;Advanced" }, [timing]),
  ]);
}
