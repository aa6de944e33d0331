/** What the diagnosis says: the LA/LP's manual, 8.2. */
import type { Meanings } from "../../../base/bytes.js";
import type { Diagnosis } from "../stack/protocol.js";
import type { DIAGNOSIS_FIELDS, OperatingStatus } from "./profile.js";

export const STATION_MEANINGS: Meanings<typeof Diagnosis> = {
  Station_Non_Existent: "Set by the master: the slave does not answer.",
  Station_Not_Ready: "The slave cannot exchange data yet.",
  Cfg_Fault: "It has refused the modules of Chk_Cfg.",
  Ext_Diag: "The bytes from 7 on report an error.",
  Not_Supported: "It was asked for a function that it lacks.",
  Invalid_Slave_Response: "Set by the master: it got no valid answer.",
  Prm_Fault: "It has refused the last Set_Prm.",
  Master_Lock: "Set by the master: the slave belongs to another master.",
  Prm_Req: "It waits for Set_Prm and Chk_Cfg.",
  Stat_Diag: "Its inputs are not valid, and the master must keep reading the diagnosis.",
  WD_On: "Its watchdog runs.",
  Freeze_Mode: "Its inputs are held by a freeze command.",
  Sync_Mode: "Its outputs are held by a sync command.",
  Deactivated: "Set by the master: it no longer polls the slave.",
};

export const FIELD_MEANINGS: Meanings<typeof DIAGNOSIS_FIELDS> = {
  length: "The number of bytes from here on, with this one.",
  alarms: "The alarms that stand.",
  operatingStatus: "The parameters that are in effect.",
  type: "07h is an absolute linear encoder.",
  resolution: "One step of the position, in nm.",
  revolutions: "Always 1 on a rod.",
  furtherAlarms: "Always 0.",
  supportedAlarms: "The alarm bits that it can set: 0001h.",
  warnings: "The warnings that stand.",
  supportedWarnings: "The warning bits that it can set: none.",
  profileVersion: "0110h is 1.10.",
  softwareVersion: "In the same form.",
  operatingTime: "In tenths of an hour, as of the last Set_Prm or error.",
  offset: "What the last preset added to the position, with a sign.",
  makersOffset: "A second offset, which is 0 in the model.",
  unitsPerRevolution: "On a rod, the same as the range.",
  range: "The measuring length in steps.",
  serial: "Ten characters, or asterisks on a device that has none.",
};

export const OPERATING_MEANINGS: Meanings<typeof OperatingStatus> = {
  decreasing: "The position falls toward the rod's end.",
  class2: "Class 2 is on.",
  diagnosis: "The commissioning diagnosis is supported. The model never sets it.",
  scaling: "Scaling is on.",
  trConfiguration: "The main module is TR-extended.",
};
