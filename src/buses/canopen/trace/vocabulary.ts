import { bytesToHex, hex } from "../../../base/hex.js";
import { printable, readableText } from "../../../base/text.js";
import { formatValue, type Value } from "../../../base/value.js";
import { POSITIONS, PROFILE, profileOf } from "../description/profile.js";
import { formatAddress, type Address } from "../stack/dictionary/address.js";
import { dataTypeOf, domain, isNumeric, type DataType } from "../stack/dictionary/data-types.js";
import {
  entriesByAddress,
  isNodeRelative,
  type NamedEntry,
  type ObjectDeclaration,
} from "../stack/dictionary/declaration.js";
import { formatBits } from "../stack/dictionary/value-text.js";
import { communicationName } from "./communication-names.js";

const DEVICE_TYPE = 0x1000_00;

/** Names, types and defaults of the objects on a bus. */
export class Vocabulary {
  /** Other profiles give the numbers of an encoder's objects other meanings. */
  readonly isEncoder: boolean;
  private readonly own: Map<Address, NamedEntry>;
  private readonly all: Map<Address, NamedEntry>;
  private readonly coded = new Map<Address, (value: number) => string>();
  private readonly labels = new Map<Address, string>();

  /**
   * @param device The device that the nodes are taken to be.
   * @param others Lend their names and types to objects that the device lacks.
   */
  constructor(device: readonly ObjectDeclaration[], others: readonly ObjectDeclaration[] = []) {
    this.own = entriesByAddress(device);
    this.isEncoder =
      [0, PROFILE].includes(profileOf(this.defaultOf(DEVICE_TYPE, 0) ?? 0)) &&
      POSITIONS.some((address) => this.own.has(address));
    const lent = entriesByAddress(others.toReversed());
    this.all = new Map([...lent, ...this.own]);
    // A device's file cannot tell what a code means, so that is lent even for the objects that it has.
    for (const [address, { declaration }] of [...lent, ...this.own])
      if (declaration.inWords) this.coded.set(address, declaration.inWords);
    for (const [address, { name }] of this.all)
      this.labels.set(address, `${formatAddress(address)} ${printable(name)}`);
  }

  name(address: Address): string | undefined {
    return this.all.get(address)?.name ?? communicationName(address);
  }

  /** Gives a text such as `6004h Position value`. */
  label(address: Address): string {
    return (
      this.labels.get(address) ?? `${formatAddress(address)} ${communicationName(address) ?? ""}`.trimEnd()
    );
  }

  type(address: Address): DataType | undefined {
    return this.all.get(address)?.declaration.type;
  }

  /** ` (operation enabled)` for a value that is a code, and else nothing. */
  remarkOn(address: Address, value: Value): string {
    const inWords = this.coded.get(address);
    return inWords && typeof value === "number" ? ` (${inWords(value)})` : "";
  }

  defaultOf(address: Address, nodeId: number): number | undefined {
    const value = this.own.get(address)?.declaration.default;
    return isNodeRelative(value) ? value.nodeIdPlus + nodeId : isNumeric(value) ? Number(value) : undefined;
  }

  /** Each number that the device is delivered with. */
  defaults(nodeId: number): (readonly [Address, number])[] {
    return [...this.own.keys()].flatMap((address) => {
      const value = this.defaultOf(address, nodeId);
      return value === undefined ? [] : [[address, value] as const];
    });
  }

  /** The entry's type if these bytes can be of it, and else the likeliest for their length. */
  typeFor(address: Address, length: number): DataType {
    const type = this.type(address);
    return type && (type.size ?? length) === length ? type : (dataTypeOf(`UNSIGNED${8 * length}`) ?? domain);
  }
}

/** Gives a text such as `4096 (00001000h)`. */
export function describeValue(type: DataType, value: Value): string {
  return type.kind === "integer" && isNumeric(value) && value > 9
    ? `${value} (${formatBits(type, value)}h)`
    : formatValue(value);
}

/** For JSON, which has no 64-bit integers and no bytes. */
export function plainValue(value: Value): number | string {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "string") return readableText(value);
  return value instanceof Uint8Array ? bytesToHex(value) : value;
}

export function code(value: number, digits: number): string {
  return `${hex(value, digits)}h`;
}
