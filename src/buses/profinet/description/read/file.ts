/** Reads the GSDML of any device. Whether that is an encoder is for the model to say. */
import { UsageError } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { quote } from "../../../../base/text.js";
import { looksLikeXml, readXml, type XmlElement } from "../../../../base/xml-reader.js";
import { unzipped } from "../../../../base/zip.js";
import type { AccessPointItem, ChannelDiagnosis, Description, UnitDiagnosis } from "../description.js";
import { isTrue, required, whole } from "./attributes.js";
import { Context } from "./context.js";
import { ModuleReader } from "./modules.js";
import { choicesOf } from "./record.js";

const LARGEST_GSDML = 64 * 2 ** 20;
/** The version, the device, the date with perhaps a time, and for a file of texts alone its language. */
const FILE_NAME = /^GSDML-V([\d.]+)-(.+?)-(\d{8})(-\d{6})?(-[a-z]{2})?\.xml$/i;
/** The schema's defaults. */
const USUAL = { sendClocks: [32], reductionRatios: [1, 2, 4, 8, 16, 32, 64, 128, 256, 512], mauTypes: [16] };

export interface Gsdml {
  readonly description: Description;
  /** What was not taken as it stands. */
  readonly remarks: string[];
  /** The vendor's own bytes. */
  readonly file: { readonly name: string; readonly content: Uint8Array };
}

export function readGsdml(given: Uint8Array | string): Gsdml {
  const { content, entry } = unzipped(given, {
    what: "GSDML",
    name: /(^|\/)GSDML[^/]*\.xml$/i,
    largest: LARGEST_GSDML,
    choose: newestOf,
  });
  if (!looksLikeXml(content))
    throw new UsageError("it is no GSDML, which is XML; a PROFIBUS file goes with --gsd");
  const body = readXml(content).first("ProfileBody");
  const [identity, process] = [body?.first("DeviceIdentity"), body?.first("ApplicationProcess")];
  const points = process?.all("DeviceAccessPointList", "DeviceAccessPointItem") ?? [];
  if (!body || !identity || !process || points.length === 0)
    throw new UsageError("it is no GSDML of a device: it has no identity, or no device access point");
  const context = new Context(process);
  const reader = new ModuleReader(process, context);
  const modules = process.all("ModuleList", "ModuleItem").map((item) => reader.module(item));
  const keys = new Set(modules.map(({ key }) => key));
  const [vendorId, deviceId] = [whole(identity, "VendorID", 0xffff), whole(identity, "DeviceID", 0xffff)];
  const name = entry === undefined ? `GSDML-${hex(vendorId, 4)}-${hex(deviceId, 4)}.xml` : baseOf(entry);
  const [, , fileName = `${hex(vendorId, 4)}-${hex(deviceId, 4)}`, date = ""] = FILE_NAME.exec(name) ?? [];
  const family = body.first("DeviceFunction", "Family");
  const description: Description = {
    vendorId,
    deviceId,
    vendorName: identity.first("VendorName")?.attribute("Value") ?? "",
    about: context.text(identity.first("InfoText")),
    mainFamily: family?.attribute("MainFamily") ?? "",
    family: family?.attribute("ProductFamily") ?? "",
    fileName,
    date,
    accessPoints: points.map((item) => accessPointOf(item, reader, context, keys)) as [AccessPointItem],
    modules,
    channelDiagnoses: (process.first("ChannelDiagList")?.children ?? []).map((item) =>
      channelOf(item, context),
    ),
    unitDiagnoses: process.all("UnitDiagTypeList", "UnitDiagTypeItem").map((item) => unitOf(item, context)),
  };
  const remarks = [
    ...(entry === undefined ? [] : [`of the zip, ${quote(name)} was read`]),
    ...context.remarks,
  ];
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  return { description, remarks, file: { name, content: bytes } };
}

const baseOf = (path: string): string => path.replace(/^.*[\\/]/, "");

/** Vendors put the files for several versions of the schema into one zip. Those of several devices are not chosen among. */
function newestOf(paths: readonly string[]): string | undefined {
  const files = paths.flatMap((path) => {
    const [, version, device = path, date = "", , language] = FILE_NAME.exec(baseOf(path)) ?? [];
    return language ? [] : { path, device: device.toLowerCase(), date, version: Number(version) || 0 };
  });
  if (files.some(({ device }) => device !== files[0]?.device)) return undefined;
  return files.sort((a, b) => b.date.localeCompare(a.date) || b.version - a.version)[0]?.path;
}

function accessPointOf(
  item: XmlElement,
  reader: ModuleReader,
  context: Context,
  keys: ReadonlySet<string>,
): AccessPointItem {
  const { lists } = context;
  const info = (name: string): string => item.first("ModuleInfo", name)?.attribute("Value")?.trim() ?? "";
  const or = (list: readonly number[], usual: readonly number[]): readonly number[] =>
    list.length > 0 ? list : usual;
  const [timing, config] = [item.descendants("TimingProperties")[0], item.first("IOConfigData")];
  const port = item.first("SystemDefinedSubmoduleList", "PortSubmoduleItem");
  const usableModules = item.all("UseableModules", "ModuleItemRef").flatMap((ref) => {
    const key = required(ref, "ModuleItemTarget");
    if (!keys.has(key))
      return (context.remark(ref, `${quote(key)} is not in the file, so it is left out`), []);
    const usualSlots = [...lists.of(ref, "FixedInSlots"), ...lists.of(ref, "UsedInSlots")];
    const allowed = lists.of(ref, "AllowedInSlots");
    return usualSlots.length === 0
      ? { key, slots: allowed }
      : { key, slots: [...new Set([...usualSlots, ...allowed])], usualSlots };
  });
  const mauTypes = port?.all("MAUTypeList", "MAUTypeItem").map((each) => whole(each, "Value", 0xffff)) ?? [];
  return {
    ...reader.module(item),
    orderId: info("OrderNumber"),
    hardwareRelease: info("HardwareRelease"),
    softwareRelease: info("SoftwareRelease"),
    stationName: item.attribute("DNS_CompatibleName") ?? "",
    instance: whole(item, "ObjectUUID_LocalIndex", 0xffff, 1),
    lastSlot: lists.of(item, "PhysicalSlots").reduce((last, slot) => Math.max(last, slot), 0),
    usableModules,
    maxInputLength: config ? whole(config, "MaxInputLength", 0xffff, 1440) : 1440,
    maxOutputLength: config ? whole(config, "MaxOutputLength", 0xffff, 1440) : 1440,
    minDeviceInterval: whole(item, "MinDeviceInterval", 0xffff, 32),
    sendClocks: or(lists.of(timing, "SendClock"), USUAL.sendClocks),
    reductionRatios: or(lists.of(timing, "ReductionRatio"), USUAL.reductionRatios),
    mauTypes: or(mauTypes, or(lists.of(port, "MAUTypes"), USUAL.mauTypes)),
    deviceAccessConnections: isTrue(item, "DeviceAccessSupported")
      ? whole(item, "NumberOfDeviceAccessAR", 0xffff, 1)
      : 0,
    supportsMultipleWrite: isTrue(item, "MultipleWriteSupported"),
    offers: offersOf(item.descendants("InterfaceSubmoduleItem")[0], item),
  };
}

function offersOf(network: XmlElement | undefined, point: XmlElement): string[] {
  const classes = `${network?.attribute("SupportedRT_Classes")} ${network?.attribute("SupportedRT_Class")}`;
  const offers = {
    IRT: /RT_CLASS_3|Class3/i.test(classes),
    "isochronous mode":
      isTrue(network, "IsochroneModeSupported") || Boolean(network?.attribute("IsochroneModeInRT_Classes")),
    "media redundancy": network?.first("MediaRedundancy") !== undefined,
    "fast start-up": isTrue(network, "DCP_HelloSupported"),
    "shared device": isTrue(point, "SharedDeviceSupported"),
    "system redundancy": point.first("SystemRedundancy") !== undefined,
  };
  return Object.entries(offers).flatMap(([name, isOffered]) => (isOffered ? name : []));
}

function channelOf(item: XmlElement, context: Context): ChannelDiagnosis {
  const nameOf = (each: XmlElement): string => context.text(each.first("Name"));
  return {
    api: whole(item, "API", 0xffff_ffff, 0),
    errorType: whole(item, "ErrorType", 0xffff),
    name: nameOf(item),
    help: context.text(item.first("Help")),
    extended: (item.first("ExtChannelDiagList")?.children ?? []).map((each) => ({
      errorType: whole(each, "ErrorType", 0xffff),
      name: nameOf(each),
    })),
  };
}

function unitOf(item: XmlElement, context: Context): UnitDiagnosis {
  const code = item.all("Ref").find((ref) => /^unsigned32$/i.test(ref.attribute("DataType") ?? ""));
  return {
    usi: whole(item, "UserStructureIdentifier", 0xffff),
    name: context.text(item.first("Name")),
    codes: Object.fromEntries(code ? choicesOf(code, context) : []),
  };
}
