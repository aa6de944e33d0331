/** The data of DP's services in words. */
import { byteAt, namesOf, readBigEndian } from "../../../base/bytes.js";
import { bytesToHex, hex } from "../../../base/hex.js";
import { plural } from "../../../base/text.js";
import type { TraceEntry } from "../../../fieldbus/view.js";
import { valueOf, type SlaveDescription } from "../description/declaration.js";
import {
  DiagnosisLength,
  OperatingStatus,
  readEncoderDiagnosis,
  type EncoderDiagnosis,
} from "../description/profile.js";
import {
  ControlCommand,
  Diagnosis,
  isCompact,
  NO_MASTER,
  sizesOf,
  StationStatus,
} from "../stack/protocol.js";
import { STANDARD_BYTES, watchdogMsOf } from "../stack/set-prm.js";
import { identIn, moduleFor } from "./parameters.js";

const FAULTS = Diagnosis.Prm_Fault | Diagnosis.Cfg_Fault | Diagnosis.Ext_Diag;

export function tellGlobalControl(data: Uint8Array): string {
  const groups = byteAt(data, 1) ? `groups ${hex(byteAt(data, 1), 2)}h` : "all groups";
  return `${namesOf(ControlCommand, byteAt(data, 0)).join(", ") || "operate"}, ${groups}`;
}

export function tellSetPrm(data: Uint8Array, description: SlaveDescription | undefined): string {
  if (data.length < STANDARD_BYTES) return `${bytesToHex(data) || "no data"}, which is too short`;
  const parameters = (moduleFor(data, description)?.parameters ?? []).map((parameter) => {
    const value = valueOf(parameter, data);
    return `${parameter.key} = ${parameter.bit === undefined ? value : parameter.choices[value]}`;
  });
  return [
    ...namesOf(StationStatus, byteAt(data, 0)).map((request) =>
      request === "watchdog" ? `watchdog ${watchdogMsOf(data)} ms` : request,
    ),
    `ident ${hex(identIn(data), 4)}h`,
    parameters.join(", ") || `user data ${bytesToHex(data.subarray(STANDARD_BYTES)) || "none"}`,
  ].join(", ");
}

export function tellIdentifiers(identifiers: Uint8Array): string {
  if (identifiers.length === 0) return "no modules";
  if (!isCompact(identifiers)) return bytesToHex(identifiers);
  const { inputs, outputs } = sizesOf(identifiers);
  return `${bytesToHex(identifiers)}, ${plural(inputs, "byte")} in and ${outputs} out`;
}

/** The panel's button shows only the state and the errors. */
export function tellDiagnosis(data: Uint8Array, profile = readEncoderDiagnosis(data)): string {
  const [status, master] = [readBigEndian(data, 0, 2), byteAt(data, 3)];
  return [
    ...(status & Diagnosis.Station_Not_Ready ? [] : ["ready"]),
    ...namesOf(Diagnosis, status),
    master === NO_MASTER ? "no master" : `master ${master}`,
    ...(profile?.errors ?? []),
  ].join(", ");
}

export function tellWholeDiagnosis(data: Uint8Array, profile: EncoderDiagnosis | undefined): TraceEntry {
  if (data.length < DiagnosisLength.standard)
    return { text: `${bytesToHex(data) || "no data"}, which is too short`, tone: "bad" };
  const [standard, extended] = [
    data.subarray(0, DiagnosisLength.standard),
    data.subarray(DiagnosisLength.standard),
  ];
  const details = profile
    ? tellProfile(profile)
    : extended.length > 0
      ? [`extended ${bytesToHex(extended)}`]
      : [];
  return {
    text: `${tellDiagnosis(standard, profile)}; ${[`ident ${hex(readBigEndian(data, 4, 2), 4)}h`, ...details].join(", ")}`,
    tone: readBigEndian(data, 0, 2) & FAULTS ? "bad" : "service",
  };
}

/** The manual, 8.2.2. */
function tellProfile(profile: EncoderDiagnosis): string[] {
  const { kind, operatingStatus, resolution, revolutions, range, offset, serial } = profile;
  const isOn = (bit: number): boolean => (operatingStatus & bit) !== 0;
  return [
    kind === "linear" ? `linear, steps of ${resolution} nm` : `${kind}, ${resolution} steps x ${revolutions}`,
    isOn(OperatingStatus.class2) ? "class 2" : "class 1",
    isOn(OperatingStatus.decreasing) ? "decreasing" : "increasing",
    ...(isOn(OperatingStatus.scaling) ? ["scaled"] : []),
    ...(kind === "rotary" && profile.unitsPerRevolution ? [`units ${profile.unitsPerRevolution}`] : []),
    ...(range === undefined ? [] : [`range ${range}`, `offset ${offset}`]),
    ...(typeof serial === "number" ? [`serial ${serial}`] : []),
  ];
}
