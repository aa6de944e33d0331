/** The numbers of the data link and of DP-V0 that both the slave and the tools around it need. */

/** The FC byte of a request: the frame count bit, whether that is valid, and the function. */
export const FrameControl = { fcb: 0x20, fcv: 0x10, function: 0x0f };
/** SDN sends data with no acknowledgement, and SRD sends and requests data. Each has two priorities. */
export const RequestFunction = { sdnLow: 0x4, sdnHigh: 0x6, fdlStatus: 0x9, srdLow: 0xc, srdHigh: 0xd };
/** OK, RS, DL and DH. A slave answers Data_Exchange with high priority when it has a diagnosis to be read. */
export const ResponseFunction = { ok: 0x0, noService: 0x3, dataLow: 0x8, dataHigh: 0xa };

export const Sap = {
  Set_Slave_Add: 55,
  Rd_Inp: 56,
  Rd_Outp: 57,
  Global_Control: 58,
  Get_Cfg: 59,
  Slave_Diag: 60,
  Set_Prm: 61,
  Chk_Cfg: 62,
};
export const MASTER_SAP = 62;

/** Station_Status, the first byte of Set_Prm. */
export const StationStatus = { lock: 0x80, unlock: 0x40, sync: 0x20, freeze: 0x10, watchdog: 0x08 };
/** Control_Command, the first byte of Global_Control. */
export const ControlCommand = { clear: 0x02, unfreeze: 0x04, freeze: 0x08, unsync: 0x10, sync: 0x20 };

/** The first two bytes of a diagnosis, as one word: the manual, 8.2.1.1 and 8.2.1.2. */
export const Diagnosis = {
  Station_Non_Existent: 0x0100,
  Station_Not_Ready: 0x0200,
  Cfg_Fault: 0x0400,
  Ext_Diag: 0x0800,
  Not_Supported: 0x1000,
  Invalid_Slave_Response: 0x2000,
  Prm_Fault: 0x4000,
  Master_Lock: 0x8000,
  Prm_Req: 0x0001,
  Stat_Diag: 0x0002,
  WD_On: 0x0008,
  Freeze_Mode: 0x0010,
  Sync_Mode: 0x0020,
  Deactivated: 0x0080,
};
export const IS_SLAVE = 0x0004;
export const NO_MASTER = 0xff;

export type SlaveState = "off" | "wait-prm" | "wait-cfg" | "data-exchange";

/** Set_Prm or Chk_Cfg has failed its check. The message says what it was, and what was expected. */
export class CheckFault extends Error {}

export function serviceName(sap: number | undefined): string {
  if (sap === undefined) return "Data_Exchange";
  return Object.entries(Sap).find(([, number]) => number === sap)?.[0] ?? `SAP ${sap}`;
}

/** An identifier with neither of these bits is in the special format, and further bytes belong to it. */
const HAS_DATA = 0x30;

export const isCompact = (identifiers: Iterable<number>): boolean =>
  [...identifiers].every((identifier) => identifier === 0 || identifier & HAS_DATA);

/** The bytes of input and of output that a list of identifiers in the compact format stands for. */
export function sizesOf(identifiers: Iterable<number>): { inputs: number; outputs: number } {
  const sizes = { inputs: 0, outputs: 0 };
  for (const identifier of identifiers) {
    const size = ((identifier & 0x0f) + 1) * (identifier & 0x40 ? 2 : 1);
    if (identifier & 0x10) sizes.inputs += size;
    if (identifier & 0x20) sizes.outputs += size;
  }
  return sizes;
}

/** 126 is that of a slave which has not been given one, and 127 is broadcast. */
export const HIGHEST_ADDRESS = 125;
