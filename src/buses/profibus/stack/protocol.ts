/** The numbers of the data link and of DP-V0 that both the slave and the tools around it need. */

/** In the function code of a request. */
export const Control = { frameCount: 0x20, frameCountValid: 0x10, function: 0x0f };
export const Ask = { sendLow: 0x4, sendHigh: 0x6, status: 0x9, exchangeLow: 0xc, exchangeHigh: 0xd };
/** The function code of an answer. */
export const Answer = { status: 0x0, refused: 0x3, data: 0x8, dataAndDiagnosis: 0xa };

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

/** The first byte of Set_Prm. */
export const Wish = { lock: 0x80, unlock: 0x40, sync: 0x20, freeze: 0x10, watchdog: 0x08 };
/** The first byte of Global_Control. */
export const Order = { clear: 0x02, unfreeze: 0x04, freeze: 0x08, unsync: 0x10, sync: 0x20 };

/** The first two bytes of a diagnosis, as one word. */
export const Diagnosis = {
  Station_Not_Ready: 0x0200,
  Cfg_Fault: 0x0400,
  Ext_Diag: 0x0800,
  Prm_Fault: 0x4000,
  Prm_Req: 0x0001,
  Stat_Diag: 0x0002,
  WD_On: 0x0008,
  Freeze_Mode: 0x0010,
  Sync_Mode: 0x0020,
};
export const IS_SLAVE = 0x0004;
export const NO_MASTER = 0xff;

export type SlaveState = "off" | "wait-prm" | "wait-cfg" | "data-exchange";

/** What a master sent cannot be taken. The message says what it was, and what was expected. */
export class Misfit extends Error {}

export function serviceName(sap: number | undefined): string {
  if (sap === undefined) return "Data_Exchange";
  return Object.entries(Sap).find(([, number]) => number === sap)?.[0] ?? `SAP ${sap}`;
}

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
