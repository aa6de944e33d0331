/** The encoder that a vendor's GSD describes. */
import { at, UsageError } from "../../../../base/errors.js";
import { hex } from "../../../../base/hex.js";
import { parseInteger } from "../../../../base/parse.js";
import { quote, wordsOf } from "../../../../base/text.js";
import { Bindings } from "../../../../device/bindings.js";
import type { DescriptionFile } from "../../../../device/device.js";
import type { Finding } from "../../../../device/recognition.js";
import { isMain, placesOf, type Module } from "../../description/declaration.js";
import { Alarm, DiagnosisLength } from "../../description/profile.js";
import { readGsd, type Gsd } from "../../description/read/gsd.js";
import { DpV1Status, STANDARD_BYTES } from "../../stack/set-prm.js";
import { NO_RATINGS, type DpModel } from "../model.js";
import { kindOf, rodFor, shaftFor, type Nameplate } from "./element.js";
import { modulesOf } from "./modules.js";
import { roleByText } from "./roles.js";

const Family = { general: 0, encoders: 7 };
const ENCODER = /encoder|(dreh|winkel|weg|wert)geber|codierer|kodierer/;
const FEATURES = {
  DPV1_Slave: "the acyclic services and alarms of DP-V1",
  Isochron_Mode_supp: "the isochronous mode of DP-V2",
  Publisher_supp: "the traffic between slaves of DP-V2",
  Set_Slave_Add_supp: "Set_Slave_Add is refused; give --address",
};

export function fromGsd(file: Uint8Array | string, nameplate: Nameplate): DpModel {
  const gsd = readGsd(file);
  const bindings = new Bindings(nameplate.bind);
  const deviceName = gsd.text("Model_Name");
  if (!isEncoder(gsd) && bindings.isEmpty)
    throw new UsageError(
      `it describes no encoder: ${quote(deviceName)} is not of Slave_Family 7, and has no field for class 2; if it is one, name its fields with --bind`,
    );
  const { isLinear, finding } = kindOf(gsd, nameplate);
  const ofModules: Finding[] = [];
  const isDpV1 = gsd.number("DPV1_Slave") === 1;
  const mostModules = gsd.number("Modular_Station") === 0 ? 1 : (gsd.number("Max_Module") ?? 1) || 1;
  const modules = modulesOf(gsd, mostModules, { bindings, isLinear, isDpV1, findings: ofModules });
  if (!modules.some(isMain)) {
    const first = ofModules.find(({ verdict }) => verdict === "not simulated");
    const example = first ? `; of ${quote(first.item)}, ${first.note}` : "";
    throw new UsageError(`it has no module of an encoder of class 1 or 2${example}`);
  }
  bindings.checkAllUsed(
    (item) => `no simulated module has a field or a further input ${item}; vencoder describe lists them`,
  );
  const findings = [finding];
  const element = isLinear ? rodFor(nameplate, findings) : shaftFor(modules, nameplate, findings);
  const ident = at("product-code", () => parseInteger(nameplate.productCode ?? gsd.ident, 0, 0xffff));
  const alarms =
    Alarm["position error"] | (hasMemoryAlarm(gsd) && !nameplate.model ? Alarm["memory error"] : 0);
  const isFailSafe = gsd.number("Fail_Safe") === 1;
  return {
    ...element,
    name: nameplate.model ?? "gsd",
    vendorName: gsd.text("Vendor_Name"),
    deviceName,
    ident,
    ratings: NO_RATINGS,
    // The LA/LP's manual, 7.6: the module with the value of the preset input is TR's own.
    modules: modules.map((module) =>
      nameplate.model && module.parameters.some(({ key }) => key === "preset")
        ? { ...module, isTrMode: true }
        : module,
    ),
    mostModules,
    longestDiagnosis: gsd.number("Max_Diag_Data_Len") ?? DiagnosisLength.class2,
    alarms,
    statusBits: modules.reduce(
      (bits, module) => bits | statusBitsOf(module),
      (isDpV1 ? DpV1Status.enabled : 0) | (isFailSafe ? DpV1Status.failSafe : 0),
    ),
    isFailSafe,
    file: fileOf(gsd),
    storedIdentity: `${hex(gsd.ident, 4)}h`,
    findings: distinct([...findings, ...ofModules, ...omissionsIn(gsd, alarms)]),
  };
}

/** Drives and counters have modules for an encoder too, so a name counts only in a file of no other family. */
function isEncoder(gsd: Gsd): boolean {
  const family = gsd.number("Slave_Family") ?? Family.general;
  const names = [gsd.text("Model_Name"), gsd.text("Info_Text"), ...gsd.modules.map(({ name }) => name)];
  const fields = [gsd.device, ...gsd.modules].flatMap((block) => block.fields);
  const roles = new Set(fields.map(roleByText));
  return (
    family === Family.encoders ||
    (family === Family.general && names.some((name) => ENCODER.test(wordsOf(name)))) ||
    (roles.has("class2") && roles.has("code-sequence"))
  );
}

const hasMemoryAlarm = ({ diagnosisBits }: Gsd): boolean =>
  /memory|speicher|eeprom/i.test(diagnosisBits.get(Math.log2(Alarm["memory error"])) ?? "");

/** The bits of byte 8 that the file sets, or lets its user set. */
function statusBitsOf({ constants, parameters }: Module): number {
  return parameters
    .flatMap(placesOf)
    .filter(({ byte }) => byte === STANDARD_BYTES + 1)
    .reduce((mask, { shift, bits }) => mask | ((2 ** Math.min(bits, 8) - 1) << shift), constants?.[0] ?? 0);
}

function omissionsIn(gsd: Gsd, alarms: number): Finding[] {
  const features = Object.entries(FEATURES).filter(([keyword]) => gsd.number(keyword));
  return [
    ...[...gsd.diagnosisBits].map(([bit, item]): Finding =>
      bit >= 0 && bit < 8 && alarms & (1 << bit)
        ? { item, verdict: "recognised", note: `alarm bit ${bit}, by the profile's place` }
        : {
            item,
            verdict: "not simulated",
            note: `Unit_Diag_Bit(${bit}); a position error sets bit 0, as the profile says`,
          },
    ),
    ...features.map(([item, note]): Finding => ({ item, verdict: "not simulated", note })),
  ];
}

/** Most fields are in several modules. */
const distinct = (findings: readonly Finding[]): Finding[] => [
  ...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values(),
];

/** Only a zip tells the file's name. By custom that is four letters for the vendor, and the ident number. */
function fileOf(gsd: Gsd): DescriptionFile {
  const own = /(?:^|[/\\])(\w[\w .-]*)$/.exec(gsd.entry ?? "")?.[1];
  const vendor = gsd
    .text("Vendor_Name")
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, "");
  return { name: own ?? `${vendor.slice(0, 4)}${hex(gsd.ident, 4)}.GSD`, content: gsd.content };
}
