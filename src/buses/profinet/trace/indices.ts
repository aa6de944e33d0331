import { hex } from "../../../base/hex.js";

/** The records that are the same on every device, under the names that engineering tools and Wireshark show. */
const NAMES = new Map<number, string>([
  ...[0x800a, 0x800b, 0x800c, 0xe00a, 0xe00b, 0xe00c, 0xf80c].map((index) => [index, "diagnosis"] as const),
  ...[0, 1, 2, 3, 4].map((number) => [0xaff0 + number, `I&M${number}`] as const),
  [0x8020, "PDIRSubframeData"],
  [0x8028, "input data"],
  [0x8029, "output data"],
  [0x802a, "PDPortDataReal"],
  [0x802b, "PDPortDataCheck"],
  [0x802c, "PDIRData"],
  [0x802d, "PDSyncData"],
  [0x802f, "PDPortDataAdjust"],
  [0x8051, "PDInterfaceMrpDataCheck"],
  [0x8052, "PDInterfaceMrpDataAdjust"],
  [0x8071, "PDInterfaceAdjust"],
  [0x8072, "PDPortStatistic"],
  [0x8080, "PDInterfaceDataReal"],
  [0x80b0, "CombinedObjectContainer"],
  [0xe000, "ExpectedIdentificationData"],
  [0xe001, "RealIdentificationData"],
  [0xe002, "ModuleDiffBlock"],
  [0xe050, "ARFSUDataAdjust"],
  [0xf000, "RealIdentificationData"],
  [0xf820, "ARData"],
  [0xf821, "APIData"],
  [0xf830, "LogData"],
  [0xf840, "I&M0FilterData"],
  [0xf841, "PDRealData"],
  [0xf842, "PDExpectedData"],
]);

export function tellIndex(index: number): string {
  const name = NAMES.get(index);
  return `${hex(index, 4)}h${name ? ` (${name})` : ""}`;
}
