import { domain, u32, u8, visibleString } from "./dictionary/data-types.js";
import { entry, record, variable, type ObjectDeclaration } from "./dictionary/declaration.js";

export interface Identity {
  readonly deviceType: number;
  readonly vendorId: number;
  readonly productCode: number;
  readonly revision: number;
  readonly serial: number;
  readonly deviceName: string;
  readonly hardwareVersion: string;
  readonly softwareVersion: string;
}

/** What all devices of a kind share. Without a serial number, one EDS serves them all. */
export type SharedIdentity = Omit<Identity, "serial"> & { readonly serial?: number };

export function identityObjects(
  identity: SharedIdentity,
  serial: number,
  eds: () => Uint8Array,
): ObjectDeclaration[] {
  const text = (index: number, name: string, value: string): ObjectDeclaration =>
    variable(index, name, visibleString, { access: "const", default: value });
  return [
    variable(0x1000, "Device type", u32, { default: identity.deviceType }),
    text(0x1008, "Manufacturer device name", identity.deviceName),
    text(0x1009, "Manufacturer hardware version", identity.hardwareVersion),
    text(0x100a, "Manufacturer software version", identity.softwareVersion),
    record(0x1018, "Identity object", [
      entry(1, "Vendor-ID", u32, { default: identity.vendorId }),
      entry(2, "Product code", u32, { default: identity.productCode }),
      entry(3, "Revision number", u32, { default: identity.revision }),
      entry(4, "Serial number", u32, { default: identity.serial, read: () => serial }),
    ]),
    variable(0x1021, "Store EDS", domain, { read: eds }),
    variable(0x1022, "Store format", u8, { default: 0, about: "Plain text." }),
  ];
}
