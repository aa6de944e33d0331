import type { Address } from "../stack/dictionary/address.js";
import type { ObjectDeclaration } from "../stack/dictionary/declaration.js";
import type { VendorGear } from "./profile.js";

/** What a master or a decoder must know of a model. */
export interface DeviceDescription {
  readonly deviceType: number;
  readonly vendorId: number;
  readonly productCode: number;
  /** The data type of each entry, as an EDS numbers it. */
  readonly types: ReadonlyMap<Address, number>;
  /** A decoder takes names and defaults from them. */
  readonly objects: readonly ObjectDeclaration[];
  /** A read of 1001h drops the newest entry of 1003h (the C__582's manual, 11.3.1). */
  readonly acknowledgedByReading: boolean;
  readonly gear?: VendorGear;
  /** What the manufacturer's bits of 6503h and 6505h mean, by the number of the bit. */
  readonly alarms: Readonly<Record<number, string>>;
  readonly warnings: Readonly<Record<number, string>>;
}
