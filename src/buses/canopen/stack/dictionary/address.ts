import { hex } from "../../../../base/hex.js";
import { expected, toInteger } from "../../../../base/parse.js";

/** Index and sub-index in one number, written `0x1800_05`. */
export type Address = number;

export function addressOf(index: number, subIndex = 0): Address {
  return (index << 8) | subIndex;
}

export function indexOf(address: Address): number {
  return address >> 8;
}

export function subIndexOf(address: Address): number {
  return address & 0xff;
}

/** Gives a text such as `6004h` or `1800h:5`. */
export function formatAddress(address: Address): string {
  const subIndex = subIndexOf(address);
  return `${hex(indexOf(address), 4)}h${subIndex > 0 ? `:${subIndex}` : ""}`;
}

/** The index is always hexadecimal. The sub-index is decimal, unless marked as `0x0A` or `0Ah`. */
export function parseAddress(text: string | undefined): Address {
  const [, index, subText = "0"] = /^(?:0x)?([0-9a-f]{4})h?(?:(?:[:.]|sub)(\w+))?$/i.exec(text ?? "") ?? [];
  const subIndex = toInteger(subText);
  if (index === undefined || subIndex === undefined || subIndex > 0xff) {
    throw expected("an object such as 6004 or 1800:5", text);
  }
  return addressOf(parseInt(index, 16), Number(subIndex));
}
