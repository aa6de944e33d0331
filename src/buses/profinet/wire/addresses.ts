/** MAC and IP addresses and station names, as people write them. */
import { readBigEndian } from "../../../base/bytes.js";
import { UsageError } from "../../../base/errors.js";
import { hex } from "../../../base/hex.js";
import { expected } from "../../../base/parse.js";

const LABEL = /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/;
const LONGEST_NAME = 240;

/** All three are 0 where there is no address. A gateway of 0 means that there is none. */
export interface IpSuite {
  readonly address: number;
  readonly mask: number;
  readonly gateway: number;
}

export const NO_IP: IpSuite = { address: 0, mask: 0, gateway: 0 };

export function formatMac(mac: number): string {
  return hex(mac, 12)
    .toLowerCase()
    .replace(/..(?!$)/g, "$&:");
}

export function parseMac(value: unknown): number {
  const isMac = typeof value === "string" && /^[\da-f][02468ace]([:-][\da-f]{2}){5}$/i.test(value);
  const mac = isMac ? parseInt(value.replace(/[:-]/g, ""), 16) : 0;
  if (mac === 0) throw expected("a MAC address whose first byte is even, such as 02:00:00:00:00:01", value);
  return mac;
}

export function formatIp(address: number): string {
  return [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join(".");
}

export function formatSuite({ address, mask }: IpSuite): string {
  return `${formatIp(address)}/${Math.clz32(~mask)}`;
}

export function parseSuite(value: unknown): IpSuite {
  const [, ...parts] = (typeof value === "string" && /^(\d+)\.(\d+)\.(\d+)\.(\d+)\/(\d+)$/.exec(value)) || [];
  const [bytes, prefix = 0] = [parts.slice(0, 4).map(Number), parts.map(Number)[4]];
  if (bytes.length === 0 || bytes.some((byte) => byte > 0xff) || prefix < 1 || prefix > 30)
    throw expected("an address and a prefix from 1 to 30, such as 192.168.0.10/24", value);
  const suite = {
    address: readBigEndian(Uint8Array.from(bytes)),
    mask: (~0 << (32 - prefix)) >>> 0,
    gateway: 0,
  };
  const flaw = flawOfSuite(suite);
  if (flaw) throw new UsageError(flaw);
  return suite;
}

export function flawOfSuite({ address, mask, gateway }: IpSuite): string | undefined {
  const [hostBits, firstByte] = [~mask >>> 0, address >>> 24];
  if (address === 0) return undefined;
  if (mask === 0 || hostBits & (hostBits + 1)) return `${formatIp(mask)} is no subnet mask`;
  const host = (address & hostBits) >>> 0;
  if (firstByte === 0 || firstByte === 127 || firstByte >= 224 || host === 0 || host === hostBits)
    return `${formatSuite({ address, mask, gateway })} cannot be a device's address`;
  if (gateway !== 0 && (gateway ^ address) & mask)
    return `the gateway ${formatIp(gateway)} is in another subnet`;
  return undefined;
}

/** The rules are those of IEC 61158-6-10. The empty string is not a name. */
export function isStationName(name: string): boolean {
  const isReserved = /^port-\d{3}(-\d{5})?(\.|$)|^\d+(\.\d+){3}$/.test(name);
  return name.length <= LONGEST_NAME && !isReserved && name.split(".").every((label) => LABEL.test(label));
}

export const NAME_RULE =
  "a name of lower-case letters, digits and hyphens, in parts of up to 63 between points, that is neither an address nor port-001";
