/** The codes that encoders and drives send, then the classes of CiA 301 by their high byte and high digit. */
const EMCY_MEANINGS = new Map([
  [0x8110, "CAN overrun"],
  [0x8120, "CAN error passive"],
  [0x8130, "life guarding or heartbeat error"],
  [0x8140, "recovered from bus-off"],
  [0x8240, "unexpected SYNC length"],
  [0x7320, "position sensor"],
  [0x8611, "following error"],
  [0x8100, "communication"],
  [0x8200, "protocol error"],
  [0xff00, "device specific"],
  [0x0000, "error reset"],
  [0x1000, "generic error"],
  [0x2000, "current"],
  [0x3000, "voltage"],
  [0x4000, "temperature"],
  [0x5000, "device hardware"],
  [0x6000, "device software"],
  [0x7000, "additional modules"],
  [0x8000, "monitoring"],
  [0x9000, "external error"],
  [0xf000, "additional functions"],
]);

export function emergencyMeaning(errorCode: number): string {
  const meaning = [0xffff, 0xff00, 0xf000]
    .map((mask) => (errorCode && !(errorCode & mask) ? undefined : EMCY_MEANINGS.get(errorCode & mask)))
    .find(Boolean);
  return meaning ?? "unknown error";
}
