import { at, UsageError } from "../../../base/errors.js";
import { expected, parseText } from "../../../base/parse.js";
import { readableText, toByteString } from "../../../base/text.js";
import type { Value } from "../../../base/value.js";
import { isRefusal } from "../../../fieldbus/master/error.js";
import type { Task } from "../../../time/task.js";
import type { DeviceDescription } from "../description/device.js";
import { isLinear, PROFILE, profileOf } from "../description/profile.js";
import { abortCode } from "../stack/abort.js";
import { formatAddress, indexOf, parseAddress, type Address } from "../stack/dictionary/address.js";
import {
  dataTypeOf,
  domain,
  isNumeric,
  visibleString,
  type DataType,
} from "../stack/dictionary/data-types.js";
import { parseValue } from "../stack/dictionary/value-text.js";
import type { SdoClient } from "./sdo-client.js";

const [MANUFACTURER_AREA, PROFILE_AREA] = [0x2000, 0x6000];

export function parseObject(name: unknown): Address {
  return parseAddress(parseText(name));
}

/** A node's entries as values, by SDO. */
export class RemoteDictionary {
  /** @param builtIn Their objects outside the manufacturer's area stand for those of CiA 301 and CiA 406. */
  constructor(
    readonly sdo: SdoClient,
    readonly deviceType: number,
    readonly description: DeviceDescription | undefined,
    private readonly builtIn: () => readonly DeviceDescription[],
  ) {}

  *read(address: Address, largest?: number): Task<Value> {
    const bytes = yield* this.sdo.upload(address, { usual: this.declaredType(address)?.size, largest });
    const value = this.typeFor(address, bytes).decode(bytes);
    return typeof value === "string" ? readableText(value) : value;
  }

  /** Bytes go out as they are, whatever the entry's type. */
  *write(address: Address, value: unknown): Task {
    if (value instanceof Uint8Array) return yield* this.sdo.download(address, value);
    if (typeof value !== "string" && !isNumeric(value)) throw expected("a number, a text or bytes", value);
    const text = String(value);
    const type = this.declaredType(address) ?? (yield* this.learnType(address, text.startsWith("-")));
    const parsed = at(formatAddress(address), () => parseValue(type, text));
    yield* this.sdo.download(address, type.encode(parsed));
  }

  declaredType(address: Address): DataType | undefined {
    return dataTypeOf(this.description?.types.get(address) ?? this.standardType(address) ?? 0);
  }

  /** The declared type if these bytes can be of it, and else the likeliest for them. */
  typeFor(address: Address, bytes: Uint8Array, isSigned = false): DataType {
    const declared = this.declaredType(address);
    if (declared && (declared.size ?? bytes.length) === bytes.length) return declared;
    const isText = bytes.length > 4 && /^[ -~]+\0*$/.test(toByteString(bytes));
    if (isText && !declared) return visibleString;
    return dataTypeOf(`${isSigned ? "INTEGER" : "UNSIGNED"}${8 * bytes.length}`) ?? domain;
  }

  private standardType(address: Address): number | undefined {
    const index = indexOf(address);
    if (index >= MANUFACTURER_AREA && (index < PROFILE_AREA || profileOf(this.deviceType) !== PROFILE))
      return undefined;
    // The position and the preset of a rod are signed, so a model of the same kind counts first.
    const having = this.builtIn().filter(({ types }) => types.has(address));
    const alike = having.find(({ deviceType }) => isLinear(deviceType) === isLinear(this.deviceType));
    return (alike ?? having[0])?.types.get(address);
  }

  private *learnType(address: Address, isSigned: boolean): Task<DataType> {
    try {
      return this.typeFor(address, yield* this.sdo.upload(address), isSigned);
    } catch (error) {
      if (!isRefusal(error) || error.code !== abortCode("write-only")) throw error;
      throw new UsageError(
        `${formatAddress(address)} cannot be read, so its type is not known; give the device's EDS with --eds`,
      );
    }
  }
}
