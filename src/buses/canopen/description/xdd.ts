/** An XDD or XDC (CiA 311) says what an EDS or a DCF says, so it is read into the sections of one. */
import { UsageError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";
import { readXml, type XmlElement } from "../../../base/xml-reader.js";
import { BIT_RATES } from "../wire/bit-rates.js";
import { Section, type Key, type Remark } from "./ini.js";
import { canonicalTitle } from "./objects.js";

/** The types of IEC 61131 that a parameter may have in place of its object's `dataType`, by CiA 301's numbers. */
const TYPES: Readonly<Record<string, number>> = {
  ...{ bool: 0x01, sint: 0x02, char: 0x02, int: 0x03, dint: 0x04, lint: 0x15, real: 0x08, lreal: 0x11 },
  ...{ usint: 0x05, byte: 0x05, uint: 0x06, word: 0x06, udint: 0x07, dword: 0x07, ulint: 0x1b, lword: 0x1b },
  ...{ string: 0x09, bitstring: 0x0a, wstring: 0x0b },
};
const ACCESS: Readonly<Record<string, string>> = {
  const: "const",
  read: "ro",
  write: "wo",
  readwrite: "rw",
  readwriteinput: "rwr",
  readwriteoutput: "rww",
};

type Facts = Readonly<Record<string, string | undefined>>;

export function sectionsOfXdd(content: Uint8Array | string, remark: Remark): Map<string, Section> {
  const root = readXml(content);
  const parameters = new Map(root.descendants("parameter").map((each) => [each.attribute("uniqueID"), each]));
  const objects = root.descendants("CANopenObjectList").flatMap((list) => list.all("CANopenObject"));
  if (objects.length === 0)
    throw new UsageError(
      "it is XML or HTML, and no CANopen XDD: it has no CANopenObject; ask the vendor for the CANopen EDS or XDD",
    );
  const sections = new Map<string, Section>();
  const add = (title: string, element: XmlElement): void => {
    const [reference, key] = [element.attribute("uniqueIDRef"), canonicalTitle(title.toLowerCase())];
    const parameter = reference === undefined ? undefined : parameters.get(reference);
    if (reference !== undefined && !parameter)
      remark(element.line, `there is no parameter ${quote(reference)}`);
    if (sections.has(key))
      remark(element.line, `${quote(title)} takes the place of line ${sections.get(key)?.heading?.line}`);
    sections.set(key, sectionOf(element, factsOf(element, parameter)));
  };
  for (const object of objects) {
    const index = object.attribute("index")?.trim() ?? "";
    add(index, object);
    for (const sub of object.all("CANopenSubObject"))
      add(`${index}sub${sub.attribute("subIndex")?.trim() ?? "?"}`, sub);
  }
  sections.set("deviceinfo", sectionOf(root, deviceInfoOf(root)));
  const [setUp] = root.descendants("deviceCommissioning");
  if (setUp)
    sections.set(
      "devicecomissioning",
      sectionOf(setUp, {
        nodeid: setUp.attribute("NodeID"),
        baudrate: kbitsIn(setUp.attribute("actualBaudRate")),
      }),
    );
  return sections;
}

function sectionOf({ line, name }: XmlElement, facts: Facts): Section {
  const keys = Object.entries(facts).flatMap(([key, value]): [string, Key][] =>
    value === undefined ? [] : [[key, { value: value.trim(), line, text: `${key}=${value}` }]],
  );
  return new Section({ line, text: `<${name}>` }, new Map(keys));
}

/** An attribute of the object wins over the parameter that it refers to. */
function factsOf(object: XmlElement, parameter: XmlElement | undefined): Facts {
  const own = (name: string): string | undefined => object.attribute(name) || undefined;
  const valueOf = (...path: string[]): string | undefined => parameter?.first(...path)?.attribute("value");
  const mapping = own("PDOmapping");
  const facts = { parametername: own("name"), objecttype: own("objectType") };
  if (object.first("CANopenSubObject")) return facts;
  const type = parameter?.children
    .map(({ name }) => name.toLowerCase())
    .find((name) => Object.hasOwn(TYPES, name));
  const access = parameter && (parameter.attribute("access") ?? "read").toLowerCase();
  return {
    ...facts,
    // It is hexadecimal, with or without saying so.
    datatype: own("dataType")?.replace(/^(0x)?/i, "0x") ?? (type && `${TYPES[type]}`),
    accesstype: own("accessType") ?? (access && (Object.hasOwn(ACCESS, access) ? ACCESS[access] : access)),
    defaultvalue: own("defaultValue") ?? valueOf("defaultValue"),
    parametervalue: own("actualValue") ?? valueOf("actualValue"),
    lowlimit: own("lowLimit") ?? valueOf("allowedValues", "range", "minValue"),
    highlimit: own("highLimit") ?? valueOf("allowedValues", "range", "maxValue"),
    pdomapping: mapping && (/^(no|0|false)$/i.test(mapping) ? "0" : "1"),
  };
}

function deviceInfoOf(root: XmlElement): Facts {
  const [[identity], [features]] = [
    root.descendants("DeviceIdentity"),
    root.descendants("CANopenGeneralFeatures"),
  ];
  const textOf = (name: string): string | undefined => identity?.first(name)?.text;
  const rates = root.descendants("supportedBaudRate").map((each) => kbitsIn(each.attribute("value")));
  return {
    vendorname: textOf("vendorName"),
    vendornumber: textOf("vendorID"),
    productname: textOf("productName"),
    productnumber: textOf("productID"),
    ordercode: textOf("orderNumber"),
    granularity: features?.attribute("granularity"),
    nrofrxpdo: features?.attribute("nrOfRxPDO"),
    nroftxpdo: features?.attribute("nrOfTxPDO"),
    lss_supported: features && (features.attribute("layerSettingServiceSlave") ?? "false"),
    ...Object.fromEntries(
      (rates.length > 0 ? BIT_RATES : []).map((rate) => [`baudrate_${rate}`, `${rates.includes(`${rate}`)}`]),
    ),
  };
}

/** Of "250 Kbps". Any other text stays, so that it is reported. */
function kbitsIn(text: string | undefined): string | undefined {
  return text?.replace(/^\s*(\d+)\s*kbps\s*$/i, "$1");
}
