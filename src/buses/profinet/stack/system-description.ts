import type { Identity } from "./application.js";

/** Each part has fixed columns. LLDP includes the serial number, and the endpoint mapper does not. */
export function systemDescription(identity: Identity, serial?: number): string {
  const { stationType, orderId, hardwareRevision, softwareVersion } = identity;
  return [
    stationType.slice(0, 25).padEnd(25),
    orderId.padEnd(20),
    ...(serial === undefined ? [] : [`${serial}`.padEnd(16)]),
    `${hardwareRevision}`.padStart(5),
    `V${softwareVersion.map((part) => `${part}`.padStart(3)).join("")}`,
  ].join(" ");
}
