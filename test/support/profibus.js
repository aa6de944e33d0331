// A master's frames, built here from EN 50170 and sharing no code with the slave.
export const hex = (bytes) => Buffer.from(bytes).toString("hex").toUpperCase();
export const be = (value, size) =>
  BigInt.asUintN(8 * size, BigInt(value))
    .toString(16)
    .toUpperCase()
    .padStart(2 * size, "0");

/** Wraps DA, SA, FC and the data. */
export function frame(body) {
  const bytes = Buffer.from(body.replaceAll(" ", ""), "hex");
  const head = bytes.length === 3 ? "10" : `68${be(bytes.length, 1).repeat(2)}68`;
  return `${head}${hex(bytes)}${be(
    bytes.reduce((sum, byte) => sum + byte),
    1,
  )}16`;
}

/** Without a SAP it is Data_Exchange. By default it has no frame count, so it is never a retry. */
export function request(sap, data = "", { to = 3, from = 2, control = "4D" } = {}) {
  const addresses = [to, from].map((address) => be(address | (sap ? 0x80 : 0), 1)).join("");
  return frame(`${addresses}${control}${sap ? `${be(sap, 1)}3E` : ""}${data}`);
}

export const SAP = {
  setAddress: 55,
  inputs: 56,
  outputs: 57,
  control: 58,
  getCfg: 59,
  diag: 60,
  prm: 61,
  cfg: 62,
};
export const USER_DATA = {
  class1: "0000",
  class2: "0002 00000000 000186A0",
  extended: "0002 00000000 000186A0 00000001",
};
/** Lock, no watchdog, ident AAACh, no groups. */
export const LOCK = "80 0101 0B AAAC 00";
