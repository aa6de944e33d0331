import { UsageError } from "../../../base/errors.js";
import { decodeText, encodingOf, toByteString } from "../../../base/text.js";
import { looksLikeXml } from "../../../base/xml-reader.js";
import { unzipped } from "../../../base/zip.js";
import { RPDO, TPDO } from "../stack/pdo/kinds.js";
import { BIT_RATES } from "../stack/protocol.js";
import { readSections, type Section } from "./ini.js";
import { canonicalTitle, describesObject, ObjectReader, type DescribedObject } from "./objects.js";
import { Remarks } from "./remarks.js";
import { LARGEST_EDS } from "./size.js";
import { edsNumber } from "./values.js";
import { sectionsOfXdd } from "./xdd.js";

/** What an EDS or a DCF says. A DCF's parameter values stand in place of the defaults. Texts are byte strings. */
export interface Description {
  readonly objects: readonly DescribedObject[];
  /** A key of [DeviceInfo], in lower case. */
  info(key: string): string | undefined;
  /** In kbit/s: those that the file says are not supported. */
  readonly missingBitRates: readonly number[];
  readonly commissioning: { readonly nodeId?: number; readonly bitRate?: number; readonly serial?: number };
  /** The values that could not be read, and were taken as blank. */
  readonly unreadable: readonly string[];
  /** The other lines that were not taken as they stand. */
  readonly remarks: readonly string[];
  readonly sections: { readonly info?: Section; readonly commissioning?: Section };
}

export function readEds(file: Uint8Array | string): Description {
  if (file.length > LARGEST_EDS)
    throw new UsageError(`it is larger than ${LARGEST_EDS / 2 ** 20} MiB, the limit for an EDS`);
  const { content } = unzipped(file, {
    what: "EDS, DCF, XDD or XDC",
    name: /\.(eds|dcf|xd[dc])$/i,
    largest: LARGEST_EDS,
  });
  const text = decodeText(content);
  const isUnicode = typeof content === "string" || encodingOf(content) !== "windows-1252";
  const spelled = (value: string): string =>
    isUnicode ? toByteString(new TextEncoder().encode(value)) : value;
  const remarks = new Remarks();
  const sections = looksLikeXml(text)
    ? sectionsOfXdd(text, remarks.add)
    : readSections(text, canonicalTitle, remarks.add);
  const info = (key: string): string | undefined =>
    spelled(sections.get("deviceinfo")?.get(key)?.value ?? "") || undefined;
  // CiA 306 itself spells it with one m.
  const setUp = sections.get("devicecomissioning") ?? sections.get("devicecommissioning");
  const commissioned = (key: string): number | undefined => {
    const { value = "", line = 0 } = setUp?.get(key) ?? {};
    if (value !== "" && edsNumber(value) === undefined)
      remarks.add(line, `its ${key} is no number, and was left out`);
    return edsNumber(value) || undefined;
  };
  const commissioning = {
    nodeId: commissioned("nodeid"),
    bitRate: commissioned("baudrate"),
    serial: commissioned("lss_serialnumber"),
  };
  const reader = new ObjectReader(sections, commissioning.nodeId, spelled, remarks.add);
  if (reader.byIndex.size === 0) throw new UsageError(whyNotCanopen(sections));
  const compact = edsNumber(info("compactpdo")) ?? 0;
  reader.addCompactPdos(RPDO, compact, edsNumber(info("nrofrxpdo")) ?? 0);
  reader.addCompactPdos(TPDO, compact, edsNumber(info("nroftxpdo")) ?? 0);
  const objects = reader.objects();
  remarks.addUnread(sections, describesObject);
  return {
    objects,
    info,
    missingBitRates: BIT_RATES.filter((rate) => edsNumber(info(`baudrate_${rate}`)) === 0),
    commissioning,
    unreadable: reader.unreadable,
    remarks: remarks.lines,
    sections: { info: sections.get("deviceinfo"), commissioning: setUp },
  };
}

function whyNotCanopen(sections: Map<string, Section>): string {
  const remedy = "ask the vendor for the CANopen EDS";
  if (sections.has("device") && sections.has("file"))
    return `it is an EDS for DeviceNet or EtherNet/IP, not for CANopen; ${remedy}`;
  return `it is not a CANopen EDS: it has no object such as [1000]; ${remedy}`;
}
