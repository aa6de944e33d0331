import { hex } from "../../../../base/hex.js";
import { element, formatXml, type Element } from "../../../../base/xml.js";
import type { Description, ModuleItem, SubmoduleItem } from "../description.js";
import { accessPointItem } from "./access-point.js";
import { diagnosisLists } from "./diagnoses.js";
import { identOf, valued, VERSION } from "./elements.js";
import { fixedList, pluggableList } from "./submodule.js";
import { Texts } from "./texts.js";

const NAMESPACE = "http://www.profibus.com/GSDML/2003/11/DeviceProfile";

const leaf = (name: string, text: string): Element => element(name, {}, text);
const isFixed = ({ presence }: SubmoduleItem): boolean => presence === "fixed";
const pluggableOf = ({ submodules }: ModuleItem): SubmoduleItem[] =>
  submodules.filter((item) => !isFixed(item));

/** Returns the GSDML with the file name that engineering tools require. */
export function writeGsdml(description: Description): { name: string; content: Uint8Array } {
  const namespaces = {
    xmlns: NAMESPACE,
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:schemaLocation": `${NAMESPACE} ..\\xsd\\GSDML-DeviceProfile-${VERSION}.xsd`,
  };
  const profile = element("ISO15745Profile", namespaces, [HEADER, profileBody(description)]);
  const content = new TextEncoder().encode(`<?xml version="1.0" encoding="UTF-8"?>\n${formatXml(profile)}`);
  return { name: `GSDML-${VERSION}-${description.fileName}-${description.date}.xml`, content };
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

function profileBody(description: Description): Element {
  const { vendorId, deviceId, vendorName, about, mainFamily, family, accessPoints, modules } = description;
  const texts = new Texts();
  const items = [
    element(
      "DeviceAccessPointList",
      {},
      accessPoints.map((item) => accessPointItem(item, vendorName, texts)),
    ),
    element(
      "ModuleList",
      {},
      modules.map((module) => moduleItem(module, texts)),
    ),
    pluggableList(modules.flatMap(pluggableOf), texts),
  ];
  const diagnoses = diagnosisLists(description, texts);
  const ids = { VendorID: `0x${hex(vendorId, 4)}`, DeviceID: `0x${hex(deviceId, 4)}` };
  return element("ProfileBody", {}, [
    element("DeviceIdentity", ids, [texts.named("InfoText", about), valued("VendorName", vendorName)]),
    element("DeviceFunction", {}, [element("Family", { MainFamily: mainFamily, ProductFamily: family })]),
    // The lists of values and texts are complete only after everything else is made.
    element("ApplicationProcess", {}, [...items, texts.valueList, ...diagnoses, texts.textList]),
  ]);
}

function moduleItem(module: ModuleItem, texts: Texts): Element {
  const { key, name, about, submodules } = module;
  const subslots = [...new Set(submodules.flatMap((item) => item.subslots))];
  const usable = pluggableOf(module).map((item) =>
    element("SubmoduleItemRef", {
      SubmoduleItemTarget: item.key,
      AllowedInSubslots: item.subslots.join(" "),
      UsedInSubslots: item.presence && item.subslots[0],
    }),
  );
  const attributes = { ID: key, ModuleIdentNumber: identOf(module), PhysicalSubslots: subslots.join(" ") };
  return element("ModuleItem", attributes, [
    element("ModuleInfo", {}, [texts.named("Name", name), texts.named("InfoText", about)]),
    fixedList(submodules.filter(isFixed), texts),
    element("UseableSubmodules", {}, usable),
  ]);
}
